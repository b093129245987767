import { total } from "../../core/fields.js";
import { type Linear, Variable } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Search } from "../search.js";
import { ASCENT } from "../tuning.js";
import type { Plan } from "../unit-program/pricer.js";
import { capacityRowsOf, LargestOutputs } from "./capacity.js";
import type { Coupling } from "./coupling.js";
import type { FirstPrices } from "./first-prices.js";
import type { GroupPricer } from "./group-pricer.js";
import { passThroughsOf } from "./pass-through.js";
import { Plateaus } from "./plateaus.js";
import { Step } from "./step.js";

export interface Ascent {
  duals: Float64Array;
  /** By group: its best plan at those duals. */
  plans: Plan[];
  /** Whether some prices may be far off, as when it ends early since markets set the energy prices. */
  isRough: boolean;
}

/**
 * Moves each price against its row's imbalance, by a step of its own that shrinks when the imbalance changes sign. It
 * brings the prices near enough for the master to start small. There is no result if a unit's own rules conflict.
 */
export function ascend(
  search: Pick<Search, "raiseBound" | "isOver">,
  program: GroupPricer,
  first: FirstPrices,
  { roundCount, firstStep } = paceFor(program.coupling, first),
): Ascent | undefined {
  const { coupling } = program;
  const duals = first.duals.slice();
  const stepOf = (row: number, share = 1): Step => new Step(first.scale * coupling.priceUnits[row], share * firstStep);
  const rows = coupling.milp.systemRows;
  const steps = new Map(rows.map((row) => [row, stepOf(row)]));
  const capacities = capacityRowsOf(coupling).map((own) => ({
    ...own,
    step: stepOf(own.balance[0], ASCENT.shareOfStepTogether),
  }));
  const needs = new LargestOutputs(coupling);
  const balanceRows = coupling.systems.flatMap(({ balance }) => balance.rows.flat());
  const hasState = columnsWithState(coupling.milp);
  const plateaus = first.hasMarket ? new Plateaus(coupling) : undefined;
  const passThroughs = passThroughsOf(coupling);
  let best = { duals, merit: -Infinity };
  let isSettled = false;

  const merits: number[] = [];
  const isClimbing = (): boolean =>
    best.merit - (merits.at(-4) ?? best.merit) > ASCENT.leastLateGain * Math.abs(best.merit);
  for (let round = 0; round < roundCount || (round < 3 * roundCount && isClimbing()); round++) {
    const activity = new Float64Array(duals.length);
    let bound = coupling.boundWithoutUnits(duals);
    for (const group of coupling.groups) {
      bound += group.members.length * program.load(group, duals).leastNetCost();
      const draft = program.draft();
      coupling.addActivity(activity, group, draft, group.members.length);
      needs.note(draft);
    }
    if (bound === Infinity) return undefined;
    search.raiseBound(bound);
    const merit = bound + needs.takeFrom(activity, duals) + addOtherActivity(activity, coupling, duals, rows, hasState);
    if (merit > best.merit) best = { duals: duals.slice(), merit };
    merits.push(best.merit);
    const settledCount = balanceRows.filter((row) => plateaus?.isSettled(row, duals[row], activity[row])).length;
    isSettled = settledCount >= ASCENT.enoughSettled * balanceRows.length;
    if (search.isOver() || isSettled) break;

    for (const { balance, reserves, step } of capacities) {
      const together = [...balance, ...reserves.filter((row) => duals[row] > 0)];
      const move = step.take(Math.sign(total(together.map((row) => coupling.milp.rowLower[row] - activity[row]))));
      // Near the best prices, two steps for one row would only keep it swinging.
      if (together.length < 2 || !step.isSteady) continue;
      if (balance.some((row) => plateaus?.isSettled(row, duals[row], activity[row]))) continue;
      for (const row of together) duals[row] = coupling.withValidSign(row, duals[row] + move);
    }
    for (const [row, step] of steps) {
      if (plateaus?.isSettled(row, duals[row], activity[row])) continue;
      const passThrough = passThroughs.get(row) ?? [];
      // What the rule would hold if the fleet as a whole made up each period's imbalance.
      for (const { balanceRows: own, factor } of passThrough) {
        for (const other of own) activity[row] += factor * (coupling.milp.rowLower[other] - activity[other]);
      }
      const sign = subgradientSign(coupling.milp, row, duals[row], activity[row]);
      if (duals[row] === 0 && coupling.withValidSign(row, sign) === 0) continue;
      const moved = coupling.withValidSign(row, duals[row] + step.take(sign));
      for (const { balanceRows: own, factor } of passThrough) {
        for (const other of own) duals[other] -= factor * (moved - duals[row]);
      }
      duals[row] = plateaus?.stop(row, duals[row], moved) ?? moved;
    }
  }
  const plans = coupling.groups.map((group) => {
    program.load(group, best.duals).leastNetCost();
    return program.plan();
  });
  return { duals: best.duals, plans, isRough: isSettled };
}

function paceFor({ groups }: Coupling, { isWarm }: FirstPrices): typeof ASCENT.cold {
  if (isWarm) return ASCENT.warm;
  return groups.length < ASCENT.largeFleet.leastGroups
    ? ASCENT.cold
    : { ...ASCENT.cold, roundCount: ASCENT.largeFleet.roundCount };
}

/** Which way the row's dual must move to raise the bound. */
function subgradientSign({ rowLower, rowUpper }: Milp, row: number, dual: number, activity: number): number {
  if (rowUpper[row] === Infinity || dual > 0) return Math.sign(rowLower[row] - activity);
  if (rowLower[row] === -Infinity || dual < 0) return Math.sign(rowUpper[row] - activity);
  return Number(activity < rowLower[row]) - Number(activity > rowUpper[row]);
}

/**
 * The columns of resources that carry a state, such as a store's level, in equations of their own. Those equations have
 * no price here, so the resource would look like free energy. It gives a response of its own instead.
 */
function columnsWithState(milp: Milp): Uint8Array {
  const hasState = new Uint8Array(milp.columnCount);
  const systemRows = new Set(milp.systemRows);
  const ownRows = [...milp.rowLower.keys()].filter((row) => !systemRows.has(row));
  const columnsOf = (row: number): number[] => milp.entryColumns.slice(milp.rowStarts[row], milp.rowStarts[row + 1]);
  const equations = ownRows.filter((row) => milp.rowLower[row] === milp.rowUpper[row]);
  for (const column of equations.flatMap(columnsOf)) hasState[column] = 1;
  // What the state limits, such as the store's reserve, goes with it.
  const limits = ownRows.map(columnsOf).filter((columns) => columns.some((column) => hasState[column]));
  for (const column of limits.flat()) hasState[column] = 1;
  return hasState;
}

/** Adds the best response of all that is not a unit. Returns what the bound loses by giving no price to the states. */
function addOtherActivity(
  activity: Float64Array,
  coupling: Coupling,
  duals: Float64Array,
  rows: number[],
  hasState: Uint8Array,
): number {
  const { standInCount, milp } = coupling;
  const costs = coupling.reducedCosts(duals);
  let loss = 0;
  const responses = costs.map((cost, k) => {
    const response = (cost >= 0 ? milp.lower : milp.upper)[standInCount + k];
    if (!hasState[standInCount + k]) return response;
    loss -= cost * response;
    return 0;
  });
  const costOf = (term: Linear): number => (term instanceof Variable ? costs[term.column - standInCount] : 0);
  const write = (term: Linear, value: number): void => {
    if (!(term instanceof Variable && hasState[term.column])) return;
    responses[term.column - standInCount] = value;
    loss += costOf(term) * value;
  };
  for (const system of coupling.systems) system.respond(costOf, write);
  for (const row of rows) activity[row] += coupling.otherActivity(row, responses);
  return loss;
}
