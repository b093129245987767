import { beforeAll, expect, test } from "vitest";
import { bytesAt } from "../formats/support.js";
import { zipOf } from "../formats/workbooks.js";
import { apiAt, useSandbox } from "./support/api.js";

const sandbox = useSandbox("suite");
let api: ReturnType<typeof apiAt>;
beforeAll(async () => {
  api = apiAt((await sandbox.stack("embedded")).url);
});

const convert = (bytes) => api.post("/v1/scenarios/convert").type("application/octet-stream").send(bytes);

test("a zip of tables converts, and its job's result comes as a workbook", async () => {
  const tables = { "units.csv": "id,maxMw,marginalCost\ncoal,10,2", "load.csv": "demandMw\n5" };
  const { body } = await convert(zipOf(tables)).expect(200);
  const { id, result } = await api.solve({ scenario: body.scenario });
  expect([body.format, result.totalCost]).toEqual(["csv", 10]);
  const reply = await fetch(`${api.url}/v1/jobs/${id}/result.xlsx`);
  expect(reply.headers.get("content-type")).toContain("spreadsheetml");
  const { body: refused } = await convert(Buffer.from(await reply.arrayBuffer())).expect(422);
  expect(refused.errors[0].message).toContain('Sheet "resourceTotals"');
});

test("netCDF converts, and an archive that unpacks past the limit is too large", async () => {
  expect((await convert(bytesAt("pypsa/meshed.nc")).expect(200)).body.format).toBe("pypsa");
  await convert(zipOf({ "load.csv": Buffer.alloc(65 * 2 ** 20) })).expect(413);
});
