import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { orUnavailable } from "./connection.js";

const PAUSE_MS = 100;
/** Time enough for every worker to connect again once Redis is back. */
const LONGEST_CALL_MS = 3000;

/**
 * Asks whether any worker still has a job in hand. A lease runs out when its worker dies, but also when Redis is away,
 * and then the solve is alive and must not be started again.
 */
export class RollCall {
  private readonly inHand: string[] = [];
  private readonly answers = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly redis: Redis,
    subscriber: Redis,
    readonly channel: string,
    private readonly leaseSeconds: number,
  ) {
    subscriber.on("message", (from, message) => {
      if (from !== channel) return;
      const [kind, id] = message.split(" ");
      if (kind === "here") this.answers.emit(id);
      // If the answer is lost, the question comes again.
      else if (this.inHand.includes(id)) redis.publish(channel, `here ${id}`).catch(() => {});
    });
  }

  /** Answers for the job while `work` runs. */
  async holding<Value>(id: string, work: () => Promise<Value>): Promise<Value> {
    this.inHand.push(id);
    try {
      return await work();
    } finally {
      this.inHand.splice(this.inHand.indexOf(id), 1);
    }
  }

  async isAnswered(id: string, stopping?: AbortSignal): Promise<boolean> {
    let isAnswered = false;
    const hear = (): void => {
      isAnswered = true;
    };
    this.answers.on(id, hear);
    try {
      // Counted in pauses, so that time in which Redis stalls is not held against the worker.
      let pauses = Math.min(LONGEST_CALL_MS, (1000 * this.leaseSeconds) / 2) / PAUSE_MS;
      for (; pauses > 0 && !isAnswered && !stopping?.aborted; pauses--) {
        await orUnavailable(this.redis.publish(this.channel, `who ${id}`));
        await sleep(PAUSE_MS);
      }
      return isAnswered;
    } finally {
      this.answers.off(id, hear);
    }
  }
}
