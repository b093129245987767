// npm run bench -- [FOLDER] [--part NAME]... [--no-baseline]. docs/benchmarks.md tells what each part measures.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Baseline } from "./fleets/baseline.js";
import { parts } from "./fleets/parts.js";
import { setsIn } from "./fleets/scenarios.js";

const shared = (path) => fileURLToPath(new URL(`../../shared/${path}`, import.meta.url));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    part: { type: "string", multiple: true, default: ["fleets"] },
    "no-baseline": { type: "boolean", default: false },
    "baselines-a-set": { type: "string", default: "2" },
    highs: { type: "string", default: "highs" },
    "rts-day": { type: "string", default: shared("rts-gmlc/day-ahead.json") },
    case118: { type: "string", default: shared("unitcommitment-jl/case118-initcond.json.gz") },
  },
});

const fail = (message) => {
  console.error(message);
  process.exit(2);
};
const folder = positionals[0] ?? shared("pglib-uc");
if (!existsSync(folder)) fail(`There is no folder ${folder}. Give a folder of pglib-uc files.`);
const names = values.part.includes("all") ? Object.keys(parts) : values.part;
const unknown = names.find((name) => !Object.hasOwn(parts, name));
if (unknown) fail(`There is no part "${unknown}". The parts are ${Object.keys(parts).join(", ")} and all.`);
const baseline = values["no-baseline"] ? undefined : new Baseline(values.highs);
if (baseline && !baseline.version)
  fail(`Cannot run "${values.highs}". Give native HiGHS with --highs, or --no-baseline.`);

console.log(`Node ${process.version}${baseline ? `, baseline ${baseline.version}` : ""}`);
const bench = {
  sets: setsIn(folder),
  baseline,
  baselineCount: Number(values["baselines-a-set"]),
  case118: values.case118,
  rtsDay: values["rts-day"],
};
for (const name of names) {
  console.log(`\n## ${name}`);
  await parts[name](bench);
}
