// Times the reading of a year in hours for 200 resources, as two CSV tables and as a workbook, each in a new process.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readScenarioFiles, scenarioToXlsx } from "../dist/index.js";
import { median } from "./statistics.js";

const HOURS = 8760;
const RESOURCES = 200;
const REPEATS = 3;

function readOnce(paths) {
  const began = process.cpuUsage();
  readScenarioFiles(paths.map((name) => ({ name, bytes: readFileSync(name) })));
  const { user, system } = process.cpuUsage(began);
  const seconds = (user + system) / 1e6;
  console.log(JSON.stringify({ seconds, megabytes: process.resourceUsage().maxRSS / 1024 }));
}

async function writeInputs(folder) {
  const ids = Array.from({ length: RESOURCES }, (_, index) => `wind ${index + 1}`);
  const outputMw = (hour, index) => (50 + 50 * Math.sin(hour / 7 + index)).toFixed(3);
  const rows = Array.from({ length: HOURS }, (_, hour) => [hour + 1, 5000, ...ids.map((_, k) => outputMw(hour, k))]);
  const tables = {
    "units.csv": ["id,type,marginalCost", ...ids.map((id) => `${id},renewable,1`)],
    "series.csv": [["period", "demandMw", ...ids.map((id) => `${id}.maxMw`)], ...rows],
  };
  const files = Object.entries(tables).map(([name, lines]) => ({ name, bytes: Buffer.from(lines.join("\n")) }));
  for (const { name, bytes } of files) writeFileSync(join(folder, name), bytes);
  writeFileSync(join(folder, "year.xlsx"), await scenarioToXlsx(readScenarioFiles(files).scenario));
}

function compare(folder) {
  const inNewProcess = (...args) => execFileSync(process.execPath, [fileURLToPath(import.meta.url), ...args]);
  // A child's peak memory starts from its parent's, so this process stays small.
  inNewProcess("write", folder);
  const measure = (...names) => {
    const paths = names.map((name) => join(folder, name));
    const runs = Array.from({ length: REPEATS }, () => JSON.parse(inNewProcess("read", ...paths)));
    const seconds = median(runs.map((run) => run.seconds));
    const megabytes = Math.max(...runs.map((run) => run.megabytes));
    console.log(`${names.join(" and ")}: ${seconds.toFixed(2)} s of CPU, ${megabytes.toFixed(0)} MB`);
    return seconds;
  };
  const csvSeconds = measure("units.csv", "series.csv");
  console.log(`The workbook takes ${(measure("year.xlsx") / csvSeconds).toFixed(1)}× the time of the CSV.`);
}

const [task, ...paths] = process.argv.slice(2);
if (task === "read") readOnce(paths);
else if (task === "write") await writeInputs(paths[0]);
else {
  const folder = mkdtempSync(join(tmpdir(), "gridcommit-"));
  try {
    compare(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
