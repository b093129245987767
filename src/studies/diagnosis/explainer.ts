import type { Term } from "../../core/linear-rule.js";
import type { Problem, QuantityRange, Reach, Topology } from "../../core/problem.js";
import { type Schedule, tidy } from "../../core/schedule.js";
import { quoted } from "../../core/words.js";
import { topologyOf } from "../../network/topology.js";
import type { Capability, Explainer, Obstacle, Phrase } from "../../parts/common/explainer.js";
import type { Finding } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { PARTS } from "../../parts/index.js";
import { reachOf } from "../../parts/units/reach.js";
import { rangeOf } from "../../scenario/ranges.js";
import { capabilityWith } from "../../schedule/capability.js";

const MOST_NAMED = 5;

export class ScenarioExplainer implements Explainer {
  readonly unitReach: Reach[];
  readonly capability: Capability;
  readonly capabilityByCarrier: Map<string, Capability>;
  readonly #joinedTopologies = new Map<Topology, Topology>();

  constructor(
    readonly scenario: Scenario,
    readonly problem: Problem,
    readonly firstPeriodIndex: number,
  ) {
    this.unitReach = problem.units.map(reachOf);
    this.capability = capabilityWith(problem, this.unitReach);
    const carriers = [...new Set(problem.carriers)];
    this.capabilityByCarrier = new Map(
      carriers.map((carrier) => [
        carrier,
        carriers.length === 1 ? this.capability : capabilityWith(problem, this.unitReach, carrier),
      ]),
    );
  }

  rangeOf(term: Term): QuantityRange {
    return rangeOf(this.problem, term);
  }

  obstacles(wanted: "more" | "less", t: number, schedule?: Schedule, buses: number[] = []): Obstacle[] {
    const { islandOfBus } = this.#joinedIn(t);
    const islands = new Set(buses.map((bus) => islandOfBus[bus]));
    return PARTS.flatMap(({ diagnosis }) => diagnosis.obstacles?.(this, wanted, t, schedule) ?? []).filter(
      ({ bus }) => buses.length === 0 || islands.has(islandOfBus[bus]),
    );
  }

  reserveObstacles(products: number[], t: number, schedule: Schedule): Obstacle[] {
    return PARTS.flatMap(({ diagnosis }) => diagnosis.reserveObstacles?.(this, products, t, schedule) ?? []);
  }

  list(candidates: Obstacle[]): Phrase {
    const obstacles = [...new Map(candidates.map((one) => [`${one.id} ${one.reason}`, one])).values()].sort(
      (a, b) => b.mw - a.mw,
    );
    const named = obstacles.slice(0, MOST_NAMED).map(({ id, reason }) => ` "${id}" ${reason}.`);
    const rest =
      obstacles.length > MOST_NAMED ? ` The rules of ${obstacles.length - MOST_NAMED} more are in the way.` : "";
    return { ids: obstacles.map(({ id }) => id), text: named.join("") + rest };
  }

  where(buses: number[], t: number): Phrase {
    const ids = this.#joinedIn(t).islandCount > 1 ? buses.map((bus) => this.scenario.network?.buses[bus].id ?? "") : [];
    return { ids, text: ids.length === 0 ? "" : ` at ${ids.length === 1 ? "bus" : "buses"} ${quoted(ids)}` };
  }

  period(t: number): string {
    return `Period ${this.firstPeriodIndex + t + 1}`;
  }

  finding(code: Finding["code"], t: number, ids: string[], amount: number, message: string): Finding {
    return {
      code,
      periodIndex: this.firstPeriodIndex + t,
      ids,
      amount: Math.abs(amount) < 1e-4 ? Number(amount.toPrecision(6)) : tidy(amount, 6),
      message,
    };
  }

  /** The islands that remain when links count as lines. */
  #joinedIn(t: number): Topology {
    const own = this.problem.topologies[t];
    const { buses = [{ id: "" }], lines = [] } = this.scenario.network ?? {};
    const joined =
      this.#joinedTopologies.get(own) ??
      topologyOf({ buses, lines: lines.map((line) => ({ ...line, reactance: 1 })) }, own.outLines);
    this.#joinedTopologies.set(own, joined);
    return joined;
  }
}
