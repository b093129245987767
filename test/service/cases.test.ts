import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { jobSchema } from "../../src/jobs/job.js";
import { apiAt, onEachBackend, useSandbox } from "./support/api.js";

const casesDir = new URL("../cases/", import.meta.url);
const FOLDERS = { embedded: ["edge", "textbook"], redis: ["market", "mixed"] };
const namesIn = (folder) => readdirSync(new URL(folder, casesDir)).map((name) => `${folder}/${name}`);

onEachBackend((backend) => {
  const sandbox = useSandbox("suite");
  let api: ReturnType<typeof apiAt>;
  beforeAll(async () => {
    api = apiAt((await sandbox.stack(backend)).url);
  });

  const names = FOLDERS[backend].flatMap(namesIn);
  test.each(names)("%s gives its answer over HTTP", async (name) => {
    const { scenario, expect: expected } = JSON.parse(readFileSync(new URL(name, casesDir), "utf8"));
    const job = await api.solve({ scenario, options: { gap: 1e-6 } });
    const { result } = job;

    expect(job.status).toBe("completed");
    expect(jobSchema.parse(job)).toEqual(job);
    expect(result.outcome).toBe(expected.outcome);
    if (expected.outcome === "infeasible") {
      expect(result.totalCost).toBeNull();
      expect(result.diagnosis[0]).toMatchObject([expected.diagnosis ?? {}].flat()[0]);
      return;
    }
    expect(Math.abs(result.totalCost - expected.totalCost)).toBeLessThan(0.01 + 1e-6 * Math.abs(expected.totalCost));
    expect(Object.fromEntries(result.units.map(({ id, on }) => [id, on]))).toMatchObject(expected.on ?? {});
  });
});
