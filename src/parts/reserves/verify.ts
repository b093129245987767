import type { Calendar } from "../../core/blocks.js";
import { spansOf } from "../../core/blocks.js";
import { ownValue, total, valueAt } from "../../core/fields.js";
import { beyondRounding, type ReserveMw, type Schedule } from "../../core/schedule.js";
import { checkLot, measure, type Violations } from "../../core/violations.js";
import type { Audit, ScheduledResource } from "../common/audit.js";
import { calendarOf, totalDemandOf } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import type { PartVerifier } from "../part.js";
import { none } from "../part.js";
import { electricUnitIds, providerIdsOf } from "./providers.js";
import { type ScenarioReserve, saleHoursOf } from "./schema.js";

declare module "../../core/schedule.js" {
  interface Schedule {
    /** By product; absent for one that is not for sale. */
    reserveSoldMw?: ReserveMw;
  }
}

declare module "../common/audit.js" {
  interface SystemState {
    reserves: ReserveState[];
  }
}

export interface ReserveState {
  requiredMw: number[];
  heldMw: number[];
  soldMw: number[];
  /** What other products count toward this one. Absent if none does. */
  countedMw?: number[];
  /** Held, less sold, plus counted. */
  servedMw: number[];
  shortfallMw: number[];
}

const SOLD = measure("maxSaleMw", "what is sold");
const SOLD_OF_HELD = measure("salePrice", "what is sold, which must be held,");
const SOLD_IN_BLOCK = measure("saleBlockHours", "what is sold, which must not change within a block,");
const SOLD_FIRST = measure("firstSaleMw", "what is sold");

export const verifier: PartVerifier = {
  resources: none,
  quantities: {
    heldMw: ({ state }, product) => state.reserves[product].heldMw,
    soldMw: ({ state }, product) => state.reserves[product].soldMw,
  },
  state: ({ scenario, schedule, state }) => ({ reserves: reserveStatesOf(scenario, schedule, state.resources) }),

  verify(check, audit) {
    for (const [product, reserve] of (audit.scenario.reserves ?? []).entries()) {
      const state = audit.state.reserves[product];
      verifyShares(check, audit, reserve, product);
      check.about("Reserve", reserve.id);
      if (audit.schedule.reserveSoldMw?.[product] || reserve.firstSaleMw)
        verifySales(check, reserve, state, calendarOf(audit.scenario));
      if (reserve.shortfallCost === undefined) verifyRequirement(check, reserve, state);
    }
  },

  charge(bill, { scenario: { reserves = [], units }, state }) {
    for (const [product, { shortfallCost, salePrice }] of reserves.entries()) {
      bill.chargeEnergy("penalties", state.reserves[product].shortfallMw.map(beyondRounding), shortfallCost);
      bill.chargeEnergy("reserveSales", state.reserves[product].soldMw, salePrice, -1);
    }
    if (!reserves.some(({ offers }) => offers)) return;
    for (const [index, { id, reserveMw }] of state.resources.entries()) {
      const before = bill.costs.reserveOffers ?? 0;
      for (const [product, { offers = {} }] of reserves.entries()) {
        bill.about(id).chargeEnergy("reserveOffers", reserveMw?.[product] ?? [], ownValue(offers, id)?.cost);
      }
      // The units come first among the resources.
      if (index < units.length) bill.units[index].cost += (bill.costs.reserveOffers ?? 0) - before;
    }
  },
};

/** The reserve of one direction that a resource holds in a period: all of it, or each share times a weight. */
export function heldMw(
  held: ReserveMw,
  reserves: ScenarioReserve[],
  direction: "up" | "down",
  t: number,
  weightOf?: (reserve: ScenarioReserve) => number,
): number {
  let sumMw = 0;
  for (let product = 0; product < reserves.length; product++) {
    const mw = held[product];
    if (mw && (reserves[product].direction ?? "up") === direction)
      sumMw += mw[t] * (weightOf?.(reserves[product]) ?? 1);
  }
  return sumMw;
}

export function reserveStatesOf(
  scenario: Scenario,
  { units, reserveSoldMw }: Schedule,
  resources: ScheduledResource[],
): ReserveState[] {
  const { reserves = [] } = scenario;
  const demandMw = reserves.length > 0 ? totalDemandOf(scenario) : [];
  const electricIds = reserves.some(({ coverLargestUnit }) => coverLargestUnit) ? electricUnitIds(scenario) : undefined;
  const electric = units.filter((_, index) => electricIds?.has(scenario.units[index].id));
  const own = reserves.map((_, product) => {
    const shares = resources.map(({ reserveMw }) => reserveMw?.[product]).filter((share) => share !== undefined);
    const heldMw = demandMw.map((_, t) => total(shares.map((share) => share[t])));
    const soldMw = reserveSoldMw?.[product] ?? demandMw.map(() => 0);
    return { heldMw, soldMw, keptMw: heldMw.map((mw, t) => mw - soldMw[t]) };
  });
  return reserves.map(({ id, mw = 0, percentOfDemand = 0, coverLargestUnit }, product) => {
    const { heldMw, soldMw, keptMw } = own[product];
    const others = [...reserves.keys()].filter((other) => reserves[other].countsToward?.includes(id));
    const countedMw =
      others.length > 0 ? demandMw.map((_, t) => total(others.map((k) => own[k].keptMw[t]))) : undefined;
    const servedMw = keptMw.map((kept, t) => kept + (countedMw?.[t] ?? 0));
    const requiredMw = demandMw.map((demand, t) => {
      let mostMw = Math.max(valueAt(mw, t), (demand * valueAt(percentOfDemand, t)) / 100);
      for (const unit of coverLargestUnit ? electric : []) {
        let lostMw = unit.mw[t] + (unit.reserveMw[product]?.[t] ?? 0);
        for (const other of others) lostMw += unit.reserveMw[other]?.[t] ?? 0;
        mostMw = Math.max(mostMw, lostMw);
      }
      return mostMw;
    });
    const shortfallMw = requiredMw.map((required, t) => Math.max(0, required - servedMw[t]));
    return { requiredMw, heldMw, soldMw, countedMw, servedMw, shortfallMw };
  });
}

function verifyShares(check: Violations, { scenario, state }: Audit, reserve: ScenarioReserve, product: number): void {
  const providerIds = providerIdsOf(scenario, reserve);
  for (const { id, reserveMw } of state.resources) {
    const shareMw = reserveMw?.[product];
    if (!shareMw) continue;
    const offeredMw = ownValue(reserve.offers ?? {}, id)?.maxMw;
    const share = measure(offeredMw === undefined ? "providers" : "offers", `the share of "${id}"`);
    const mostMw = providerIds.has(id) ? (offeredMw ?? Infinity) : 0;
    check.about("Reserve", reserve.id, id);
    for (let t = 0; t < shareMw.length; t++) check.between(share, 0, shareMw[t], valueAt(mostMw, t), t);
  }
}

function verifySales(
  check: Violations,
  reserve: ScenarioReserve,
  { heldMw, soldMw }: ReserveState,
  calendar: Calendar,
): void {
  const { salePrice, maxSaleMw = salePrice === undefined ? 0 : Infinity, firstSaleMw } = reserve;
  if (firstSaleMw !== undefined) check.between(SOLD_FIRST, firstSaleMw, soldMw[0], firstSaleMw, 0);
  for (const { from, to } of spansOf(calendar, saleHoursOf(reserve))) {
    if (from > 0 || firstSaleMw === undefined) checkLot(check, "saleLotMw", soldMw[from], reserve.saleLotMw, from);
    for (let t = from; t < to; t++) {
      check.between(SOLD, 0, soldMw[t], valueAt(maxSaleMw, t), t);
      check.atMost(SOLD_OF_HELD, soldMw[t], heldMw[t], t);
      check.between(SOLD_IN_BLOCK, soldMw[from], soldMw[t], soldMw[from], t);
    }
  }
}

function verifyRequirement(check: Violations, reserve: ScenarioReserve, state: ReserveState): void {
  const { mw = 0, coverLargestUnit, salePrice } = reserve;
  const what = salePrice === undefined ? "what is held" : "what is held and not sold";
  for (const [t, required] of state.requiredMw.entries()) {
    if (required === 0) continue;
    const larger = coverLargestUnit ? "coverLargestUnit" : "percentOfDemand";
    check.atLeast(measure(required > valueAt(mw, t) ? larger : "mw", what), state.servedMw[t], required, t);
  }
}
