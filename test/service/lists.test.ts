import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { JobDesk } from "../../src/jobs/desk.js";
import { openEmbeddedBackend } from "../../src/jobs/embedded/backend.js";
import { ended } from "../../src/jobs/record.js";
import { openRedisBackend } from "../../src/jobs/redis/backend.js";
import { JobStore } from "../../src/jobs/store.js";
import { apiAt, apiKeysFor, keyOf, onEachBackend, useSandbox } from "./support/api.js";
import { seededRandom } from "./support/scenarios.js";

const sandbox = useSandbox("test");
const log = pino({ enabled: false });

onEachBackend((name) => {
  test("any filter gives what a scan would, and reads only the records that it shows", async () => {
    const place = {
      url: name === "redis" && (await sandbox.redis()).url,
      prefix: "p",
      otherNodes: [],
      leaseSeconds: 9,
    };
    const backend = await (place.url ? openRedisBackend(place, log) : openEmbeddedBackend(sandbox.directory(), log));
    onTestFinished(() => backend.close());
    const store = new JobStore(backend);
    const desk = new JobDesk(store, undefined, undefined);
    const random = seededRandom(3);
    const add = async (index) => {
      const labels = { half: String(random() < 0.5), era: String(index < 450), ...(random() < 0.02 && { rare: "" }) };
      const isFailed = random() < 0.3;
      const { record } = await desk.submit({ owner: "ann", requestId: "", documents: {}, options: {}, labels });
      return isFailed ? store.update(record.job.id, (current) => ended(current, { status: "failed" })) : record;
    };
    // In groups, or on a busy machine the last would wait past Redis's timeout.
    const all = [];
    while (all.length < 700)
      all.push(...(await Promise.all(Array.from({ length: 50 }, (_, at) => add(all.length + at)))));
    all.sort((a, b) => (a.position < b.position ? 1 : -1));
    const read = backend.read.bind(backend);
    let readCount = 0;
    backend.read = (id) => {
      readCount++;
      return read(id);
    };

    const half = { name: "half", value: "true" };
    const early = { name: "era", value: "true" };
    const labelSets = [[], [half], [{ name: "rare" }], [half, early], [{ name: "era" }, { name: "rare" }, half]];
    for (const labels of [...labelSets, [early, { name: "era", value: "false" }]]) {
      for (const status of [undefined, "failed", "running"]) {
        const has = (job, { name, value }) => name in job.labels && (value === undefined || job.labels[name] === value);
        const expected = all.filter(
          ({ job }) => (!status || job.status === status) && labels.every((one) => has(job, one)),
        );
        const positions = [];
        for (let hasMore = true; hasMore; ) {
          readCount = 0;
          const page = await desk.list("ann", "jobs", { status, labels, beforePosition: positions.at(-1) }, 250);
          expect(readCount).toBe(page.records.length + Number(page.hasMore));
          positions.push(...page.records.map(({ position }) => position));
          hasMore = page.hasMore;
        }
        expect(positions).toEqual(expected.map(({ position }) => position));
      }
    }
  });

  test("a bulk delete takes what the same list shows, and only the caller's", async () => {
    const { url } = await sandbox.stack(name, { API_KEYS: apiKeysFor("ann", "bob") });
    const ann = apiAt(url, keyOf("ann"));
    const labels = { study: "old" };
    const bobs = await apiAt(url, keyOf("bob")).solve({ labels });
    const kept = await ann.solve({ labels: { study: "new" } });
    await ann.solve({ labels });
    await ann.occupy({ labels });
    await ann.submit({ labels });

    await ann.delete("/v1/jobs").expect(400);
    await ann.delete("/v1/jobs?label=study=old&status=queued").expect(200, { deleted: 1 });
    await ann.delete("/v1/jobs?label=study=old").expect(200, { deleted: 2 });
    expect((await ann.get("/v1/jobs")).body.items.map(({ id }) => id)).toEqual([kept.id]);
    await apiAt(url, keyOf("bob")).job(bobs.id);
    expect((await ann.solve()).status).toBe("completed");
  });
});
