// node bench/soak.js [--backend redis|embedded] [--jobs 2000] [--seed 1]. Exits with 1 on any fault.
import { parseArgs } from "node:util";
import { soak } from "./service/soak.js";

const { values } = parseArgs({
  options: {
    backend: { type: "string", multiple: true, default: ["redis", "embedded"] },
    jobs: { type: "string", default: "2000" },
    seed: { type: "string", default: "1" },
  },
});

for (const backend of values.backend) {
  const plan = { backend, jobCount: Number(values.jobs), seed: Number(values.seed) };
  const report = await soak({ ...plan, fewestKills: 8, mostRefusals: 5, limitSeconds: 1200 });
  console.log(report);
  if (report.faults.length > 0) process.exitCode = 1;
}
