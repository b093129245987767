import type { Span } from "../core/blocks.js";
import type { Series } from "../core/fields.js";
import { highest, total, valueAt } from "../core/fields.js";
import { itemsOf } from "../core/lists.js";
import { tidy, tidyMoney, tidySum } from "../core/schedule.js";
import { ELECTRICITY, periodHoursOf } from "../parts/common/demand.js";
import { monthsOf, scheduledPeriodsOf } from "../parts/common/display/periods.js";
import { View } from "../parts/common/display/view.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Figures, SpanTotals, Totals } from "../parts/common/totals-schema.js";
import { LISTS, PARTS } from "../parts/index.js";
import { futuresOf } from "../scenario/futures/futures.js";
import { accountsOf, congestionRentsOf, costsByIdOf } from "./accounts.js";
import { resultInFuture } from "./futures/to-result.js";

type Sums = Partial<Figures>;

/** The fields by which resources of any kind give their group and their size. */
interface Item {
  id: string;
  group?: string;
  maxMw?: Series;
  maxDischargeMw?: Series;
}

/** One account of one future. */
interface Entry {
  id: string;
  group: string;
  carrier: string;
  capacityMw?: number;
  /** Whether `capacityMw` limits what it takes, as a converter's does. */
  isSizedByIntake: boolean;
  amountsIn(span: Span): Sums;
}

export function withTotals(scenario: Scenario, result: Result): Result {
  return scheduledPeriodsOf(result) > 0 ? { ...result, totals: totalsOf(scenario, result) } : result;
}

/** For a result with a schedule. */
export function totalsOf(scenario: Scenario, result: Result): Totals {
  const periodCount = scheduledPeriodsOf(result);
  const months = monthsOf(scenario, periodCount);
  const tallies = [{ from: 0, to: periodCount }, ...months].map((span) => new Tally(span, scenario));
  const futures = futuresOf(scenario);
  const outcomes = result.futures?.map((future, index) => ({
    probability: future.probability,
    view: new View(futures[index].scenario, resultInFuture(result, future)),
  })) ?? [{ probability: 1, view: new View(scenario, result) }];
  for (const { probability, view } of outcomes) {
    const [entries, rents] = [entriesOf(view), congestionRentsOf(view)];
    for (const tally of tallies) tally.add(probability, entries, rents);
  }
  const [whole, ...byMonth] = tallies.map((tally) => tally.totals(result.prices !== undefined));
  return { ...whole, months: months.map(({ month }, index) => ({ month, ...byMonth[index] })) };
}

function entriesOf(view: View): Entry[] {
  const { scenario, result, periodHours } = view;
  const items = new Map(
    LISTS.filter(({ resource }) => resource).flatMap((list) =>
      itemsOf<Item>(scenario, list).map((item) => [item.id, { ...item, group: item.group || list.name }]),
    ),
  );
  const units = new Map(result.units.map((unit, index) => [unit.id, { ...unit, fuel: scenario.units[index].fuel }]));
  const emissionRates = new Map(scenario.fuels?.map(({ id, emissions = 0 }) => [id, emissions]));
  const curtailed = new Map(
    PARTS.flatMap(({ report }) => report.powers(view)).map((power) => [power.id, power.curtailedMw]),
  );
  const costs = costsByIdOf(view);
  return accountsOf(view).map(({ id, carrier, isFirst, mw, revenue }) => {
    const { group = "", maxMw, maxDischargeMw } = items.get(id) ?? {};
    const size = isFirst ? (maxDischargeMw ?? maxMw) : undefined;
    const [unit, cost, curtailedMw] = isFirst ? [units.get(id), costs.get(id), curtailed.get(id)] : [];
    const takes = mw.some((value) => value < 0);
    const emissionRate = emissionRates.get(unit?.fuel ?? "") ?? 0;
    const amountsIn = ({ from, to }: Span): Sums => {
      const over = (amountIn: (t: number) => number): number => {
        let amount = 0;
        for (let t = from; t < to; t++) amount += amountIn(t);
        return amount;
      };
      return {
        energyMwh: periodHours * over((t) => Math.max(0, mw[t])),
        takenMwh: takes ? periodHours * over((t) => Math.max(0, -mw[t])) : undefined,
        curtailedMwh: curtailedMw && periodHours * over((t) => curtailedMw[t]),
        cost: cost ? over((t) => cost[t]) : 0,
        revenue: revenue && over((t) => revenue[t]),
        starts: unit?.starts.filter(({ periodIndex }) => periodIndex >= from && periodIndex < to).length,
        hoursOn: unit && periodHours * over((t) => unit.on[t]),
        emissions: unit?.fuelUsed && over((t) => (unit.fuelUsed?.[t] ?? 0) * valueAt(emissionRate, t)),
      };
    };
    const isSizedByIntake = takes && maxDischargeMw === undefined && mw.every((value) => value <= 0);
    return {
      id,
      group,
      carrier,
      capacityMw: size === undefined ? undefined : highest(size),
      isSizedByIntake,
      amountsIn,
    };
  });
}

function addTo(sums: Sums, amounts: Sums, weight = 1): void {
  for (const name of Object.keys(amounts) as (keyof Sums)[]) {
    const amount = amounts[name];
    if (amount !== undefined) sums[name] = (sums[name] ?? 0) + weight * amount;
  }
}

/** The expected sums over one span of periods. */
class Tally {
  readonly #rows = new Map<string, { entry: Entry; sums: Sums }>();
  readonly #rents: number[] = [];

  constructor(
    private readonly span: Span,
    private readonly scenario: Scenario,
  ) {}

  add(probability: number, entries: Entry[], rents: number[][]): void {
    for (const entry of entries) {
      const key = JSON.stringify([entry.id, entry.carrier]);
      const row = this.#rows.get(key) ?? { entry, sums: {} };
      this.#rows.set(key, row);
      if ((entry.capacityMw ?? 0) > (row.entry.capacityMw ?? 0)) row.entry = entry;
      addTo(row.sums, entry.amountsIn(this.span), probability);
    }
    for (const [line, rent] of rents.entries())
      this.#rents[line] = (this.#rents[line] ?? 0) + probability * total(rent.slice(this.span.from, this.span.to));
  }

  totals(isPriced: boolean): SpanTotals {
    const { scenario, span } = this;
    const hours = (span.to - span.from) * periodHoursOf(scenario);
    const plantOfMode = new Map(scenario.plants?.flatMap(({ id, modes }) => modes.map((mode) => [mode, id])));
    const figuresOf = (rows: { entry: Entry; sums: Sums }[]): Figures => {
      const all: Sums = {};
      // A plant runs in one mode at a time, so it is as large as its largest.
      const capacitiesMw = new Map<string, number>();
      let usedMwh = 0;
      for (const { entry, sums } of rows) {
        addTo(all, sums);
        if (!entry.capacityMw) continue;
        const asset = plantOfMode.get(entry.id) ?? entry.id;
        capacitiesMw.set(asset, Math.max(entry.capacityMw, capacitiesMw.get(asset) ?? 0));
        usedMwh += (entry.isSizedByIntake ? sums.takenMwh : sums.energyMwh) ?? 0;
      }
      if (capacitiesMw.size > 0) all.capacityFactor = usedMwh / (hours * total([...capacitiesMw.values()]));
      return Object.fromEntries(Object.entries(all).map(([name, value]) => [name, tidySum(value)])) as Figures;
    };
    const rows = [...this.#rows.values()];
    const byGroup = new Map<string, typeof rows>();
    for (const row of rows) {
      const key = JSON.stringify([row.entry.group, row.entry.carrier]);
      if (!byGroup.get(key)?.push(row)) byGroup.set(key, [row]);
    }
    return {
      resources: rows.map((row) => ({
        id: row.entry.id,
        group: row.entry.group,
        carrier: row.entry.carrier,
        ...figuresOf([row]),
      })),
      groups: [...byGroup.values()].map((members) => ({
        group: members[0].entry.group,
        carrier: members[0].entry.carrier,
        ...figuresOf(members),
      })),
      lines: (scenario.network?.lines ?? [])
        .map(({ id }, line) => ({ id, congestionRent: tidy(this.#rents[line] ?? 0, 4) }))
        .filter(({ congestionRent }) => congestionRent !== 0),
      curtailedMwh: tidySum(
        total(rows.map(({ entry, sums }) => (entry.carrier === ELECTRICITY ? (sums.curtailedMwh ?? 0) : 0))),
      ),
      ...(isPriced && { congestionRent: tidyMoney(total(this.#rents)) }),
    };
  }
}
