import { total, valueAt } from "../../core/fields.js";
import type { Prices } from "../../core/schedule.js";
import { tidyMoney, tidySum } from "../../core/schedule.js";
import { combine, stitch } from "../../core/stitch.js";
import type { Audit } from "../../parts/common/audit.js";
import { busDemandOf, busFinder, totalDemandOf } from "../../parts/common/demand.js";
import type { Result, ScheduleReport } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import { isTripped } from "../../parts/units/availability.js";
import { auditOfSchedule } from "../../schedule/audit.js";
import { billOf } from "../../schedule/cost.js";
import { withAllBids, withoutBids } from "../../schedule/futures/bids.js";
import { settle } from "../../schedule/settlement.js";
import { reportUnverified } from "../../schedule/to-result.js";
import { scenarioAsKept, stitchedPricing } from "../rolling/result.js";
import { netSaleOf } from "./firm.js";
import type { Done, SimulatedStage } from "./timeline.js";

type StageResult = NonNullable<Result["stages"]>[number];
type Reported = Pick<Result, "stages" | "settlement" | "demandPayments">;

/** A stage's kept periods, joined. Its runs start from what happened, so they need not join up. */
interface Outcome {
  id: string;
  count: number;
  audit: Audit;
  prices?: Prices;
}

interface Track {
  audit: Audit;
  pricing?: Pricing;
  report: ScheduleReport;
}

/** Each period as it is in the future whose point of a firm curve has cleared. */
function asCleared(tracks: Track[], likeliest: number, cleared: number[]): Track {
  const chosen = <Value>(values: Value[]): Value =>
    combine(values, (series) => cleared.map((track, t) => series[track][t]));
  const audit = auditOfSchedule(tracks[likeliest].audit.scenario, chosen(tracks.map((track) => track.audit.schedule)));
  const pricings = tracks.flatMap(({ pricing }) => pricing ?? []);
  return {
    audit,
    pricing: pricings.length === tracks.length ? chosen(pricings) : undefined,
    report: {
      ...reportUnverified(audit.scenario, audit.schedule, audit.state),
      periodCosts: chosen(tracks.map(({ report }) => report.periodCosts ?? [])),
    },
  };
}

/** Each stage's schedule and prices, and the payments between them over the periods that have happened. */
export function reportStages(
  actual: Scenario,
  stages: (SimulatedStage & { done: Done[] })[],
  result: Result,
): Reported {
  const solvedPeriods = result.rolling?.periodsSolved ?? 0;
  const outcomes: Outcome[] = [];
  const reports = stages.flatMap(({ given: { id, firm = [] }, stage, count, done }, level) => {
    if (done.length === 0) return [];
    const { list, likeliest } = stage.tracks;
    const keptIn = (track: number): Omit<Track, "report"> => {
      const checkpoints = done.map(({ checkpoint }) => checkpoint);
      const windows = checkpoints.map(({ window }) => window.futures?.[track] ?? window);
      const scenario = scenarioAsKept(list[track].scenario, checkpoints, track);
      const audit = auditOfSchedule(scenario, stitch(windows.map(({ schedule }) => schedule)));
      return { audit, pricing: stitchedPricing(windows) };
    };
    const reported = ({ audit, pricing }: Omit<Track, "report">, report: ScheduleReport): StageResult => {
      outcomes.push({ id, count, audit, prices: pricing?.prices });
      const { warnings, costs, profit, periodCosts = [], ...shown } = report;
      const { periodMinutes = 60 } = audit.scenario;
      return { id, periodMinutes, ...shown, periodCosts, demandMw: totalDemandOf(audit.scenario).map(tidySum) };
    };
    if (level === stages.length - 1) {
      const { outcome, lowerBound, gap, rolling, diagnosis, solver, ...report } = result;
      return reported(keptIn(0), withoutBids(report as ScheduleReport));
    }
    const tracks = list.map((_, track) => {
      const { audit, pricing } = keptIn(track);
      return { audit, pricing, report: reportUnverified(audit.scenario, audit.schedule, audit.state) };
    });
    const cleared =
      list.length === 1
        ? []
        : done.flatMap(({ run, checkpoint }) => {
            const sales = firm.flatMap((sold) => netSaleOf(sold, run, checkpoint, actual, count));
            return sales.find(({ clearedTracks }) => clearedTracks)?.clearedTracks ?? [];
          });
    const { audit, pricing, report } = cleared.length > 0 ? asCleared(tracks, likeliest, cleared) : tracks[likeliest];
    const decisions = cleared.length > 0 ? [] : done.flatMap(({ checkpoint }) => checkpoint.decision ?? []);
    // A run starts from what happened, so its curves need not be those of the joined schedule.
    for (const [index, resource] of decisions.length > 0 ? audit.state.resources.entries() : [])
      audit.state.resources[index] = { ...resource, mw: stitch(decisions.map(({ resources }) => resources[index].mw)) };
    const periodCosts =
      decisions.length > 0 ? decisions.flatMap((own) => own.periodCosts.map(tidyMoney)) : (report.periodCosts ?? []);
    const settled = pricing ? settle(audit.scenario, report, pricing) : report;
    const bids = withAllBids(
      settled,
      tracks.map((track) => track.report),
    );
    return reported({ audit, pricing }, { ...settled, ...bids, totalCost: tidyMoney(total(periodCosts)), periodCosts });
  });
  const isPriced = solvedPeriods > 0 && outcomes.every(({ prices }) => prices);
  return {
    stages: reports,
    ...(isPriced && settlementOf(actual, outcomes, stages[0].window.periods * stages[0].count)),
  };
}

function settlementOf(actual: Scenario, outcomes: Outcome[], stepPeriods: number): Reported {
  const { scenario, schedule, state, periodHours } = outcomes[outcomes.length - 1].audit;
  const periodCount = periodCountOf(scenario);
  const stepCount = Math.ceil(periodCount / stepPeriods);
  const busOf = busFinder(actual);
  type Series = (outcome: Outcome) => number[] | undefined;

  /** Adds, by stage and then step of the first, each stage's price times the change from the stage before. */
  const pay = (paid: number[][], mwIn: Series, priceIn: Series): void => {
    let before: { mw?: number[]; count: number } = { count: 1 };
    for (const [level, outcome] of outcomes.entries()) {
      const [mw, price = [], { count }] = [mwIn(outcome), priceIn(outcome), outcome];
      for (let t = 0; (mw || before.mw) && t < periodCount; t++) {
        const changeMw = (mw?.[Math.floor(t / count)] ?? 0) - (before.mw?.[Math.floor(t / before.count)] ?? 0);
        paid[level][Math.floor(t / stepPeriods)] += changeMw * price[Math.floor(t / count)] * periodHours;
      }
      before = { mw, count };
    }
  };
  const unpaid = (): number[][] => outcomes.map(() => new Array<number>(stepCount).fill(0));
  const byStage = (paid: number[][]): Record<string, number> =>
    Object.fromEntries(outcomes.map(({ id }, level) => [id, tidyMoney(total(paid[level]))]));

  const byDemand = unpaid();
  const byResource = new Map<string, number[][]>();
  for (const [index, { id, bus, isLine }] of state.resources.entries()) {
    if (isLine) continue;
    const paid = byResource.get(id) ?? unpaid();
    byResource.set(id, paid);
    pay(
      paid,
      ({ audit }) => audit.state.resources[index].mw,
      ({ prices }) => prices?.buses[busOf(bus)],
    );
    for (const product of (actual.reserves ?? []).keys()) {
      for (const account of [paid, byDemand])
        pay(
          account,
          ({ audit }) => audit.state.resources[index].reserveMw?.[product],
          ({ prices }) => prices?.reserves[product],
        );
    }
  }
  // Like a market, a product that is sold buys from its providers, in place of demand, and earns its sale price.
  const sales = (actual.reserves ?? []).flatMap(({ id, salePrice }, product) => {
    if (salePrice === undefined) return [];
    const paid = unpaid();
    for (const account of [paid, byDemand])
      pay(
        account,
        ({ audit }) => audit.state.reserves[product].soldMw.map((mw) => -mw),
        ({ prices }) => prices?.reserves[product],
      );
    const earned = periodHours * total(state.reserves[product].soldMw.map((mw, t) => mw * valueAt(salePrice, t)));
    return {
      id,
      revenue: byStage(paid),
      cost: tidyMoney(-earned),
      makeWhole: 0,
      profit: tidyMoney(total(paid.flat()) + earned),
    };
  });
  const demands = new Map(outcomes.map((outcome) => [outcome, busDemandOf(outcome.audit.scenario)]));
  for (const bus of schedule.unservedMw.keys()) {
    const servedMw: Series = (outcome) =>
      demands
        .get(outcome)
        ?.[bus].map(
          (mw, t) => mw - outcome.audit.schedule.unservedMw[bus][t] + outcome.audit.schedule.surplusMw[bus][t],
        );
    pay(byDemand, servedMw, ({ prices }) => prices?.buses[bus]);
  }

  const { costsById } = billOf(scenario, schedule, state, true);
  const units = new Map(actual.units.map((unit) => [unit.id, unit]));
  const unitIndexes = new Map(actual.units.map(({ id }, index) => [id, index]));
  const soldOn = (id: string, t: number): boolean =>
    outcomes.some(
      ({ audit, count }) => audit.schedule.units[unitIndexes.get(id) ?? -1].on[Math.floor(t / count)] === 1,
    );
  const settlement = [...byResource].map(([id, paid]) => {
    const costs = costsById?.get(id) ?? [];
    const unit = units.get(id);
    const lacks = paid[0].map((_, step) => {
      const periods = Array.from(
        { length: Math.min(stepPeriods, periodCount - step * stepPeriods) },
        (_, k) => step * stepPeriods + k,
      );
      // A unit that fails bears the cost of buying back what it sold.
      const fails = (t: number): boolean =>
        unit !== undefined && isTripped(unit, t) && (!isTripped(unit, t - 1) || soldOn(id, t));
      if (!unit || periods.some(fails)) return 0;
      return Math.max(0, total(periods.map((t) => costs[t] ?? 0)) - total(paid.map((bySteps) => bySteps[step])));
    });
    const [cost, makeWhole] = [total(costs), total(lacks)];
    return {
      id,
      revenue: byStage(paid),
      cost: tidyMoney(cost),
      makeWhole: tidyMoney(makeWhole),
      profit: tidyMoney(total(paid.flat()) + makeWhole - cost),
    };
  });
  return { settlement: [...settlement, ...sales], demandPayments: byStage(byDemand) };
}
