// node bench/soak.js [--backend redis|embedded] [--jobs 20000] [--seed 1] [--seconds 3600].
// It stops sending after that many jobs or seconds, and exits with 1 on any fault.
import { parseArgs } from "node:util";
import { soak } from "./service/soak.js";

const { values } = parseArgs({
  options: {
    backend: { type: "string", multiple: true, default: ["redis", "embedded"] },
    jobs: { type: "string", default: "20000" },
    seed: { type: "string", default: "1" },
    seconds: { type: "string", default: "3600" },
  },
});

for (const backend of values.backend) {
  const plan = {
    backend,
    jobCount: Number(values.jobs),
    seed: Number(values.seed),
    sendSeconds: Number(values.seconds),
    limitSeconds: Number(values.seconds) + 240,
  };
  const report = await soak({
    ...plan,
    fewestKills: 8,
    mostRefusals: 4,
    batchSize: 50,
    killPauseMs: 10_000,
    clientCount: 20,
    hasFailover: true,
  });
  console.log(report);
  if (report.faults.length > 0) process.exitCode = 1;
}
