import { total } from "../../core/fields.js";
import { type Schedule, tidy, type UnitSchedule } from "../../core/schedule.js";
import { withOffCurves } from "../../parts/units/model/off-curves.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { FirstPrices } from "../lagrangian/first-prices.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import type { Subject } from "../subject.js";
import { FIRST_SCHEDULE } from "../tuning.js";
import { type Committed, commitByPriority } from "./priority-list.js";

/** A column of a balance row that is no unit's. Raising it from its lower bound brings `factor` MW each. */
interface Other {
  column: number;
  factor: number;
  /** For each MW. */
  price: number;
  rangeMw: number;
}

/** What is left of a period's balance for the units and the others, with each other at its least supply. */
interface Demand {
  mw: number;
  others: Other[];
}

/** It knows no store's level, and no link between islands. */
export function suitsPriorityList({ milp, systems }: Coupling): boolean {
  const hasOneIsland = systems[0].balance.rows.every(({ length }) => length === 1);
  const systemRows = new Set(milp.systemRows);
  const hasState = milp.rowLower.some((lower, row) => lower === milp.rowUpper[row] && !systemRows.has(row));
  return systems.length === 1 && hasOneIsland && !hasState;
}

/**
 * Offers a schedule that takes no LP, so that a short time limit or a cancel has something to give. It knows only the
 * balance, ramps and reserve, and the verifier has the last word.
 */
export function offerFirstSchedule(
  { search, offer }: Subject,
  pricer: GroupPricer,
  duals: Float64Array,
  scale: number,
): void {
  for (const margin of FIRST_SCHEDULE.margins) {
    if (search.isOver()) break;
    const found = scheduleWithMargin(pricer.coupling, pricer, { duals, scale }, margin);
    if (found?.meetsDemand) offer([found.schedule]);
    if (!found || found.meetsDemand) break;
  }
}

interface Attempt {
  schedule: Schedule;
  meetsDemand: boolean;
}

function scheduleWithMargin(
  coupling: Coupling,
  pricer: GroupPricer,
  { duals, scale }: Pick<FirstPrices, "duals" | "scale">,
  margin: number,
): Attempt | undefined {
  const {
    milp,
    futures: [{ problem }],
  } = coupling;
  const values = new Float64Array(milp.lower);
  const demands = coupling.systems[0].balance.rows.map((rows) => demandIn(coupling, rows, values));
  const roomMw = (isUp: boolean, t: number): number =>
    total(problem.reserves.map((reserve) => (reserve.isUp === isUp ? reserve.requiredMw[t] : 0))) +
    margin * Math.abs(demands[t].mw);
  const othersMw = (t: number, isCounted: (price: number) => boolean): number =>
    total(demands[t].others.map(({ price, rangeMw }) => (isCounted(price / scale) ? rangeMw : 0)));
  const committed = commitByPriority(coupling, pricer, duals, {
    leastTopMw: demands.map(
      ({ mw }, t) => Math.max(0, mw - othersMw(t, (price) => price < FIRST_SCHEDULE.penaltyPrice)) + roomMw(true, t),
    ),
    mostFloorMw: demands.map(
      ({ mw }, t) => mw - othersMw(t, (price) => price < -FIRST_SCHEDULE.penaltyPrice) - roomMw(false, t),
    ),
  });
  if (committed.length === 0) return undefined;
  const units = committed.map(({ unit, on }): UnitSchedule => {
    const zeros = (): number[] => new Array<number>(on.length).fill(0);
    return {
      on: Array.from(on),
      mw: zeros(),
      reserveMw: unit.providesReserve.map((provides) => (provides ? zeros() : undefined)),
    };
  });
  for (const { unit, on } of committed) {
    if (!unit.offCurves) continue;
    const start = Array.from(on, (isOn, t) => Number(isOn > (on[t - 1] ?? Number(unit.isInitiallyOn))));
    const none = start.map(() => 0);
    // The balance rows already count what it gives with all its statuses at 0.
    const counted = withOffCurves(unit, { on: none, start: none, mw: none, reserveMw: [] });
    for (const [t, mw] of withOffCurves(unit, { on: [...on], start, mw: none, reserveMw: [] }).entries())
      demands[t].mw -= Number(mw) - Number(counted[t]);
  }
  const areMet = demands.map((demand, t) => dispatchPeriod(coupling, committed, units, t, demand, values, scale));
  return { schedule: coupling.systems[0].scheduleWith(units, values), meetsDemand: !areMet.includes(false) };
}

function demandIn(coupling: Coupling, rows: number[], values: Float64Array): Demand {
  const { milp } = coupling;
  const demand: Demand = { mw: total(rows.map((row) => milp.rowLower[row])), others: [] };
  for (const entry of rows.flatMap((row) => coupling.otherEntriesOf(row))) {
    const column = milp.entryColumns[entry];
    const factor = milp.entryValues[entry];
    const range = milp.upper[column] - milp.lower[column];
    values[column] = (factor > 0 ? milp.lower : milp.upper)[column];
    demand.mw -= factor * values[column];
    demand.others.push({ column, factor, price: milp.cost[column] / factor, rangeMw: Math.abs(factor) * range });
  }
  demand.others.sort((a, b) => a.price - b.price);
  return demand;
}

/**
 * Loads all units to the same share of their range, as far as their ramps allow. That is dearer than merit order, but it
 * leaves the most ramp for the next period. Tells whether demand is met.
 */
function dispatchPeriod(
  coupling: Coupling,
  committed: Committed[],
  units: UnitSchedule[],
  t: number,
  demand: Demand,
  values: Float64Array,
  scale: number,
): boolean {
  const { reserves } = coupling.futures[0].problem;
  const running = committed.flatMap(({ unit, on, plannedMw, floorMw, topMw }, index) => {
    if (!on[t]) return [];
    const beforeMw = t === 0 || !on[t - 1] ? undefined : units[index].mw[t - 1];
    const countsHeld = unit.rampDownCountsUpReserve && beforeMw !== undefined;
    const heldMw = countsHeld
      ? total(units[index].reserveMw.map((mw, k) => (reserves[k].isUp && mw?.[t - 1]) || 0))
      : 0;
    const leastMw = Math.max(floorMw[t], (beforeMw ?? 0) + heldMw - unit.rampDownMw[t]);
    const mostMw = Math.max(leastMw, Math.min(topMw[t], (beforeMw ?? Infinity) + unit.rampUpMw[t]));
    // Once lines have prices, the plans keep near their limits, so loading starts from there.
    const fromMw =
      coupling.systems[0].lineLimits.rows.size > 0 ? Math.max(leastMw, Math.min(mostMw, plannedMw[t])) : leastMw;
    return [{ unit, schedule: units[index], leastMw, fromMw, mostMw }];
  });
  const requiredMw = (isUp: boolean): number =>
    total(reserves.map((reserve) => (reserve.isUp === isUp ? reserve.requiredMw[t] : 0)));
  const rangeMw = total(running.map(({ leastMw, mostMw }) => mostMw - leastMw));
  const usableMw = Math.max(0, rangeMw - requiredMw(true));
  let leftMw = demand.mw - total(running.map(({ leastMw }) => leastMw));
  let aboveMw = 0;
  const loadUnitsUpTo = (mw: number): void => {
    const addedMw = Math.max(0, Math.min(leftMw, mw - aboveMw));
    aboveMw += addedMw;
    leftMw -= addedMw;
  };
  loadUnitsUpTo(Math.min(usableMw, requiredMw(false)));
  for (const { column, factor, price, rangeMw: otherMw } of demand.others) {
    if (price > scale) loadUnitsUpTo(usableMw);
    const mw = Math.max(0, Math.min(leftMw, otherMw));
    values[column] += mw / factor;
    leftMw -= mw;
  }
  loadUnitsUpTo(rangeMw);

  const plannedMw = total(running.map(({ leastMw, fromMw }) => fromMw - leastMw));
  const isRising = aboveMw >= plannedMw;
  const share = Math.abs(aboveMw - plannedMw) / ((isRising ? rangeMw - plannedMw : plannedMw) || 1);
  for (const { schedule, leastMw, fromMw, mostMw } of running) {
    schedule.mw[t] = tidy(fromMw + share * ((isRising ? mostMw : leastMw) - fromMw));
  }
  for (const [product, { isUp, requiredMw: mw }] of reserves.entries()) {
    const providers = running.filter(({ unit }) => unit.providesReserve[product]);
    const roomsMw = providers.map(({ schedule, leastMw, mostMw }) =>
      Math.max(0, isUp ? mostMw - schedule.mw[t] : schedule.mw[t] - leastMw),
    );
    if (mw[t] === 0) continue;
    const heldShare = mw[t] / Math.max(total(roomsMw), requiredMw(isUp));
    for (const [k, { schedule }] of providers.entries())
      schedule.reserveMw[product]?.fill(tidy(heldShare * roomsMw[k]), t, t + 1);
  }
  return Math.abs(leftMw) < 1e-6;
}
