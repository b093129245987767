import { total, valueAt } from "../../scenario/fields.js";
import type { Scenario } from "../../scenario/schema.js";
import { totalDemandOf } from "../../scenario/system.js";
import { beyondRounding, type ReserveMw, type Schedule } from "../../schedule/schedule.js";
import type { Audit, ScheduledResource } from "../../schedule/system-state.js";
import { measure, type Violations } from "../../schedule/violations.js";
import type { PartVerifier } from "../part.js";
import type { ScenarioReserve } from "./schema.js";

declare module "../../schedule/system-state.js" {
  interface SystemState {
    reserves: ReserveState[];
  }
}

export interface ReserveState {
  requiredMw: number[];
  heldMw: number[];
  shortfallMw: number[];
}

export const verifier: PartVerifier = {
  state: ({ scenario, schedule, state }) => ({ reserves: reserveStatesOf(scenario, schedule, state.resources) }),

  verify(check, audit) {
    for (const [product, reserve] of (audit.scenario.reserves ?? []).entries()) {
      verifyShares(check, audit, reserve, product);
      if (reserve.shortfallCost === undefined) verifyRequirement(check, reserve, audit.state.reserves[product]);
    }
  },

  charge(bill, { scenario, state }) {
    for (const [product, { shortfallCost }] of (scenario.reserves ?? []).entries()) {
      bill.chargeEnergy("penalties", state.reserves[product].shortfallMw.map(beyondRounding), shortfallCost);
    }
  },
};

/** All the reserve of one direction that a resource holds in a period. */
export function heldMw(held: ReserveMw, reserves: ScenarioReserve[], direction: "up" | "down", t: number): number {
  let sumMw = 0;
  for (let product = 0; product < reserves.length; product++) {
    const mw = held[product];
    if (mw && (reserves[product].direction ?? "up") === direction) sumMw += mw[t];
  }
  return sumMw;
}

export function reserveStatesOf(
  scenario: Scenario,
  { units }: Schedule,
  resources: ScheduledResource[],
): ReserveState[] {
  const { reserves = [] } = scenario;
  const demandMw = reserves.length > 0 ? totalDemandOf(scenario) : [];
  return reserves.map(({ mw = 0, percentOfDemand = 0, coverLargestUnit }, product) => {
    const shares = resources.map(({ reserveMw }) => reserveMw?.[product]).filter((share) => share !== undefined);
    const heldMw = demandMw.map((_, t) => total(shares.map((share) => share[t])));
    const requiredMw = demandMw.map((demand, t) => {
      let mostMw = Math.max(valueAt(mw, t), (demand * valueAt(percentOfDemand, t)) / 100);
      for (const unit of coverLargestUnit ? units : []) {
        mostMw = Math.max(mostMw, unit.mw[t] + (unit.reserveMw[product]?.[t] ?? 0));
      }
      return mostMw;
    });
    return { requiredMw, heldMw, shortfallMw: requiredMw.map((required, t) => Math.max(0, required - heldMw[t])) };
  });
}

function verifyShares(check: Violations, { scenario, state }: Audit, reserve: ScenarioReserve, product: number): void {
  const providerIds = new Set(reserve.providers);
  if (!reserve.providers) for (const { id } of scenario.units) providerIds.add(id);
  for (const { id, reserveMw } of state.resources) {
    const shareMw = reserveMw?.[product];
    if (!shareMw) continue;
    const share = measure("providers", `the share of "${id}"`);
    const mostMw = providerIds.has(id) ? Infinity : 0;
    check.about("Reserve", reserve.id, id);
    for (let t = 0; t < shareMw.length; t++) check.between(share, 0, shareMw[t], mostMw, t);
  }
}

function verifyRequirement(check: Violations, reserve: ScenarioReserve, { heldMw, requiredMw }: ReserveState): void {
  const { id, mw = 0, coverLargestUnit } = reserve;
  check.about("Reserve", id);
  for (const [t, required] of requiredMw.entries()) {
    const larger = coverLargestUnit ? "coverLargestUnit" : "percentOfDemand";
    const rule = required > valueAt(mw, t) ? larger : "mw";
    check.atLeast(measure(rule, "what is held"), heldMw[t], required, t);
  }
}
