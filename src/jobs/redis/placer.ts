import type { Redis } from "ioredis";
import type { Logger } from "pino";
import type { Backend } from "../backend.js";
import { idAt, type JobRecord, skipDamaged } from "../record.js";
import { readUntouchedCase } from "../store.js";
import { logChoreFailure } from "../ticker.js";
import { orUnavailable } from "./connection.js";
import type { Keys } from "./keys.js";
import { aboutJob, runScript } from "./scripts.js";

const PAGE_SIZE = 200;

/** Puts stored jobs back into the queue and the lists where they belong. */
export class Placer {
  constructor(
    private readonly backend: Backend,
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly channel: string,
    private readonly log: Logger,
  ) {}

  async place(record: JobRecord | undefined, ...ticket: string[]): Promise<void> {
    if (!record) return;
    const { jobKeys, header } = aboutJob(this.keys, this.channel, record);
    await runScript(this.redis, "placeJob", jobKeys, [header, ...ticket]);
  }

  /**
   * Queues the unfinished jobs that are neither in line nor drawn: those that format version 1 stored, and those whose
   * ticket was used up in vain, as when a failover lost the claim.
   */
  async placeStrayJobs(): Promise<void> {
    const { keys } = this;
    const countKeys = [keys.waitingOwners, keys.drawn, keys.index("queued"), keys.index("running")];
    if ((await runScript<number>(this.redis, "countUnplaced", countKeys, [keys.line("")])) <= 0) return;
    const read = async (id: string): Promise<JobRecord | undefined> =>
      (await this.backend.read(id)) ?? readUntouchedCase(this.backend, id);
    const place = async (id: string): Promise<void> => this.place(await read(id).catch(skipDamaged));
    for (const index of ["running", "queued"] as const) {
      const ids = await this.backend.upTo(index, Number.MAX_SAFE_INTEGER, Infinity);
      while (ids.length > 0) {
        await Promise.all(
          ids.splice(0, PAGE_SIZE).map((id) => place(id).catch((error) => logChoreFailure(error, this.log))),
        );
      }
    }
  }

  /** Enters the jobs that format version 1 stored in today's lists. Mostly there are none. */
  async listOlderJobs(owner: string): Promise<void> {
    const key = this.keys.unlisted(owner);
    const list = async (position: string): Promise<void> => {
      const record = await this.backend.read(idAt(position)).catch(skipDamaged);
      await (record?.position === position ? this.place(record) : orUnavailable(this.redis.zrem(key, position)));
    };
    for (let before = "+"; ; ) {
      const page = await orUnavailable(this.redis.zrevrangebylex(key, before, "-", "LIMIT", 0, PAGE_SIZE));
      await Promise.all(page.map(list));
      if (page.length < PAGE_SIZE) return;
      before = `(${page.at(-1)}`;
    }
  }
}
