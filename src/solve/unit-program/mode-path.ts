import { entryOrLast, moveCostOf, type Plant } from "../../core/problem.js";
import type { PricedUnit } from "./priced-unit.js";
import { INITIAL_RUN } from "./ramped-run.js";
import type { Stay } from "./tracked-rules.js";
import { TrackedRules } from "./tracked-rules.js";
import type { UnitRuns } from "./unit-runs.js";

/** A way to enter a state in a period. */
interface Label {
  state: number;
  start: number;
  netCost: number;
  /** What it is compared by: the net cost, plus the part of the stay's own cost that depends on its start. */
  rank: number;
  /** By tracked rule. */
  used: number[];
  before?: Label;
}

/**
 * A plant's cheapest sequence of modes, as a shortest path over its stays. A mode's minimum down time and its limit on
 * starts reach across stays, so labels carry what they have used of those, and all that no other dominates are kept.
 */
export class ModePath {
  stays: Stay[] = [];
  /** Comparisons of labels that it may still make. */
  workLeft = Infinity;
  #modes: UnitRuns[] = [];
  #units: PricedUnit[] = [];
  #plant!: Plant;
  #tracked!: TrackedRules;
  /** By period, then state: whether the status allows it. */
  readonly #isOpen: Uint8Array;
  /** By state. Long stays differ only by their rank, so few of them need be kept. The others are all kept, by start. */
  readonly #long: Label[][];
  readonly #others: Label[][];
  /** By state: the labels that begin in the period at hand. */
  readonly #arrivals: Label[][];

  constructor(
    readonly periodCount: number,
    modeCount: number,
  ) {
    const byState = (): Label[][] => Array.from({ length: modeCount + 1 }, () => []);
    this.#isOpen = new Uint8Array(periodCount * (modeCount + 1));
    this.#long = byState();
    this.#others = byState();
    this.#arrivals = byState();
  }

  load(plant: Plant, modes: UnitRuns[]): void {
    this.#plant = plant;
    this.#modes = modes;
    this.#units = modes.map(({ priced }) => priced.unit);
    this.#tracked = new TrackedRules(this.#units, this.periodCount);
  }

  /** Takes the status by cell. Returns the least net cost, Infinity if there is no path or NaN if `workLeft` runs out, and sets `stays`. */
  find(status: Int8Array): number {
    this.#openStates(status);
    for (;;) {
      const netCost = this.#sweep();
      if (this.workLeft < 0) return Number.NaN;
      if (!this.#tracked.addBrokenBy(this.stays)) return netCost;
    }
  }

  /** What a move costs by the plant's own rules, fuel aside. */
  moveCost(from: Pick<Stay, "state" | "start">, to: number, t: number): number {
    const off = this.#modes.length;
    const cost = moveCostOf(this.#plant, this.#units, from.state, to, t);
    if (to === off) return this.#units[from.state].trips?.[t] ? cost : cost + this.#units[from.state].shutdownCost;
    if (from.state !== off) return cost;
    const { firstStartCost, restartCost } = this.#units[to];
    return (
      cost + (from.start === INITIAL_RUN ? entryOrLast(firstStartCost, t) : entryOrLast(restartCost, t - from.start))
    );
  }

  #openStates(status: Int8Array): void {
    const { periodCount } = this;
    const off = this.#modes.length;
    const isOpen = this.#isOpen;
    for (let t = 0; t < periodCount; t++) {
      let forcedCount = 0;
      for (let mode = 0; mode < off; mode++) if (status[mode * periodCount + t] === 1) forcedCount++;
      for (let mode = 0; mode < off; mode++) {
        const given = status[mode * periodCount + t];
        isOpen[t * (off + 1) + mode] = Number(given !== 0 && forcedCount === Number(given === 1));
      }
      isOpen[t * (off + 1) + off] = Number(forcedCount === 0);
    }
  }

  #sweep(): number {
    const { periodCount } = this;
    const units = this.#units;
    const off = units.length;
    const long = this.#long;
    const others = this.#others;
    const longPeriods = units.map(({ minUpPeriods }) => Math.max(2, minUpPeriods));
    longPeriods.push(Math.max(...units.map(({ restartCost }) => restartCost.length - 1)));
    const first = units.findIndex(({ isInitiallyOn }) => isInitiallyOn);
    const state = first < 0 ? off : first;
    others[state].push({
      state,
      start: INITIAL_RUN,
      netCost: 0,
      rank: 0,
      used: this.#tracked.unused(),
      before: undefined,
    });

    for (let t = 0; t < periodCount && this.workLeft >= 0; t++) {
      for (let from = 0; from <= off; from++) {
        this.#moveLongStays(others[from], long[from], t - longPeriods[from], t);
        if (from === off || units[from].mayStop[t]) this.#leave(from, t);
      }
      for (let state = 0; state <= off; state++) {
        if (!this.#isOpen[t * (off + 1) + state]) {
          while (long[state].length > 0) long[state].pop();
          while (others[state].length > 0) others[state].pop();
        }
        const arrivals = this.#arrivals[state];
        for (let label = arrivals.pop(); label; label = arrivals.pop()) others[state].push(label);
      }
    }

    let best: Label | undefined;
    let leastCost = Infinity;
    for (const labels of [...long, ...others]) {
      for (let label = labels.pop(); label; label = labels.pop()) {
        const netCost = this.#costUntil(label, periodCount);
        if (netCost >= leastCost) continue;
        best = label;
        leastCost = netCost;
      }
    }
    this.stays = [];
    for (let label = best, end = periodCount; label; end = label.start, label = label.before) {
      this.stays.push({ state: label.state, start: label.start, end });
    }
    this.stays.reverse();
    return leastCost;
  }

  #moveLongStays(labels: Label[], long: Label[], latestStart: number, t: number): void {
    let keptCount = 0;
    for (const label of labels) {
      const { state, start } = label;
      const costs = state < this.#modes.length ? this.#modes[state].costs : undefined;
      if (start === INITIAL_RUN || start > latestStart || costs?.isExact[start + 1]) labels[keptCount++] = label;
      else {
        if (costs) label.rank += costs.asFirst[start] - costs.prefix[start + 1];
        if (!this.#isDominated(long, label.rank, label.used, t)) this.#insert(long, label, t);
      }
    }
    while (labels.length > keptCount) labels.pop();
  }

  #costUntil({ state, start, netCost }: Label, end: number): number {
    if (state === this.#modes.length) return netCost;
    const { costs, switchCosts } = this.#modes[state];
    return netCost + costs.of(start, end) + switchCosts.atStop[end];
  }

  /** Adds the labels that follow from the stays in a state, if they end just before period `t`. */
  #leave(from: number, t: number): void {
    const isOff = from === this.#units.length;
    const latestStart =
      isOff || this.#units[from].trips?.[t] ? t : Math.max(INITIAL_RUN, t - this.#units[from].minUpPeriods);
    // Out of a mode, every label pays the same for a move, so with no rule tracked only the cheapest matters.
    const keepsAll = isOff || !this.#tracked.isEmpty;
    const long = this.#long[from];
    const others = this.#others[from];
    let cheapest: Label | undefined;
    let leastCost = Infinity;
    for (let k = 0; k < long.length + others.length; k++) {
      const label = k < long.length ? long[k] : others[k - long.length];
      if (label.start > latestStart) break;
      const netCost = this.#costUntil(label, t);
      if (keepsAll) this.#move(label, netCost, t);
      else if (netCost < leastCost) {
        cheapest = label;
        leastCost = netCost;
      }
    }
    if (cheapest) this.#move(cheapest, leastCost, t);
  }

  #move(label: Label, leftCost: number, t: number): void {
    const off = this.#units.length;

    for (let to = 0; to <= off; to++) {
      if (to === label.state || !this.#isOpen[t * (off + 1) + to]) continue;
      let netCost = leftCost + this.moveCost(label, to, t);
      if (netCost === Infinity) continue;
      let earliestEnd = t + 1;
      if (to !== off) {
        const { mayStart, minUpPeriods, trips } = this.#units[to];
        if (!mayStart[t]) continue;
        const { atStart, atStop } = this.#modes[to].switchCosts;
        netCost += label.state === off ? atStart[t] : -atStop[t];
        if (!trips) earliestEnd = t + minUpPeriods;
      }
      const arrivals = this.#arrivals[to];
      const used = netCost < Infinity ? this.#tracked.usedAfter(label.used, label.state, to, t) : undefined;
      if (!used || this.#isDominated(arrivals, netCost, used, earliestEnd)) continue;
      this.#insert(arrivals, { state: to, start: t, netCost, rank: netCost, used, before: label }, earliestEnd);
    }
  }

  #isDominated(labels: Label[], rank: number, used: number[], t: number): boolean {
    this.workLeft -= labels.length;
    for (const label of labels) if (label.rank <= rank && this.#tracked.isAsFree(label.used, used, t)) return true;
    return false;
  }

  #insert(labels: Label[], added: Label, t: number): void {
    let keptCount = 0;
    for (const label of labels) {
      if (label.rank < added.rank || !this.#tracked.isAsFree(added.used, label.used, t)) labels[keptCount++] = label;
    }
    while (labels.length > keptCount) labels.pop();
    labels.push(added);
  }
}
