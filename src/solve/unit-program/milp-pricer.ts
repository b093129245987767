import { evaluate, type Linear } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import type { Problem, Reserve } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";
import { addPlant } from "../../parts/units/model/plant.js";
import { addUnit } from "../../parts/units/model/unit.js";
import type { Clock } from "../clock.js";
import { type HighsOptions, Solver } from "../highs.js";
import type { Asset } from "./asset.js";
import { netCostOf, type Plan, type Pricer, type UnitPrices } from "./pricer.js";

/** Presolve and heuristics would take longer than the solve. */
const SMALL_AND_EXACT: HighsOptions = { mip_rel_gap: 0, mip_heuristic_run_feasibility_jump: false, presolve: "off" };

/** Prices any asset exactly, with the rules of the full model. It is far slower than a dynamic program. */
export class MilpPricer implements Pricer {
  #asset!: Asset;
  #prices!: UnitPrices;
  #plan!: Plan;

  constructor(
    readonly problem: Pick<Problem, "reserves">,
    readonly clock: Clock,
  ) {}

  load(asset: Asset, prices: UnitPrices): this {
    this.#asset = asset;
    this.#prices = prices;
    return this;
  }

  /** If time runs out it gives -Infinity, which proves nothing, and a plan that is off throughout. */
  leastNetCost(status = this.#asset.status): number {
    const milp = new Milp();
    const supply = addAsset(milp, this.#asset, this.problem.reserves, status);
    const earn = (amounts?: Linear[], prices?: Float64Array): void => {
      if (prices) for (const [cell, amount] of amounts?.entries() ?? []) milp.addCost(-prices[cell], amount);
    };
    earn(supply.mw, this.#prices.energy);
    earn(supply.on, this.#prices.on);
    earn(supply.start, this.#prices.start);
    earn(supply.fuel, this.#prices.fuel);
    for (const [product, heldMw] of supply.reserveMw.entries()) earn(heldMw, this.#prices.reserves[product]);

    return Solver.use(this.clock, (solver) => {
      const outcome = solver.load(milp).requireIntegers(milp.integerColumns).setOptions(SMALL_AND_EXACT).solveLp();
      if (outcome === "failed") throw new Error("HiGHS failed on the schedule of a single unit.");
      if (outcome !== "optimal") {
        this.#plan = planOf(supply, () => 0);
        return outcome === "infeasible" ? Infinity : -Infinity;
      }
      const { objective, values } = solver.solution();
      this.#plan = planOf(supply, (amount) => evaluate(amount, values));
      this.#plan.cost = objective - netCostOf(this.#plan, this.#prices);
      return objective;
    });
  }

  plan(): Plan {
    return this.#plan;
  }

  draft(): Plan {
    return this.#plan;
  }
}

/** Returns its quantities by cell. */
/** The rules of an asset's units, held to a status that is by cell. */
export function addAssetUnits(milp: Milp, { units, plant }: Asset, reserves: Reserve[], status: Int8Array): Supply[] {
  if (!plant) return [addUnit(milp, units[0], reserves, { status })];
  const periodCount = units[0].maxMw.length;
  const restrictions = units.map((_, k) => ({ status: status.subarray(k * periodCount, (k + 1) * periodCount) }));
  return addPlant(milp, plant, units, reserves, restrictions);
}

function addAsset(milp: Milp, asset: Asset, reserves: Reserve[], status: Int8Array): Supply {
  const modes = addAssetUnits(milp, asset, reserves, status);
  if (!asset.plant) return modes[0];
  const none = asset.units[0].maxMw.map(() => 0);
  const byCell = (quantity: (mode: Supply) => Linear[] | undefined): Linear[] =>
    modes.flatMap((mode) => quantity(mode) ?? none);
  return {
    on: byCell(({ on }) => on),
    start: byCell(({ start }) => start),
    mw: byCell(({ mw }) => mw),
    reserveMw: reserves.map((_, product) => byCell(({ reserveMw }) => reserveMw[product])),
    fuel: byCell(({ fuel }) => fuel),
  };
}

/** Leaves the cost at 0. */
function planOf({ on, start, mw, reserveMw, fuel }: Supply, read: (amount: Linear) => number): Plan {
  return {
    on: Uint8Array.from(on, (isOn) => Math.round(read(isOn))),
    startCells: [...start.keys()].filter((cell) => read(start[cell]) > 0.5),
    mw: Float64Array.from(mw, read),
    reserveMw: reserveMw.map((heldMw) => heldMw && Float64Array.from(heldMw, read)),
    fuel: fuel && Float64Array.from(fuel, read),
    cost: 0,
  };
}
