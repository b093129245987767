import { valueAt } from "../core/fields.js";
import { carrierFinder } from "../parts/common/demand.js";
import type { View } from "../parts/common/display/view.js";
import type { Scenario } from "../parts/common/scenario.js";
import { withStartsShownIn } from "../parts/units/off-curves.js";
import { firstPeriods } from "../scenario/slice.js";
import { billOf } from "./cost.js";
import { resourcesOf, systemStateOf } from "./system-state.js";
import { scheduleIn } from "./to-result.js";

/** What one resource gives and earns in one carrier, by period. */
export interface Account {
  id: string;
  carrier: string;
  /** A resource's first account has its reserve, and stands for it where a figure has no carrier. */
  isFirst: boolean;
  /** Below 0 it takes. */
  mw: number[];
  revenue?: number[];
}

/** The scenario as far as the result's schedule reaches. */
function scheduledPartOf({ scenario, result, periodCount }: View): Scenario {
  return firstPeriods(withStartsShownIn(scenario, result), periodCount);
}

export function accountsOf(view: View): Account[] {
  const { result, periodHours } = view;
  const scenario = scheduledPartOf(view);
  const carrierOf = carrierFinder(scenario);
  const reservePrices = (scenario.reserves ?? []).map(({ id }) => result.prices?.reserves[id]);
  const byId = new Map<string, Account[]>();
  for (const { id, bus, isLine, mw, reserveMw = [] } of resourcesOf(scenario, scheduleIn(result, scenario))) {
    if (isLine) continue;
    const price = view.priceAt(bus);
    const revenue =
      result.prices &&
      mw.map((value, t) => {
        let hourly = value * valueAt(price, t);
        for (let k = 0; k < reserveMw.length; k++) hourly += (reserveMw[k]?.[t] ?? 0) * (reservePrices[k]?.[t] ?? 0);
        return hourly * periodHours;
      });
    const own = byId.get(id) ?? [];
    byId.set(id, own);
    const same = own.find(({ carrier }) => carrier === carrierOf(bus));
    if (!same) own.push({ id, carrier: carrierOf(bus), isFirst: own.length === 0, mw, revenue });
    else
      Object.assign(same, {
        mw: view.total([same.mw, mw]),
        revenue: revenue && view.total([same.revenue ?? [], revenue]),
      });
  }
  return [...byId.values()].flat();
}

/** By the id of each resource that costs anything, then period. */
export function costsByIdOf(view: View): Map<string, number[]> {
  const scenario = scheduledPartOf(view);
  const schedule = scheduleIn(view.result, scenario);
  // The result has the flows, which on a large grid take far longer to find than all the rest.
  const lines = view.result.lines.map(({ flowMw, overloadMw }) => ({ flowMw, overloadMw, worstLoss: [] }));
  const state = systemStateOf(scenario, schedule, { lineStates: () => lines, islandOfBus: [] });
  return billOf(scenario, schedule, state, true).costsById ?? new Map();
}

/** By line, then period: what arrives less what is sent, at the prices of its ends, $. None without prices. */
export function congestionRentsOf(view: View): number[][] {
  const { scenario, result, periodHours } = view;
  if (!result.prices) return [];
  return (scenario.network?.lines ?? []).map(({ from, to, lossFactor = 0 }, line) => {
    const [atFrom, atTo] = [view.priceAt(from), view.priceAt(to)];
    return result.lines[line].flowMw.map((mw, t) => {
      const sent = valueAt(mw >= 0 ? atFrom : atTo, t);
      const arriving = valueAt(mw >= 0 ? atTo : atFrom, t);
      return Math.abs(mw) * ((1 - lossFactor) * arriving - sent) * periodHours;
    });
  });
}
