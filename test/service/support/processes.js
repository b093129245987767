// Real gridcommit and Redis processes on loopback, for tests and benchmarks. They need `npm run build` first.
import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
export const MAIN = process.env.GRIDCOMMIT_MAIN ?? join(ROOT, "dist/cli/main.js");
/** For processes that end too soon for the optimising compilers to pay, but in their hottest loops. */
export const SHORT_LIVED = ["--liftoff-only", "--interrupt-budget=2000000", "--min-semi-space-size=16"];
/** For a service under test. */
export const SERVICE_FLAGS = [...SHORT_LIVED, "--require", join(ROOT, "test/service/support/dawdle.cjs")];
const KEPT_OUTPUT_CHARACTERS = 2_000_000;

/** Polls until `probe` gives something truthy, and returns it. */
export async function until(probe, timeoutMs = 60_000) {
  const deadline = Date.now() + timeoutMs;
  for (let pauseMs = 20; ; pauseMs = Math.min(1.3 * pauseMs, 150)) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${probe}`);
    await sleep(pauseMs);
  }
}

/** Below the range that the system hands out, so that no other socket takes it while its process restarts. */
export async function freePort() {
  const port = randomInt(15_000, 32_000);
  const server = createServer().listen(port, "127.0.0.1");
  try {
    await once(server, "listening");
  } catch (error) {
    if (error.code === "EADDRINUSE") return freePort();
    throw error;
  }
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Owns processes and directories, and ends them all on `close`, or if this process exits first. */
export class Sandbox {
  #children = new Set();
  #directories = [];
  #killAll = () => {
    for (const { child } of this.#children) child.kill("SIGKILL");
  };

  constructor(nodeFlags = []) {
    this.nodeFlags = nodeFlags;
  }

  directory() {
    this.#directories.push(mkdtempSync(join(tmpdir(), "gridcommit-")));
    return this.#directories.at(-1);
  }

  /** A Redis with an append-only file. Give `port` and `dir` again to restart it. */
  async redis({ port, dir = this.directory(), args = [] } = {}) {
    port ??= await freePort();
    const options = ["--bind", "127.0.0.1", "--port", port, "--dir", dir, "--appendonly", "yes", "--save", ""];
    const redis = this.spawn("redis-server", [...options, ...args].map(String), {});
    await redis.printed(/Ready to accept connections/);
    return Object.assign(redis, { port, dir, url: `redis://127.0.0.1:${port}` });
  }

  /** Starts a role and does not wait for it. */
  launch(role, env) {
    return this.spawn(process.execPath, [...this.nodeFlags, MAIN, role], {
      PORT: "0",
      WORKER_CONCURRENCY: "1",
      ...env,
    });
  }

  /** Starts `npm start` and does not wait for it. */
  npmStart(env) {
    const args = ["start", "--prefix", ROOT, "--no-update-notifier"];
    return this.spawn("npm", args, { PORT: "0", WORKER_CONCURRENCY: "1", ...env });
  }

  async start(role, env) {
    const service = this.launch(role, env);
    const [, url] = await service.printed(/"url":"([^"]+)","msg":"gridcommit is ready"/);
    return Object.assign(service, { url });
  }

  /** One `serve`, which is both `api` and `worker`. `env` starts more of the same. */
  async stack(backend, settings = {}) {
    const redis = backend === "redis" ? await this.redis() : undefined;
    const env = { ...(redis ? { REDIS_URL: redis.url } : { DATA_DIR: this.directory() }), ...settings };
    const api = await this.start("serve", env);
    return { url: api.url, api, worker: api, redis, env };
  }

  /** The same, but with Redis each role has its own process. */
  async splitStack(backend, settings = {}) {
    if (backend === "embedded") return this.stack(backend, settings);
    const redis = await this.redis();
    const env = { REDIS_URL: redis.url, ...settings };
    const [api, worker] = await Promise.all([this.start("api", env), this.start("worker", env)]);
    return { url: api.url, api, worker, redis, env };
  }

  async close() {
    await Promise.all([...this.#children].map((running) => running.kill()));
    for (const directory of this.#directories.splice(0)) rmSync(directory, { recursive: true, force: true });
  }

  spawn(command, args, env) {
    const child = spawn(command, args, { env: { PATH: process.env.PATH, ...env }, stdio: ["ignore", "pipe", "pipe"] });
    let hasExited = false;
    const running = {
      child,
      output: "",
      exited: once(child, "close").then(([code]) => {
        hasExited = true;
        this.#children.delete(running);
        if (this.#children.size === 0) process.off("exit", this.#killAll);
        return code;
      }),
      kill(signal = "SIGKILL") {
        child.kill(signal);
        return running.exited;
      },
      printed: (pattern) =>
        until(() => {
          const match = pattern.exec(running.output);
          if (!match && hasExited) throw new Error(`${command} ended without printing ${pattern}:\n${running.output}`);
          return match;
        }),
    };
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => {
        if (running.output.length < KEPT_OUTPUT_CHARACTERS) running.output += text;
      });
    }
    if (this.#children.size === 0) process.on("exit", this.#killAll);
    this.#children.add(running);
    return running;
  }
}
