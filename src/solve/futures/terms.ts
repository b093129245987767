import { Combination, type Linear, Variable } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Problem } from "../../core/problem.js";
import type { Commitment } from "../../parts/units/model/commitment.js";
import { addPlant } from "../../parts/units/model/plant.js";
import { addDispatch, addSwitching, addUnit, idleUnit, type UnitTerms } from "../../parts/units/model/unit.js";
import type { Decision } from "./futures-search.js";

/** The commitment of a lone unit that all futures share, with its costs but for fuel, whose price is each future's. */
export function addSharedCommitment(milp: Milp, decision: Decision, status: Int8Array): Commitment | undefined {
  if (decision.asset.plant || !decision.isShared) return undefined;
  return addSwitching(milp, { ...decision.asset.units[0], startFuelCost: undefined }, status);
}

/** An asset in one future: all of it, or what is left beside a `shared` commitment. Returns each of its units' terms. */
export function addAssetIn(
  milp: Milp,
  problem: Problem,
  { asset, member }: Decision,
  status: Int8Array,
  shared?: Commitment,
): UnitTerms[] {
  const { periodCount, reserves } = problem;
  const units = member.map((unit) => problem.units[unit]);
  if (asset.plant) {
    const restrictions = units.map((_, k) => ({ status: status.subarray(k * periodCount, (k + 1) * periodCount) }));
    return addPlant(milp, asset.plant, units, reserves, restrictions);
  }
  const [unit] = units;
  if (!unit.isInitiallyOn && !unit.offlineReserveMw && status.every((on) => on === 0)) return [idleUnit(problem, unit)];
  if (!shared) return [addUnit(milp, unit, reserves, { status })];
  if (unit.startFuelCost) milp.addCost(1, new Combination(shared.start, unit.startFuelCost));
  const { mw, reserveMw, fuel } = addDispatch(milp, unit, reserves, shared);
  return [{ mw, reserveMw, fuel, ...shared }];
}

/** Takes all costs out of a MILP, and returns them as an expression. */
export function takeCost(milp: Milp): Linear {
  const parts: Linear[] = [1];
  const weights = [milp.constantCost];
  milp.constantCost = 0;
  for (let column = 0; column < milp.columnCount; column++) {
    if (milp.cost[column] === 0) continue;
    parts.push(new Variable(column));
    weights.push(milp.cost[column]);
    milp.cost[column] = 0;
  }
  return new Combination(parts, weights);
}
