import type { Search } from "../search.js";
import type { Plan } from "../unit-program/priced-unit.js";
import type { UnitProgram } from "../unit-program/unit-program.js";
import type { Coupling } from "./coupling.js";
import type { FirstPrices } from "./first-prices.js";

/** Steps are in typical prices. */
const COLD = { roundCount: 30, firstStep: 0.1 };
const WARM = { roundCount: 2, firstStep: 0.02 };
const STEP_SHRINK = 0.55;
const STEP_GROWTH = 1.15;

export interface Ascent {
  duals: Float64Array;
  /** By group: its best plan at those duals. */
  plans: Plan[];
}

/**
 * Moves each price against its row's imbalance, by a step of its own that shrinks when the imbalance changes sign. It
 * brings the prices near enough for the master to start small. There is no result if a unit's own rules conflict.
 */
export function ascend(
  search: Search,
  coupling: Coupling,
  program: UnitProgram,
  first: FirstPrices,
): Ascent | undefined {
  const duals = first.duals.slice();
  const { roundCount, firstStep } = first.isWarm ? WARM : COLD;
  const steps = duals.map(() => firstStep * first.scale);
  const signs = new Float64Array(duals.length);
  const { system } = coupling;
  const rows = [...system.balance.rows, ...system.reserves.map((rule) => rule.rows)]
    .flat()
    .filter((row) => row !== undefined);
  const isIdle = storageColumns(coupling);
  let best = { duals, merit: -Infinity };

  for (let round = 0; round < roundCount; round++) {
    const activity = new Float64Array(duals.length);
    let bound = coupling.boundWithoutUnits(duals);
    for (const group of coupling.groups) {
      bound += group.members.length * program.load(group.unit, coupling.pricesFor(group, duals)).leastNetCost();
      coupling.addActivity(activity, group, program.draft(), group.members.length);
    }
    if (bound === Infinity) return undefined;
    search.raiseBound(bound);
    const merit = bound - addOtherActivity(activity, coupling, duals, rows, isIdle);
    if (merit > best.merit) best = { duals: duals.slice(), merit };
    if (search.isOver()) break;

    for (const row of rows) {
      const sign = Math.sign(coupling.milp.rowLower[row] - activity[row]);
      const hasTurned = sign * signs[row] < 0;
      const moved = coupling.withValidSign(row, duals[row] + sign * steps[row] * (hasTurned ? STEP_SHRINK : 1));
      if (moved !== duals[row]) steps[row] *= hasTurned ? STEP_SHRINK : STEP_GROWTH;
      [duals[row], signs[row]] = [moved, sign];
    }
  }
  const plans = coupling.groups.map((group) => {
    program.load(group.unit, coupling.pricesFor(group, best.duals)).leastNetCost();
    return program.plan();
  });
  return { duals: best.duals, plans };
}

/** A store's level has no price here, so it would look like free energy. It is left idle instead. */
function storageColumns({ milp, rowWeights, system }: Coupling): Uint8Array {
  const isStorage = new Uint8Array(milp.columnCount);
  const balanceRows = new Set(system.balance.rows.flat());
  for (const [row, weight] of rowWeights.entries()) {
    if (weight > 0 || balanceRows.has(row)) continue;
    for (const column of milp.entryColumns.slice(milp.rowStarts[row], milp.rowStarts[row + 1])) isStorage[column] = 1;
  }
  return isStorage;
}

/** Adds the best response of all that is not a unit. Returns the idle columns' part of the bound. */
function addOtherActivity(
  activity: Float64Array,
  coupling: Coupling,
  duals: Float64Array,
  rows: number[],
  isIdle: Uint8Array,
): number {
  const { standInCount, milp } = coupling;
  let idleCost = 0;
  const responses = coupling.reducedCosts(duals).map((cost, k) => {
    const response = (cost >= 0 ? milp.lower : milp.upper)[standInCount + k];
    if (!isIdle[standInCount + k]) return response;
    idleCost += cost * response;
    return 0;
  });
  for (const row of rows) activity[row] += coupling.otherActivity(row, responses);
  return idleCost;
}
