import { expect, test } from "vitest";
import { soak } from "../../bench/service/soak.js";
import { onEachBackend } from "./support/api.js";

onEachBackend((backend) => {
  test("under random kills no job is lost or ends twice, and every event arrives", { timeout: 200_000 }, async () => {
    const fewestKills = backend === "redis" ? 4 : 2;
    const report = await soak({ backend, jobCount: 60, fewestKills, mostRefusals: 2, seed: 1, limitSeconds: 180 });
    expect(report.faults).toEqual([]);
    expect(Object.values(report.kills)).not.toContain(0);
    expect(report.webhookCalls).toBeGreaterThan(report.jobs);
  });
});
