import { readFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { verifyResult } from "../../src/schedule/verify-result.js";
import { hasProgram, hasShared, sharedDir } from "../support/needs.js";
import { apiAt } from "./support/api.js";
import { Sandbox } from "./support/processes.js";

/** From Egret's tight formulation and native HiGHS. */
const REFERENCE = { bound: 3728634.3, cost: 3729195.0 };

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

if (hasShared() && hasProgram("redis-server")) {
  test("a real fleet goes through an api, Redis and a worker, and comes back verified", async () => {
    const api = apiAt((await sandbox.splitStack("redis")).url);
    const file = readFileSync(`${sharedDir}pglib-uc/rts_gmlc/2020-07-06.json`);
    const { body } = await api.post("/v1/scenarios/convert").type("application/octet-stream").send(file).expect(200);
    const { status, result } = await api.solve({ scenario: body.scenario, options: { gap: 0.01 } });

    expect([body.format, status, result.outcome]).toEqual(["pglib-uc", "completed", "optimal"]);
    expect([result.units.length, result.renewables.length]).toEqual([73, 81]);
    expect(result.gap).toBeLessThanOrEqual(0.01);
    expect(result.totalCost).toBeGreaterThanOrEqual(REFERENCE.bound);
    expect(result.lowerBound).toBeLessThanOrEqual(REFERENCE.cost);
    expect(verifyResult(body.scenario, result)).toEqual([]);
  });
}
