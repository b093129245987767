import { FREE } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { commitmentOf, type Member } from "../lagrangian/groups.js";
import { type Block, type Fixing, WHOLE } from "../relaxations/block.js";
import { NEIGHBOURHOOD } from "../tuning.js";

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Parts of the problem around the best schedule, in which a short search may find a better one. */
export class Neighbourhoods {
  #windowCount = 0;
  /** By block at the root. */
  readonly #members: Member[][];

  constructor(
    readonly coupling: Coupling,
    readonly blocks: Block[],
  ) {
    const waiting = coupling.groups.map(({ members }) => [...members]);
    this.#members = blocks.map(({ group, count }) => waiting[group.index].splice(0, count));
  }

  /** Fixes the statuses on which the schedule and a relaxed solution agree (RINS: Danna, Rothberg and Le Pape, 2005). */
  agreeingWith(schedule: Schedule, values: Float64Array): Fixing[] {
    const differing = this.coupling.groups.map((group) => {
      const commitments = group.members.map((member) => commitmentOf(schedule, member));
      const onCount = this.coupling.onCountsOf(group, values);
      return (cell: number): boolean =>
        Math.abs(commitments.reduce((count, on) => count + on[cell], 0) - onCount[cell]) > WHOLE;
    });
    return this.blocks.flatMap(({ group }, blockIndex) =>
      this.#fixingsOf(blockIndex, schedule, differing[group.index]),
    );
  }

  /** Fixes every status outside a window of periods. The windows spread evenly over the horizon. */
  nextWindow(schedule: Schedule): Fixing[] {
    const { periodCount, periodHours } = this.coupling.problem;
    const hours = NEIGHBOURHOOD.windowHours[this.#windowCount % NEIGHBOURHOOD.windowHours.length];
    const length = Math.min(hours / periodHours, (2 * periodCount) / 3);
    const middle = ((++this.#windowCount * GOLDEN_RATIO) % 1) * periodCount;
    const first = Math.max(0, Math.min(middle - length / 2, periodCount - length));
    const isInside = (cell: number): boolean => cell % periodCount >= first && cell % periodCount < first + length;
    return this.blocks.flatMap((_, blockIndex) => this.#fixingsOf(blockIndex, schedule, isInside));
  }

  /** Holds a block's members to their commitments, but for some cells. */
  #fixingsOf(blockIndex: number, schedule: Schedule, isLeftFree: (cell: number) => boolean): Fixing[] {
    const block = this.blocks[blockIndex];
    const fixings = new Map<string, Fixing>();
    for (const member of this.#members[blockIndex]) {
      const on = commitmentOf(schedule, member);
      const status = block.status.map((given, cell) => (given !== FREE || isLeftFree(cell) ? given : on[cell]));
      const key = block.count > 1 ? status.join() : "";
      fixings.set(key, { blockIndex, count: 1 + (fixings.get(key)?.count ?? 0), status });
    }
    return [...fixings.values()];
  }
}
