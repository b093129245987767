import { valueAt } from "../../core/fields.js";
import type { Audit } from "../common/audit.js";
import { periodCountOf } from "../common/scenario.js";
import type { PartVerifier } from "../part.js";
import { none } from "../part.js";
import { alongPoints } from "../units/cost.js";
import { startsOf } from "../units/verify.js";

declare module "../common/audit.js" {
  interface SystemState {
    /** By unit, then period; absent for a unit with no fuel. */
    unitFuelUsed: (number[] | undefined)[];
    /** By fuel, then period. */
    fuels: { used: number[]; emissions: number[] }[];
  }
}

/** Fuel follows from output and starts, so a schedule cannot break a rule of it. */
export const verifier: PartVerifier = {
  resources: none,
  quantities: {
    used: ({ state }, index) => state.fuels[index].used,
    emissions: ({ state }, index) => state.fuels[index].emissions,
  },

  state(audit) {
    const { units, fuels = [] } = audit.scenario;
    const unitFuelUsed = units.map(({ fuel }, index) => (fuel === undefined ? undefined : fuelUsedBy(audit, index)));
    const usedById = new Map(fuels.map(({ id }) => [id, new Array<number>(periodCountOf(audit.scenario)).fill(0)]));
    for (const [index, amounts] of unitFuelUsed.entries()) {
      const used = usedById.get(units[index].fuel ?? "");
      for (let t = 0; used && amounts && t < used.length; t++) used[t] += amounts[t];
    }
    return {
      unitFuelUsed,
      fuels: fuels.map(({ id, emissions = 0 }) => {
        const used = usedById.get(id) ?? [];
        return { used, emissions: used.map((amount, t) => amount * valueAt(emissions, t)) };
      }),
    };
  },

  verify() {},

  charge(bill, { scenario: { units, fuels = [], emissionPrice = 0 }, state }) {
    const fuelsById = new Map(fuels.map((fuel) => [fuel.id, fuel]));
    for (const [index, used] of state.unitFuelUsed.entries()) {
      const { price = 0, emissions = 0 } = fuelsById.get(units[index].fuel ?? "") ?? {};
      for (let t = 0; used && t < used.length; t++) {
        bill.chargeUnit(index, "fuel", t, used[t] * valueAt(price, t));
        bill.chargeUnit(index, "emissions", t, used[t] * valueAt(emissions, t) * valueAt(emissionPrice, t));
      }
    }
  },
};

function fuelUsedBy({ scenario, schedule, state, periodHours }: Audit, index: number): number[] {
  const unit = scenario.units[index];
  const { heatRate = 0, fuelCurve, startupFuel = 0 } = unit;
  const { on, mw } = schedule.units[index];
  const starts = startupFuel === 0 ? undefined : startsOf(unit, on, state.plantOfUnit.get(index));
  return mw.map((outputMw, t) => {
    if (!on[t]) return 0;
    const hourly = fuelCurve ? alongPoints(fuelCurve, "fuel", outputMw, t) : valueAt(heatRate, t) * outputMw;
    return hourly * periodHours + startupFuel * (starts?.[t] ?? 0);
  });
}
