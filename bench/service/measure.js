import { request } from "undici";
import { Sandbox } from "../../test/service/support/processes.js";
import { command } from "../../test/service/support/topologies.js";

export const rounded = (value) => Math.round(value * 10) / 10;

/** A GET, or a POST of `body`. Its time runs until the last byte of the reply. */
export async function call(url, body) {
  const startedMs = performance.now();
  const response = await request(url, body === undefined ? {} : { method: "POST", body });
  const text = await response.body.text();
  const ms = performance.now() - startedMs;
  if (response.statusCode >= 300) throw new Error(`${url} answered ${response.statusCode}: ${text}`);
  return { ms, text };
}

/** POST to result. Only a job that has its result counts. */
export async function solveOver(url, body) {
  const { ms, text } = await call(`${url}/v1/jobs?wait=60`, body);
  if (JSON.parse(text).status !== "completed") throw new Error(`A job did not complete: ${text}`);
  return ms;
}

export async function residentMb({ url }) {
  const [, bytes] = /^process_resident_memory_bytes (\d+)/m.exec((await call(`${url}/metrics`)).text);
  return Math.round(bytes / 2 ** 20);
}

export async function redisFigure(redis, name) {
  return Number(new RegExp(`^${name}:(.*)$`, "m").exec(await command(redis, "INFO"))[1]);
}

/** Gives `work` a service with `workerCount` solver threads, one a process with Redis, and ends it afterwards. */
export async function withService(backend, { workerCount = 1, appendfsync = "always" }, work) {
  const sandbox = new Sandbox();
  try {
    if (backend === "embedded") {
      const api = await sandbox.start("serve", { DATA_DIR: sandbox.directory(), WORKER_CONCURRENCY: workerCount });
      return await work({ url: api.url, processes: { serve: api } });
    }
    const redis = await sandbox.redis({ args: ["--appendfsync", appendfsync] });
    const env = { REDIS_URL: redis.url };
    const roles = ["api", ...Array(workerCount).fill("worker")];
    const [api, worker] = await Promise.all(roles.map((role) => sandbox.start(role, env)));
    return await work({ url: api.url, processes: { api, worker }, redis });
  } finally {
    await sandbox.close();
  }
}
