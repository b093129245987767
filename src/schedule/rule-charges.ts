import { ownValue, total, valueAt } from "../core/fields.js";
import { itemsOf, rulesOf } from "../core/lists.js";
import type { Prices } from "../core/schedule.js";
import { periodHoursOf } from "../parts/common/demand.js";
import type { Scenario } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import { sharesByProduct } from "../parts/reserves/shares.js";
import { heldMw } from "../parts/reserves/verify.js";
import type { UnitResult } from "../parts/units/result-schema.js";

/** A linear rule's term, with what one more of its quantity costs in each period at the rule's shadow price, $. */
interface Charge {
  id: string;
  quantity: string;
  price: number[];
}

function chargesOf(scenario: Scenario, prices: Prices): Charge[] {
  return LISTS.flatMap((list) =>
    rulesOf(scenario, list).flatMap(({ terms }, index) => {
      const rulePrice = itemsOf<number[]>(prices, list)[index];
      return terms.map(({ id, quantity, factor = 1 }) => ({
        id,
        quantity,
        price: rulePrice.map((price, t) => price * valueAt(factor, t)),
      }));
    }),
  );
}

/** By period: what all linear rules charge for one more of a quantity, $. */
export function quantityCharger(scenario: Scenario, prices: Prices): (id: string, quantity: string) => number[] {
  const charges = chargesOf(scenario, prices);
  return (id, quantity) => {
    const own = charges.filter((charge) => charge.id === id && charge.quantity === quantity);
    return prices.buses[0].map((_, t) => total(own.map(({ price }) => price[t])));
  };
}

/** By unit: what all linear rules, and the lines after its loss, charge its schedule, $. */
export function unitChargesOf(scenario: Scenario, units: UnitResult[], prices: Prices): number[] {
  const charges = chargesOf(scenario, prices);
  const lossCostOf = ({ mw }: UnitResult, index: number): number =>
    periodHoursOf(scenario) * total(prices.unitLosses?.[index]?.map((price, t) => price * mw[t]) ?? []);
  return units.map(
    (unit, index) =>
      lossCostOf(unit, index) +
      total(
        charges.map(({ id, quantity, price }) =>
          total(partOf(scenario, index, unit, id, quantity).map((amount, t) => amount * price[t])),
        ),
      ),
  );
}

/** By period: a unit's part in a quantity, which is its own, its fuel's or a reserve's. Empty if it has none. */
function partOf(scenario: Scenario, index: number, unit: UnitResult, id: string, quantity: string): number[] {
  if (id === scenario.units[index].fuel && (quantity === "used" || quantity === "emissions")) {
    const perUnit = quantity === "used" ? 1 : (scenario.fuels?.find((fuel) => fuel.id === id)?.emissions ?? 0);
    return (unit.fuelUsed ?? []).map((used, t) => used * valueAt(perUnit, t));
  }
  if (quantity === "heldMw") return ownValue(unit.reserveMw, id) ?? [];
  if (id !== unit.id) return [];
  if (quantity.endsWith("ReserveMw")) {
    const direction = quantity === "upReserveMw" ? "up" : "down";
    return unit.on.map((_, t) =>
      heldMw(sharesByProduct(scenario, unit.reserveMw), scenario.reserves ?? [], direction, t),
    );
  }
  if (quantity === "mw" || quantity === "on") return unit[quantity];
  if (quantity === "mwh") return unit.mw.map((mw) => mw * periodHoursOf(scenario));
  const startPeriods = new Set(unit.starts.map(({ periodIndex }) => periodIndex));
  return quantity === "starts" ? unit.on.map((_, t) => Number(startPeriods.has(t))) : [];
}
