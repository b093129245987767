import { expect, onTestFinished, test } from "vitest";
import { apiAt, apiKeysFor, keyOf, onEachBackend, useSandbox } from "./support/api.js";
import { bulkyScenario, smallScenario } from "./support/scenarios.js";

const sandbox = useSandbox("test");
const API_KEYS = apiKeysFor("ann", "bob");

onEachBackend((backend) => {
  test.each([
    ["fair", ["bob 1", "ann 2", "bob 2", "ann 1", "ann 3"]],
    ["global", ["ann 2", "ann 1", "ann 3", "bob 1", "bob 2"]],
  ])("with QUEUE_ORDER=%s, jobs start in the order %j", async (QUEUE_ORDER, expected) => {
    const { url, worker } = await sandbox.stack(backend, { API_KEYS, QUEUE_ORDER });
    const apis = { ann: apiAt(url, keyOf("ann")), bob: apiAt(url, keyOf("bob")) };
    const blocker = await apis.ann.occupy();
    const names = new Map();
    for (const [name, priority] of Object.entries({
      "ann 1": 999,
      "ann 2": 1000,
      "ann 3": 999,
      "bob 1": 0,
      "bob 2": 0,
    })) {
      names.set((await apis[name.slice(0, 3)].submit({ priority })).id, name);
    }
    await apis.ann.cancel(blocker.id);

    for (const id of names.keys()) await worker.printed(new RegExp(`${id}.*job completed`));
    const starts = [...worker.output.matchAll(/"jobId":"([^"]+)".*"job running"/g)].map(([, id]) => names.get(id));
    expect(starts.slice(1)).toEqual(expected);
  });

  test("a key that fills its part of the queue and of the streams leaves room for another", async () => {
    const { url } = await sandbox.stack(backend, { API_KEYS, MAX_QUEUED_JOBS: "8", MAX_OPEN_STREAMS: "8" });
    const { id } = await apiAt(url, keyOf("ann")).occupy();
    const countUntilRefused = async (send, code) => {
      for (let count = 0; ; count++) {
        const response = await send();
        onTestFinished(() => response.body.cancel().catch(() => {}));
        if (response.ok) continue;
        expect((await response.json()).code).toBe(code);
        return count;
      }
    };
    const headersOf = (key) => ({ authorization: `Bearer ${key}` });
    const body = JSON.stringify({ scenario: smallScenario() });
    const submit = (key) => () => fetch(`${url}/v1/jobs`, { method: "POST", body, headers: headersOf(key) });
    expect([
      await countUntilRefused(submit(keyOf("ann")), "queueFull"),
      await countUntilRefused(submit(keyOf("bob")), "queueFull"),
    ]).toEqual([6, 2]);

    const [bobs] = (await apiAt(url, keyOf("bob")).get("/v1/jobs")).body.items;
    const follow = (key, id) => () => fetch(`${url}/v1/jobs/${id}/events`, { headers: headersOf(key) });
    expect(await countUntilRefused(follow(keyOf("ann"), id), "tooManyStreams")).toBe(6);
    expect(await countUntilRefused(follow(keyOf("bob"), bobs.id), "tooManyStreams")).toBe(2);
  });
});

test("a small report does not wait behind large conversions, and a large one waits only for its turn", async () => {
  const { url } = await sandbox.stack("embedded", { API_KEYS });
  const bob = apiAt(url, keyOf("bob"));
  const csvPath = `/v1/jobs/${(await bob.solve()).id}/result.csv`;
  await bob.get(csvPath).expect(200);
  const convert = (key, body) =>
    fetch(`${url}/v1/scenarios/convert`, { method: "POST", body, headers: { authorization: `Bearer ${key}` } }).then(
      (response) => response.arrayBuffer(),
    );
  const large = JSON.stringify(bulkyScenario(2));
  let doneCount = 0;
  const conversions = Array.from({ length: 8 }, () => convert(keyOf("ann"), large).then(() => doneCount++));

  await Promise.race(conversions);
  for (let n = 0; n < 8; n++) await bob.get(csvPath).expect(200);
  await convert(keyOf("bob"), JSON.stringify(bulkyScenario(0.5)));
  // Had each of these waited for one conversion, none would be left.
  expect(doneCount).toBeLessThan(8);
  await Promise.all(conversions);
});
