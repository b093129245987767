// node bench/service.js [PART...] [--fleet PGLIB_UC_FILE] [--day PGLIB_UC_FILE] [--cases 200] [--workers N]...
// With no part named, it runs all.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { measureBatch, measureLargestBatch } from "./service/batches.js";
import { measureLimits } from "./service/limits.js";
import { measureThroughput, measureUnderFleet } from "./service/load.js";
import { measureOverhead } from "./service/overhead.js";
import { measureDownloads, measureLists, measureNeighbours } from "./service/sharing.js";

const pglibFile = (name) => fileURLToPath(new URL(`../../shared/pglib-uc/${name}.json`, import.meta.url));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    fleet: { type: "string", default: pglibFile("ferc/2015-01-01_lw") },
    day: { type: "string", default: pglibFile("rts_gmlc/2020-07-06") },
    cases: { type: "string", default: "200" },
    workers: { type: "string", multiple: true, default: ["1", "2"] },
  },
});

/** Each has a title, a function, and maybe the flag of the file that it needs. */
const parts = {
  overhead: ["A textbook case, POST to result: the median case", measureOverhead],
  throughput: ["Jobs a second, and resident memory", measureThroughput],
  fleet: ["GET a job while a large fleet solves", measureUnderFleet, "fleet"],
  downloads: ["Many downloads of a large result", measureDownloads],
  neighbours: ["A small CSV while large files are converted", measureNeighbours, "fleet"],
  limits: ["Small requests that stand for much (Linux)", measureLimits],
  lists: ["Lists of few and of many jobs", measureLists],
  batch: [
    "A batch of weather draws",
    (path) => measureBatch(path, Number(values.cases), values.workers.map(Number)),
    "day",
  ],
  largestBatch: ["A batch of 10,000 tiny cases", measureLargestBatch],
};
const names = positionals.length > 0 ? positionals : Object.keys(parts);
const unknown = names.find((name) => !Object.hasOwn(parts, name));
if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${Object.keys(parts).join(", ")}.`);

for (const name of names) {
  const [title, measure, flag] = parts[name];
  console.log(`\n${title}`);
  if (flag && !existsSync(values[flag])) console.log(`Skipped: give a pglib-uc file with --${flag}.`);
  else console.table(await measure(values[flag]));
}
