import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { hasProgram } from "../support/needs.js";
import { apiAt, useSandbox } from "./support/api.js";
import { smallCost, smallScenario } from "./support/scenarios.js";

const sandbox = useSandbox("test");

test("damaged files cost only their own jobs, and are never served as results", async () => {
  const { api: first, env } = await sandbox.stack("embedded");
  const jobs = [];
  for (let n = 0; n < 5; n++) jobs.push(await apiAt(first.url).solve());
  const [sound, cutShort, altered, wrongResult, ruined] = jobs;
  await apiAt(first.url).occupy({ priority: -1 });
  const wrongScenario = await apiAt(first.url).submit();
  await first.kill();

  const damage = ({ id }, part, change) => {
    const isDocument = part === "result" || part === "scenario";
    const path = `${env.DATA_DIR}/jobs/${id}.${part}.${isDocument ? "gz" : "json"}`;
    const text = change(String(isDocument ? gunzipSync(readFileSync(path)) : readFileSync(path)));
    writeFileSync(path, isDocument ? gzipSync(text) : text);
  };
  damage(cutShort, "record", (text) => text.slice(0, 40));
  damage(altered, "record", (text) => text.replaceAll("8500", "8400"));
  damage(wrongResult, "result", (text) => text.replaceAll("8500", "8400"));
  damage(wrongScenario, "scenario", (text) => text.replace("250", "240"));
  for (const part of ["record", "accepted"]) damage(ruined, part, () => "null");
  const orphan = "00000000-0000-4000-8000-000000000000.scenario.json";
  writeFileSync(`${env.DATA_DIR}/jobs/${orphan}`, "{");

  const api = apiAt((await sandbox.start("serve", env)).url);
  expect(await api.job(sound.id)).toEqual(sound);
  for (const { id } of [cutShort, altered, wrongScenario]) {
    expect(await api.ended(id)).toMatchObject({ status: "failed", error: { code: "storageDamaged" } });
  }
  expect((await api.get(`/v1/jobs/${wrongResult.id}/result`).expect(500)).body.code).toBe("storageDamaged");
  await api.delete(`/v1/jobs/${wrongResult.id}`).expect(204);
  await api.get(`/v1/jobs/${ruined.id}`).expect(404);
  expect(readdirSync(`${env.DATA_DIR}/damaged`)).toContain(`${ruined.id}.result.gz`);
  expect(readdirSync(`${env.DATA_DIR}/jobs`)).not.toContain(orphan);
});

if (process.platform === "linux" && hasProgram("prlimit")) {
  test("while nothing can be written, submissions get a 503 and a finished solve waits to be stored", async () => {
    const { api: service, env } = await sandbox.stack("embedded");
    const api = apiAt(service.url);
    // A file size limit fails writes as a full disk does, and needs no privileges.
    const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${service.child.pid}`, `--fsize=${bytes}:`]);
    const earlier = await api.solve();
    const { id } = await api.occupy({}, 3);
    limitFiles(0);

    const { body } = await api.post("/v1/jobs").send({ scenario: smallScenario() }).expect(503);
    expect(body.detail).toContain("DATA_DIR");
    await api.get("/readyz").expect(503);
    await service.printed(/storage is unavailable/);
    expect(await api.job(earlier.id)).toEqual(earlier);
    await api.delete(`/v1/jobs/${earlier.id}`).expect(204);

    limitFiles("unlimited");
    expect(await api.ended(id)).toMatchObject({ status: "completed", attempts: 1 });
    expect(readdirSync(`${env.DATA_DIR}/jobs`).filter((name) => !name.startsWith(id))).toEqual([]);
    expect((await api.solve()).result.totalCost).toBe(smallCost());
  });
}

test("of services that start together after a crash, one gets the directory, whatever its path and their TMPDIR", async () => {
  const DATA_DIR = `${sandbox.directory()}/${"long".repeat(30)}`;
  await (await sandbox.start("serve", { DATA_DIR })).kill();
  const rivals = [1, 2, 3].map(() => sandbox.launch("serve", { DATA_DIR, TMPDIR: sandbox.directory() }));
  const verdicts = await Promise.all(rivals.map((rival) => rival.printed(/is ready|another gridcommit/)));
  expect(verdicts.flat().sort()).toEqual(["another gridcommit", "another gridcommit", "is ready"]);
});
