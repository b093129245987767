import { rangeOf } from "../../model/system/ranges.js";
import { type Topology, topologyOf } from "../../network/topology.js";
import { PARTS } from "../../parts/index.js";
import { reachOf } from "../../parts/units/reach.js";
import type { Term } from "../../scenario/linear-rule.js";
import type { Problem, QuantityRange, Reach } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import { type Capability, capabilityWith } from "../../schedule/capability.js";
import type { Finding } from "../../schedule/result.js";
import { type Schedule, tidy } from "../../schedule/schedule.js";
import { quoted } from "./words.js";

/** A resource that cannot help, and why. */
export interface Obstacle {
  id: string;
  bus: number;
  /** How much it withholds. */
  mw: number;
  /** Follows the id in a sentence. */
  reason: string;
}

/** Some words of a message, and the ids that they are about. */
export interface Phrase {
  ids: string[];
  text: string;
}

const MOST_NAMED = 5;

/** What each kind needs to put what is missing into the user's terms. */
export class Explainer {
  readonly unitReach: Reach[];
  readonly capability: Capability;
  #joinedTopology?: Topology;

  /** `firstPeriodIndex` places a rolling window in its horizon. */
  constructor(
    readonly scenario: Scenario,
    readonly problem: Problem,
    readonly firstPeriodIndex: number,
  ) {
    this.unitReach = problem.units.map(reachOf);
    this.capability = capabilityWith(problem, this.unitReach);
  }

  rangeOf(term: Term): QuantityRange {
    return rangeOf(this.problem, term);
  }

  /** The resources that could reach one of `buses`, or any bus if there are none, but inject no more, or no less. */
  obstacles(wanted: "more" | "less", t: number, schedule?: Schedule, buses: number[] = []): Obstacle[] {
    const { islandOfBus } = this.#joined;
    const islands = new Set(buses.map((bus) => islandOfBus[bus]));
    return PARTS.flatMap(({ diagnosis }) => diagnosis.obstacles?.(this, wanted, t, schedule) ?? []).filter(
      ({ bus }) => buses.length === 0 || islands.has(islandOfBus[bus]),
    );
  }

  /** The providers other than units that could hold more of some products of one direction, but for a limit. */
  reserveObstacles(products: number[], t: number, schedule: Schedule): Obstacle[] {
    return PARTS.flatMap(({ diagnosis }) => diagnosis.reserveObstacles?.(this, products, t, schedule) ?? []);
  }

  /** A sentence for each of the largest. */
  list(candidates: Obstacle[]): Phrase {
    const obstacles = candidates.toSorted((a, b) => b.mw - a.mw);
    const named = obstacles.slice(0, MOST_NAMED).map(({ id, reason }) => ` "${id}" ${reason}.`);
    const rest =
      obstacles.length > MOST_NAMED ? ` The rules of ${obstacles.length - MOST_NAMED} more are in the way.` : "";
    return { ids: obstacles.map(({ id }) => id), text: named.join("") + rest };
  }

  /** Among joined buses the place is arbitrary, since lines give way first. */
  where(buses: number[]): Phrase {
    const ids = this.#joined.islandCount > 1 ? buses.map((bus) => this.scenario.network?.buses[bus].id ?? "") : [];
    return { ids, text: ids.length === 0 ? "" : ` at ${ids.length === 1 ? "bus" : "buses"} ${quoted(ids)}` };
  }

  period(t: number): string {
    return `Period ${this.firstPeriodIndex + t + 1}`;
  }

  finding(code: Finding["code"], t: number, ids: string[], amount: number, message: string): Finding {
    return { code, periodIndex: this.firstPeriodIndex + t, ids, amount: tidy(amount, 6), message };
  }

  /** The islands that remain when links count as lines. */
  get #joined(): Topology {
    const { buses = [{ id: "" }], lines = [] } = this.scenario.network ?? {};
    this.#joinedTopology ??= topologyOf({ buses, lines: lines.map((line) => ({ ...line, reactance: 1 })) });
    return this.#joinedTopology;
  }
}
