// node bench/soak.js [--backend redis|embedded] [--jobs 20000] [--seed 1] [--limit SECONDS]. Exits with 1 on any fault.
import { parseArgs } from "node:util";
import { soak } from "./service/soak.js";

const { values } = parseArgs({
  options: {
    backend: { type: "string", multiple: true, default: ["redis", "embedded"] },
    jobs: { type: "string", default: "20000" },
    seed: { type: "string", default: "1" },
    limit: { type: "string", default: "3600" },
  },
});

for (const backend of values.backend) {
  const plan = {
    backend,
    jobCount: Number(values.jobs),
    seed: Number(values.seed),
    limitSeconds: Number(values.limit),
  };
  const report = await soak({
    ...plan,
    fewestKills: 8,
    mostRefusals: 4,
    batchSize: 50,
    killPauseMs: 6000,
    hasFailover: true,
  });
  console.log(report);
  if (report.faults.length > 0) process.exitCode = 1;
}
