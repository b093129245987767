import { type Topology, topologyOf } from "../../network/topology.js";
import { total } from "../../scenario/fields.js";
import type { Problem } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import { type Capability, capabilityWith, reachOf } from "../../schedule/capability.js";
import type { Finding } from "../../schedule/result.js";
import { type Schedule, tidy } from "../../schedule/schedule.js";
import type { SystemState } from "../../schedule/system-state.js";
import {
  type Course,
  listObstacles,
  type Obstacle,
  rounded,
  whyNotLess,
  whyNotMore,
  whyStoreNotLess,
  whyStoreNotMore,
} from "../../parts/units/obstacles.js";
import type { Shortage } from "./shortages.js";

/** Puts what is missing into the user's terms. */
export class Explainer {
  readonly capability: Capability;
  /** The islands that remain when links count as lines. */
  readonly #joined: Topology;

  /** `firstPeriodIndex` places a rolling window in its horizon. */
  constructor(
    readonly scenario: Scenario,
    readonly problem: Problem,
    readonly firstPeriodIndex: number,
  ) {
    this.capability = capabilityWith(problem, problem.units.map(reachOf));
    const { buses = [{ id: "" }], lines = [] } = scenario.network ?? {};
    this.#joined = topologyOf({ buses, lines: lines.map((line) => ({ ...line, reactance: 1 })) });
  }

  /** `buses` is where the demand is shed and `stores` what those do, if an elastic solve has shown that. */
  demandNotMet(
    t: number,
    amount: number,
    courses: Course[],
    buses: number[] = [],
    stores: Schedule["storage"] = [],
  ): Finding {
    const [demandMw, mostMw] = [this.capability.demandMw[t], this.capability.mostMw[t]];
    const drained = this.#storeObstacles(whyStoreNotMore, stores, buses, t);
    const { ids, text } = this.#obstacles(whyNotMore, this.#near(buses, courses), t, drained);
    const cause =
      Math.abs(demandMw - mostMw - amount) < 1e-4
        ? `at most ${rounded(mostMw)} MW can run`
        : `the closest schedule found serves ${rounded(demandMw - amount)} MW`;
    const where = this.#where(buses);
    const message = `${this.#period(t)} needs ${rounded(demandMw)} MW, but ${cause}: ${rounded(amount)} MW short${where.text}.${text}`;
    return this.#finding("demandNotMet", t, [...ids, ...where.ids], amount, message);
  }

  surplusGeneration(
    t: number,
    amount: number,
    courses: Course[],
    buses: number[] = [],
    stores: Schedule["storage"] = [],
  ): Finding {
    const [demandMw, leastMw] = [this.capability.demandMw[t], this.capability.leastMw[t]];
    const uncurtailed = this.problem.renewables.map(({ minMw, bus }, index) => {
      const [id, mw] = [this.scenario.renewables?.[index].id ?? "", minMw[t]];
      return mw > 0 && this.#reaches(bus, buses)
        ? { id, mw, reason: `cannot be curtailed below ${rounded(mw)} MW` }
        : undefined;
    });
    const full = this.#storeObstacles(whyStoreNotLess, stores, buses, t);
    const { ids, text } = this.#obstacles(whyNotLess, this.#near(buses, courses), t, [...uncurtailed, ...full]);
    const cause =
      Math.abs(leastMw - demandMw - amount) < 1e-4
        ? `at least ${rounded(leastMw)} MW must run`
        : `the closest schedule found supplies ${rounded(demandMw + amount)} MW`;
    const where = this.#where(buses);
    const message = `${this.#period(t)} needs ${rounded(demandMw)} MW, but ${cause}: ${rounded(amount)} MW too much${where.text}.${text}`;
    return this.#finding("surplusGeneration", t, [...ids, ...where.ids], amount, message);
  }

  reserveNotMet(t: number, amount: number, courses: Course[], products: number[], requiredMw: number): Finding {
    const names = products.map((product) => this.scenario.reserves?.[product].id ?? "");
    const provides = (index: number): boolean => products.some((k) => this.problem.units[index].reserveCapMw[k] > 0);
    const providers = courses.map((course, index) => (provides(index) ? course : undefined));
    const { ids, text } = this.#obstacles(whyNotMore, this.problem.reserves[products[0]].isUp ? providers : [], t);
    const spareMw = this.capability.mostMw[t] - this.capability.demandMw[t];
    const heldMw = rounded(requiredMw - amount);
    const isCapacity = Math.abs(requiredMw - spareMw - amount) < 1e-4;
    const cause = isCapacity ? `at most ${heldMw} MW can be held` : `the closest schedule found holds ${heldMw} MW`;
    const minutes = isCapacity ? undefined : this.scenario.reserves?.[products[0]].responseMinutes;
    const cap = minutes === undefined ? "" : ` No unit holds more than it can ramp in ${rounded(minutes)} minutes.`;
    const message =
      `${this.#period(t)} needs ${rounded(requiredMw)} MW of reserve ${quoted(names)}, but with demand served ` +
      `${cause}: ${rounded(amount)} MW short.${cap}${text}`;
    return this.#finding("reserveNotMet", t, [...names, ...ids], amount, message);
  }

  /** The findings of an elastic solve. Shortages at several buses in one period make one finding. */
  explain(shortages: Shortage[], schedule: Schedule, state: SystemState): Finding[] {
    const groups = new Map<string, Shortage[]>();
    for (const shortage of shortages) {
      const isBalance = shortage.code === "demandNotMet" || shortage.code === "surplusGeneration";
      const key = `${shortage.code} ${shortage.periodIndex} ${isBalance || shortage.index}`;
      groups.set(key, [...(groups.get(key) ?? []), shortage]);
    }
    return [...groups.values()].map((group) => {
      const [{ code, periodIndex, index }, amount] = [group[0], total(group.map((shortage) => shortage.amount))];
      const t = periodIndex ?? 0;
      if (code === "lineOverloaded") return this.#lineOverloaded(t, amount, index, state);
      if (code === "budgetExceeded") return this.#budgetExceeded(amount, index);
      if (code === "storageTargetNotMet") return this.#storageTargetNotMet(t, amount, index, schedule);
      if (code === "reserveNotMet") {
        return this.reserveNotMet(t, amount, schedule.units, [index], state.reserves[index].requiredMw[t]);
      }
      const buses = group.map((shortage) => shortage.index);
      return this[code](t, amount, schedule.units, buses, schedule.storage);
    });
  }

  #lineOverloaded(t: number, amount: number, line: number, state: SystemState): Finding {
    const lines = this.scenario.network?.lines ?? [];
    const { limitMw, emergencyLimitMw } = this.problem.lines[line];
    const { flowMw, worstLoss } = state.lines[line];
    const loss = Math.abs(flowMw[t]) - limitMw[t] >= amount - 1e-6 ? undefined : worstLoss[t];
    const [lostIds, mostMw] = loss ? [[lines[loss.lostLine].id], emergencyLimitMw[t]] : [[], limitMw[t]];
    const when = loss ? ` after the loss of ${quoted(lostIds)}` : "";
    const message =
      `${this.#period(t)} can be served only with ${rounded(mostMw + amount)} MW on line "${lines[line].id}"${when}: ` +
      `${rounded(amount)} MW over its limit of ${rounded(mostMw)} MW.`;
    return this.#finding("lineOverloaded", t, [lines[line].id, ...lostIds], amount, message);
  }

  #budgetExceeded(amount: number, budget: number): Finding {
    const [id, { max }] = [this.scenario.budgets?.[budget].id ?? "", this.problem.budgets[budget]];
    const allowed =
      this.firstPeriodIndex === 0
        ? `allows ${rounded(max)}`
        : `has ${rounded(max)} left for the window that starts in period ${this.firstPeriodIndex + 1}`;
    const message = `Budget "${id}" ${allowed}, but serving demand takes ${rounded(max + amount)}: ${rounded(amount)} over.`;
    return { code: "budgetExceeded", periodIndex: null, ids: [id], amount: tidy(amount, 6), message };
  }

  #storageTargetNotMet(t: number, amount: number, index: number, schedule: Schedule): Finding {
    const [id, levelMwh] = [this.scenario.storage?.[index].id ?? "", schedule.storage[index].levelMwh[t]];
    const isLow = levelMwh < this.problem.storage[index].leastMwh[t];
    const [rule, gap] = isLow
      ? [`at least ${rounded(levelMwh + amount)}`, "short"]
      : [`at most ${rounded(levelMwh - amount)}`, "over"];
    const message =
      `${this.#period(t)} must end with ${rule} MWh in storage "${id}", but with demand served it ends with ` +
      `${rounded(levelMwh)} MWh: ${rounded(amount)} MWh ${gap}.`;
    return this.#finding("storageTargetNotMet", t, [id], amount, message);
  }

  #obstacles(
    why: typeof whyNotMore,
    courses: (Course | undefined)[],
    t: number,
    others: (Obstacle | undefined)[] = [],
  ): ReturnType<typeof listObstacles> {
    const { scenario, problem } = this;
    const units = courses.map((course, index) => course && why(scenario.units[index], problem.units[index], course, t));
    return listObstacles([...units, ...others]);
  }

  #storeObstacles(
    why: typeof whyStoreNotMore,
    courses: Schedule["storage"],
    buses: number[],
    t: number,
  ): (Obstacle | undefined)[] {
    return courses.map((course, index) => {
      const [id, store] = [this.scenario.storage?.[index].id ?? "", this.problem.storage[index]];
      return this.#reaches(store.bus, buses) ? why(id, store, course, t) : undefined;
    });
  }

  /** Whether any path of lines or links leads from a bus to one of these. An empty list stands for all buses. */
  #reaches(bus: number, buses: number[]): boolean {
    const { islandOfBus } = this.#joined;
    return buses.length === 0 || buses.some((other) => islandOfBus[other] === islandOfBus[bus]);
  }

  #near(buses: number[], courses: Course[]): (Course | undefined)[] {
    return courses.map((course, index) => (this.#reaches(this.problem.units[index].bus, buses) ? course : undefined));
  }

  /** Among joined buses the place is arbitrary, since lines give way first. */
  #where(buses: number[]): { ids: string[]; text: string } {
    const ids = this.#joined.islandCount > 1 ? buses.map((bus) => this.scenario.network?.buses[bus].id ?? "") : [];
    return { ids, text: ids.length === 0 ? "" : ` at ${ids.length === 1 ? "bus" : "buses"} ${quoted(ids)}` };
  }

  #period(t: number): string {
    return `Period ${this.firstPeriodIndex + t + 1}`;
  }

  #finding(code: Finding["code"], t: number, ids: string[], amount: number, message: string): Finding {
    return { code, periodIndex: this.firstPeriodIndex + t, ids, amount: tidy(amount, 6), message };
  }
}

function quoted(ids: string[]): string {
  return (
    ids
      .slice(0, 5)
      .map((id) => `"${id}"`)
      .join(", ") + (ids.length > 5 ? ` and ${ids.length - 5} more` : "")
  );
}
