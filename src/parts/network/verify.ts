import { valueAt } from "../../core/fields.js";
import { beyondRounding } from "../../core/schedule.js";
import { measure, tolerance, type Violations } from "../../core/violations.js";
import type { Audit } from "../common/audit.js";
import { busDemandOf } from "../common/demand.js";
import type { PartVerifier } from "../part.js";
import { noFields, none } from "../part.js";

declare module "../../core/schedule.js" {
  interface Schedule {
    /** By line; absent for a line with a reactance. */
    linkMw: (number[] | undefined)[];
    /** By bus. */
    unservedMw: number[][];
    surplusMw: number[][];
  }
}

const SUPPLY = measure("balance", "supply");
const UNSERVED = measure("unservedEnergyCost", "the demand that is shed");
const SURPLUS = measure("surplusEnergyCost", "the surplus that is dumped");
const FLOW = measure("limitMw", "its flow");
const FLOW_AFTER_LOSS = measure("emergencyLimitMw", "its flow");

export const verifier: PartVerifier = {
  resources: none,
  quantities: { flowMw: ({ state }, line) => state.lines[line].flowMw },

  verify(check, audit) {
    verifySlack(check, audit);
    verifyBalance(check, audit);
    verifyLines(check, audit);
  },

  charge(bill, { scenario, schedule, state }) {
    for (const mw of schedule.unservedMw) bill.chargeEnergy("penalties", mw, scenario.unservedEnergyCost);
    for (const mw of schedule.surplusMw) bill.chargeEnergy("penalties", mw, scenario.surplusEnergyCost);
    for (const [line, { overloadCost }] of (scenario.network?.lines ?? []).entries()) {
      if (overloadCost) bill.chargeEnergy("penalties", state.lines[line].overloadMw.map(beyondRounding), overloadCost);
    }
  },
  state: noFields,
};

function verifySlack(check: Violations, { scenario, schedule: { unservedMw, surplusMw } }: Audit): void {
  const mayShed = scenario.unservedEnergyCost !== undefined;
  const mostSurplusMw = scenario.surplusEnergyCost === undefined ? 0 : Infinity;
  check.about("The system");
  for (const [bus, demandMw] of busDemandOf(scenario).entries()) {
    if (scenario.network) check.about("Bus", scenario.network.buses[bus].id);
    for (let t = 0; t < demandMw.length; t++) {
      check.between(UNSERVED, 0, unservedMw[bus][t], mayShed ? Math.max(0, demandMw[t]) : 0, t);
      check.between(SURPLUS, 0, surplusMw[bus][t], mostSurplusMw, t);
    }
  }
}

/** In each island, supply (net of all that is no fixed demand) equals fixed demand. */
function verifyBalance(check: Violations, { scenario, state: { injectionMw, islandOfBus } }: Audit): void {
  const demandMw = busDemandOf(scenario);
  const islandCount = 1 + islandOfBus.reduce((last, island) => Math.max(last, island), 0);
  for (const [t, injections] of injectionMw.entries()) {
    const imbalanceMw = new Float64Array(islandCount);
    const islandDemandMw = new Float64Array(islandCount);
    let sizeMw = 0;
    for (let bus = 0; bus < injections.length; bus++) {
      imbalanceMw[islandOfBus[bus]] += injections[bus];
      islandDemandMw[islandOfBus[bus]] += demandMw[bus][t];
      sizeMw += Math.abs(demandMw[bus][t]);
    }
    for (const [island, mw] of imbalanceMw.entries()) {
      if (Math.abs(mw) <= tolerance(sizeMw / 100)) continue;
      if (islandCount === 1 || !scenario.network) check.about("The system");
      else check.about("The island of bus", scenario.network.buses[islandOfBus.indexOf(island)].id);
      check.add(SUPPLY, islandDemandMw[island] + mw, islandDemandMw[island], t);
    }
  }
}

function verifyLines(check: Violations, { scenario, state }: Audit): void {
  const lines = scenario.network?.lines ?? [];
  for (const [line, { id, limitMw = Infinity, emergencyLimitMw = limitMw, overloadCost }] of lines.entries()) {
    if (overloadCost !== undefined) continue;
    const { flowMw, worstLoss, overloadMw } = state.lines[line];
    for (let t = 0; t < flowMw.length; t++) {
      const allowedMw = tolerance(flowMw[t]);
      if (overloadMw[t] <= allowedMw) continue;
      check.about("Line", id);
      check.atMost(FLOW, Math.abs(flowMw[t]), valueAt(limitMw, t), t, allowedMw);
      const loss = worstLoss[t];
      if (!loss || Math.abs(loss.flowMw) <= valueAt(emergencyLimitMw, t) + allowedMw) continue;
      check.add(FLOW_AFTER_LOSS, Math.abs(loss.flowMw), valueAt(emergencyLimitMw, t), t, lines[loss.lostLine].id);
    }
  }
}
