import { highest, valueAt } from "../../core/fields.js";
import { beyondRounding } from "../../core/schedule.js";
import { measure, tolerance, type Violations } from "../../core/violations.js";
import { limitOf, lossIdOf } from "../../network/input.js";
import type { Audit, ScheduledResource } from "../common/audit.js";
import { busDemandOf } from "../common/demand.js";
import type { PartVerifier } from "../part.js";
import { noFields } from "../part.js";

declare module "../../core/schedule.js" {
  interface Schedule {
    /** By line; absent for a line with a reactance. */
    linkMw: (number[] | undefined)[];
    /** By line; absent for one that is no phase shifter. */
    shiftMw?: (number[] | undefined)[];
    /** By bus. */
    unservedMw: number[][];
    surplusMw: number[][];
  }
}

const SUPPLY = measure("balance", "supply");
const UNSERVED = measure("unservedEnergyCost", "the demand that is shed");
const SURPLUS = measure("surplusEnergyCost", "the surplus that is dumped");
const FLOW = measure("limitMw", "its flow");
const REVERSE_FLOW = measure("reverseLimitMw", "its flow");
const WHILE_OUT = measure("inService", "its flow while it is out");
const MIN_SHIFT = measure("minShiftMw", "its phase shift");
const MAX_SHIFT = measure("maxShiftMw", "its phase shift");
const FLOW_AFTER_LOSS = measure("emergencyLimitMw", "its flow");

export const verifier: PartVerifier = {
  /** A link's two ends. */
  resources: ({ network }, { linkMw }) =>
    (network?.lines ?? []).flatMap(({ id, from, to, lossFactor = 0 }, line) => {
      const endAt = (bus: string, sign: number): ScheduledResource => ({
        id,
        bus,
        isLine: true,
        mw: (linkMw[line] ?? []).map((mw) => sign * mw * (sign * mw > 0 ? 1 - lossFactor : 1)),
      });
      return linkMw[line] ? [endAt(from, -1), endAt(to, 1)] : [];
    }),
  quantities: {
    flowMw: ({ state }, line) => state.lines[line].flowMw,
    shiftMw: ({ schedule, state }, line) => schedule.shiftMw?.[line] ?? state.injectionMw.map(() => 0),
  },

  verify(check, audit) {
    verifySlack(check, audit);
    verifyBalance(check, audit);
    verifyLines(check, audit);
  },

  charge(bill, { scenario, schedule, state }) {
    for (const mw of schedule.unservedMw) bill.chargeEnergy("penalties", mw, scenario.unservedEnergyCost);
    for (const mw of schedule.surplusMw) bill.chargeEnergy("penalties", mw, scenario.surplusEnergyCost);
    for (const [line, { overloadCost, emergencyOverloadCost, flowCost }] of (scenario.network?.lines ?? []).entries()) {
      if (flowCost) bill.chargeEnergy("links", state.lines[line].flowMw.map(Math.abs), flowCost);
      if (overloadCost) bill.chargeEnergy("penalties", state.lines[line].overloadMw.map(beyondRounding), overloadCost);
      const { lossesOverloadMw } = state.lines[line];
      if (lossesOverloadMw) bill.chargeEnergy("penalties", lossesOverloadMw, emergencyOverloadCost);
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
function verifyBalance(check: Violations, { scenario, state }: Audit): void {
  const demandMw = busDemandOf(scenario);
  for (const [t, injections] of state.injectionMw.entries()) {
    const islandOfBus = state.islandOfBus[t];
    const islandCount = 1 + highest(islandOfBus);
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

function verifyLines(check: Violations, { scenario: { network }, schedule, state }: Audit): void {
  for (const [index, line] of (network?.lines ?? []).entries()) {
    const { id, inService, minShiftMw = 0, maxShiftMw = 0, overloadCost } = line;
    const { flowMw, worstLoss, overloadMw } = state.lines[index];
    const shiftMw = schedule.shiftMw?.[index];
    check.about("Line", id);
    for (let t = 0; t < flowMw.length; t++) {
      if (inService !== undefined && valueAt(inService, t) === 0)
        check.atMost(WHILE_OUT, Math.abs(flowMw[t]) + Math.abs(shiftMw?.[t] ?? 0), 0, t);
      else if (shiftMw || minShiftMw || maxShiftMw) {
        check.atLeast(MIN_SHIFT, shiftMw?.[t] ?? 0, valueAt(minShiftMw, t), t);
        check.atMost(MAX_SHIFT, shiftMw?.[t] ?? 0, valueAt(maxShiftMw, t), t);
      }
      const allowedMw = tolerance(flowMw[t]);
      if (overloadCost !== undefined || overloadMw[t] <= allowedMw) continue;
      const isReverse = flowMw[t] < 0 && line.reverseLimitMw !== undefined;
      check.atMost(
        isReverse ? REVERSE_FLOW : FLOW,
        Math.abs(flowMw[t]),
        valueAt(limitOf(line, !isReverse, false), t),
        t,
        allowedMw,
      );
      const loss = worstLoss[t];
      if (!network || !loss || line.emergencyOverloadCost !== undefined) continue;
      if (Math.abs(loss.flowMw) <= loss.limitMw + allowedMw) continue;
      check.add(FLOW_AFTER_LOSS, Math.abs(loss.flowMw), loss.limitMw, t, lossIdOf(network, loss.loss));
    }
  }
}
