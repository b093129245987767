import type { IndexName } from "../record.js";

export const QUEUE_NAME = "solve";

/** Every key's name. All begin with the prefix, so a hash tag in it keeps them in one slot of a cluster. */
export class Keys {
  /** The owners that have jobs in line. */
  readonly waitingOwners: string;
  /** When each owner last had a turn. */
  readonly turns: string;
  /** The job that each ticket has drawn. */
  readonly drawn: string;
  /** BullMQ's own list of the tickets that wait. */
  readonly waitingTickets: string;
  readonly probe: string;

  constructor(readonly prefix: string) {
    this.waitingOwners = `${prefix}:waitingOwners`;
    this.turns = `${prefix}:turns`;
    this.drawn = `${prefix}:drawn`;
    this.waitingTickets = `${prefix}:${QUEUE_NAME}:wait`;
    this.probe = `${prefix}:probe`;
  }

  job(id: string): string {
    return `${this.prefix}:job:${id}`;
  }

  /** A row for each of a batch's cases that has a record, and their counts by status. */
  cases(batchId: string): string {
    return `${this.prefix}:cases:${batchId}`;
  }

  index(name: IndexName): string {
    return `${this.prefix}:index:${name}`;
  }

  /** All of an owner's lists in one sorted set: each member is a list's name, then a position. */
  lists(owner: string): string {
    return `${this.prefix}:lists:${encodeURIComponent(owner)}`;
  }

  /** The positions of an owner's jobs that wait, by priority. */
  line(owner: string): string {
    return `${this.prefix}:line:${encodeURIComponent(owner)}`;
  }

  /** Format version 1's list of an owner's jobs. A job leaves it as it enters the lists of today. */
  unlisted(owner: string): string {
    return `${this.prefix}:owner:${encodeURIComponent(owner)}`;
  }
}
