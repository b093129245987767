import { unitCost } from "../../model/unit/unit.js";
import type { Schedule } from "../../schedule/schedule.js";
import { Solver } from "../highs.js";
import type { Search } from "../search.js";
import type { Plan } from "../unit-program/priced-unit.js";
import type { UnitProgram } from "../unit-program/unit-program.js";
import type { Ascent } from "./ascent.js";
import { Box } from "./box.js";
import type { Coupling } from "./coupling.js";
import { dive } from "./dive.js";
import { Generation } from "./generation.js";
import { K, trace } from "./knobs.js";
import { Master } from "./master.js";
import { neighbourhood } from "./neighbourhood.js";

/** A master that needs more than this has many rows that its plans meet only slowly. The core takes over from it. */
const MOST_WORK = K("work", 4e6);
const MOST_FRUITLESS_DIVES = K("fruitless", 8);

/** Solves the master for prices and a bound, and dives from it for schedules. */
export class MasterSearch {
  /** Those of the best bound. */
  duals: Float64Array;
  /** By group: the converged master's mix. */
  #plans: Plan[][];

  constructor(
    readonly search: Search,
    readonly coupling: Coupling,
    readonly program: UnitProgram,
    ascent: Ascent,
    readonly scale: number,
  ) {
    this.duals = ascent.duals;
    this.#plans = ascent.plans.map((plan) => [plan]);
  }

  /** Tells whether the master converged. */
  solve(): boolean {
    const { search } = this;
    search.enter("master");
    return this.#withMaster(K("width", 0.05), (generation) => {
      const { master, box } = generation;
      const convergence = generation.converge({ gap: Math.max(K("mgap", 0.15) * search.targetGap, 1e-6) });
      trace("master", convergence, master.work);
      if (generation.bound >= search.lowerBound) this.duals = box.centre;
      if (convergence !== "converged") return false;
      this.#plans = master.blocks.map((block) => master.mixOf(block).map(({ plan }) => plan));
      search.enter("dive");
      master.work = 0;
      dive(generation);
      trace("dived", master.work, search.gap);
      return true;
    });
  }

  /** Frees one part of the best schedule after another and dives again, for as long as that helps. */
  improve(): void {
    const { search } = this;
    search.enter("dive");
    let work = 0;
    for (let round = 0, fruitless = 0; fruitless < MOST_FRUITLESS_DIVES && work < K("lnswork", 3) * MOST_WORK; round++) {
      const { best } = search;
      if (!best || search.isOver()) return;
      this.#withMaster(K("lnswidth", 0.1), (generation) => {
        generation.isUnrestricted = false;
        this.#holdTo(generation.master, best.schedule, neighbourhood(search.problem, round));
        if (generation.converge({ gap: Math.max(K("lnsgap", 0.1) * search.targetGap, 1e-6), mostRounds: K("lnsrounds", 20) }) === "converged") dive(generation);
        work += generation.master.work;
      });
      fruitless = search.best === best ? fruitless + 1 : 0;
      trace("redived", round, work, search.best?.cost, search.gap);
    }
  }

  #withMaster<Value>(boxWidth: number, work: (generation: Generation) => Value): Value {
    const { search } = this;
    return Solver.use(search.clock, (solver) => {
      const master = new Master(solver, this.coupling, this.#plans.map(([first]) => first));
      master.addPlans(master.blocks.flatMap((block, group) => this.#plans[group].slice(1).map((plan) => ({ block, plan }))));
      const box = new Box(master, this.duals, this.scale, boxWidth);
      return work(new Generation(search, master, box, this.program, () => search.isOver() || master.work > MOST_WORK));
    });
  }

  #holdTo(master: Master, schedule: Schedule, isFree: (unit: number, periodIndex: number) => boolean): void {
    for (const block of [...master.blocks]) {
      const { unit, members } = block.group;
      const alike = new Map<string, { status: Int8Array; plans: Plan[] }>();
      for (const member of members) {
        const { on, mw, reserveMw } = schedule.units[member];
        const status = unit.status.map((given, t) => (isFree(member, t) ? given : on[t]));
        const same = alike.get(status.join()) ?? { status, plans: [] };
        same.plans.push({
          on: Uint8Array.from(on),
          mw: Float64Array.from(mw),
          reserveMw: reserveMw.map((held) => held && Float64Array.from(held)),
          cost: unitCost(unit, on, mw),
        });
        alike.set(status.join(), same);
      }
      for (const { status, plans } of alike.values()) master.split(block, plans.length, status, plans);
    }
  }
}
