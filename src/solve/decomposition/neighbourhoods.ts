import { FREE } from "../../scenario/problem.js";
import type { Schedule } from "../../schedule/schedule.js";
import { NEIGHBOURHOOD } from "../tuning.js";
import { type Fixing, WHOLE } from "./block.js";
import type { Coupling } from "./coupling.js";
import { commitmentOf, type Group } from "./groups.js";

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Parts of the problem around the best schedule, in which a short search may find a better one. */
export class Neighbourhoods {
  #windowCount = 0;

  constructor(readonly coupling: Coupling) {}

  /** Fixes the statuses on which the schedule and a relaxed solution agree (RINS: Danna, Rothberg and Le Pape, 2005). */
  agreeingWith(schedule: Schedule, values: Float64Array): Fixing[] {
    return this.coupling.groups.flatMap((group) => {
      const commitments = group.members.map((member) => commitmentOf(schedule, member));
      const onCount = this.coupling.onCountsOf(group, values);
      const differs = (cell: number): boolean =>
        Math.abs(commitments.reduce((count, on) => count + on[cell], 0) - onCount[cell]) > WHOLE;
      return fixingsOf(group, commitments, differs);
    });
  }

  /** Fixes every status outside a window of periods. The windows spread evenly over the horizon. */
  nextWindow(schedule: Schedule): Fixing[] {
    const { periodCount, periodHours } = this.coupling.problem;
    const hours = NEIGHBOURHOOD.windowHours[this.#windowCount % NEIGHBOURHOOD.windowHours.length];
    const length = Math.min(hours / periodHours, (2 * periodCount) / 3);
    const middle = ((++this.#windowCount * GOLDEN_RATIO) % 1) * periodCount;
    const first = Math.max(0, Math.min(middle - length / 2, periodCount - length));
    const isInside = (cell: number): boolean => cell % periodCount >= first && cell % periodCount < first + length;
    return this.coupling.groups.flatMap((group) =>
      fixingsOf(
        group,
        group.members.map((member) => commitmentOf(schedule, member)),
        isInside,
      ),
    );
  }
}

/** Holds a group's members to their commitments, but for some cells. At the root, a group's index is its block's. */
function fixingsOf(group: Group, commitments: ArrayLike<number>[], isLeftFree: (cell: number) => boolean): Fixing[] {
  const fixings = new Map<string, Fixing>();
  for (const on of commitments) {
    const status = group.asset.status.map((given, cell) => (given !== FREE || isLeftFree(cell) ? given : on[cell]));
    const key = commitments.length > 1 ? status.join() : "";
    fixings.set(key, { blockIndex: group.index, count: 1 + (fixings.get(key)?.count ?? 0), status });
  }
  return [...fixings.values()];
}
