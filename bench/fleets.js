// npm run bench -- [FOLDER] [--part NAME]... [--no-baseline]. docs/benchmarks.md tells what each part measures.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Baseline } from "./fleets/baseline.js";
import { settings } from "./fleets/measure.js";
import { parts } from "./fleets/parts.js";
import { Peer } from "./fleets/peer.js";
import { setsIn } from "./fleets/scenarios.js";

const shared = (path) => fileURLToPath(new URL(`../../shared/${path}`, import.meta.url));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    part: { type: "string", multiple: true, default: ["fleets"] },
    "no-baseline": { type: "boolean", default: false },
    "baselines-a-set": { type: "string", default: "2" },
    highs: { type: "string", default: "highs" },
    python: { type: "string", default: "python3" },
    scuc: { type: "string", default: shared("scuc.py") },
    benchmarks: { type: "string", default: shared("unitcommitment-jl/benchmarks") },
    "rts-gmlc": { type: "string", default: shared("rts-gmlc") },
    only: { type: "string", default: "" },
    "cap-ratio": { type: "string", default: "Infinity" },
    limit: { type: "string" },
    seeds: { type: "string" },
    "no-warm": { type: "boolean", default: false },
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
const isPicked = ({ name }) => values.only.split(",").some((text) => name.includes(text));
const pickedIn = (root) =>
  new Map([...(existsSync(root) ? setsIn(root) : [])].map(([set, files]) => [set, files.filter(isPicked)]));
const peer = new Peer(values.python, values.scuc);
if (!peer.isUsable) console.log(`"${values.python}" lacks highspy or scipy, so grids and small go without the script.`);
Object.assign(settings, { capRatio: Number(values["cap-ratio"]), isWarmTimed: !values["no-warm"] });
const bench = {
  sets: pickedIn(folder),
  published: pickedIn(values.benchmarks),
  nodal: [...pickedIn(values["rts-gmlc"]).values()].flat(),
  baseline,
  peer: peer.isUsable ? peer : undefined,
  baselineCount: Number(values["baselines-a-set"]),
  limitSeconds: values.limit && Number(values.limit),
  seeds: values.seeds?.split(",").map(Number),
};
for (const name of names) {
  console.log(`\n## ${name}`);
  await parts[name](bench);
}
