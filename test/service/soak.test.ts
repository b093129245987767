import { expect, test } from "vitest";
import { soak } from "../../bench/service/soak.js";
import { onEachBackend } from "./support/api.js";
import { SERVICE_FLAGS } from "./support/processes.js";

onEachBackend((backend) => {
  test("under random kills no job or batch is lost or ends twice, and every event arrives", {
    timeout: 200_000,
  }, async () => {
    const fewestKills = backend === "redis" ? 4 : 2;
    const short = { jobCount: 60, batchSize: 5, mostRefusals: 2, pauseMs: 400, limitSeconds: 180 };
    const report = await soak({ backend, fewestKills, seed: 1, nodeFlags: SERVICE_FLAGS, ...short });
    expect(report.faults).toEqual([]);
    expect(Object.values(report.kills)).not.toContain(0);
    expect(report.webhookCalls).toBeGreaterThan(report.events);
    expect(report.batches).toBeGreaterThan(0);
  });
});
