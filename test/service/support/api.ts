import request from "supertest";
import { afterAll, afterEach, describe, onTestFinished } from "vitest";
import { hasProgram } from "../../support/needs.js";
import { Sandbox, SERVICE_FLAGS, until } from "./processes.js";
import { startReceiver } from "./receiver.js";
import { endlessJob, smallScenario } from "./scenarios.js";

/** Defines the same tests for each backend. */
export function onEachBackend(define) {
  describe("embedded", () => define("embedded"));
  describe("redis", () => {
    if (hasProgram("redis-server")) define("redis");
  });
}

/** A sandbox that is emptied after each test, or after all of this suite's. */
export function useSandbox(scope: "test" | "suite") {
  const sandbox = new Sandbox(SERVICE_FLAGS);
  (scope === "test" ? afterEach : afterAll)(() => sandbox.close());
  return sandbox;
}

export async function useReceiver(answer?) {
  const receiver = await startReceiver(answer);
  onTestFinished(receiver.close);
  return receiver;
}

export const keyOf = (name) => `the-secret-key-of-${name}`;
export const apiKeysFor = (...names) => names.map((name) => `${name}:${keyOf(name)}`).join();

/** supertest, with the steps that most tests take. */
export function apiAt(url, key?) {
  const call = (method) => (path) =>
    request(url)
      [method](path)
      .set(key ? { authorization: `Bearer ${key}` } : {});
  const api = {
    url,
    get: call("get"),
    post: call("post"),
    delete: call("delete"),
    submit: async (body = {}, query = "") =>
      (
        await api
          .post(`/v1/jobs${query}`)
          .send({ scenario: smallScenario(), ...body })
          .expect(202)
      ).body,
    solve: (body = {}) => api.submit(body, "?wait=100"),
    job: async (id, wait = 0) => (await api.get(`/v1/jobs/${id}?wait=${wait}`).expect(200)).body,
    ended: (id) => api.job(id, 100),
    cancel: async (id) => {
      await api.post(`/v1/jobs/${id}/cancel`).expect(200);
      return api.ended(id);
    },
    jobWhen: (id, holds) =>
      until(async () => {
        const { status, body } = await api.get(`/v1/jobs/${id}`);
        return status === 200 && holds(body) && body;
      }),
    /** A job that is running and will not end by itself for `seconds`. */
    occupy: async (body = {}, seconds?) => {
      const { id } = await api.submit({ ...endlessJob(seconds), ...body });
      return api.jobWhen(id, (job) => job.status !== "queued");
    },
    whenReady: () => until(async () => (await api.get("/readyz")).status === 200),
  };
  return api;
}

export const hasSchedule = (job) => typeof job.progress?.totalCost === "number";

export function parseEvents(text) {
  return [...text.matchAll(/^event: (\w+)\ndata: (.*)$/gm)].map(([, name, data]) => ({ name, data: JSON.parse(data) }));
}
