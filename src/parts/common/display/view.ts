import { ownValue, type Series, valueAt } from "../../../core/fields.js";
import { carrierFinder, ELECTRICITY, periodHoursOf } from "../demand.js";
import type { Result } from "../result.js";
import type { Scenario } from "../scenario.js";
import { TimeAxis } from "./chart.js";
import { scheduledPeriodsOf, sum, sumByPeriod } from "./periods.js";
import { formatAmount, type Money, moneyIn } from "./wording.js";

/** What has a row in each period of the CSV. */
export interface CsvSubject {
  type: string;
  labels: { id?: string; group?: string; bus?: string };
  /** By column, then period. A column that not every CSV has is added at the end. */
  values: Record<string, (number | string | null | undefined)[] | undefined>;
}

/** A column of the terminal's table. */
export type TextColumn = [heading: string, cell: (periodIndex: number) => string];

/** What one resource gives to a bus, or takes from it. */
export interface Power {
  /** Absent for demand that is shed and surplus that is dumped. */
  id?: string;
  bus?: string;
  group?: string;
  /** Stands for a missing group where there are too many to name. */
  kindName: string;
  mw: number[];
  isTaken?: boolean;
  /** For a kind that the dispatch chart shows as one hatched bar. The others are stacked by group. */
  colour?: string;
  /** What it could have given besides, at no cost of a start. */
  curtailedMw?: number[];
  /** For a unit, $. A large fleet is stacked by it. */
  cost?: number;
}

/** What an asset earns at the result's prices, and what it costs to run. */
export interface Earnings {
  name: string;
  /** What it injects, less what it takes. */
  energyMwh: number;
  revenue: number;
  cost: number;
  /** The ids of the assets that it stands for, which are then not listed. */
  covers?: string[];
}

/** A result, with what each kind needs to show its part. */
export class View {
  /** How far the schedule reaches. */
  readonly periodCount: number;
  readonly periodHours: number;
  readonly money: Money;
  readonly axis: TimeAxis;

  constructor(
    readonly scenario: Scenario,
    readonly result: Result,
  ) {
    this.periodCount = scheduledPeriodsOf(result);
    this.periodHours = periodHoursOf(scenario);
    this.money = moneyIn(scenario.currency);
    this.axis = new TimeAxis(scenario, this.periodCount);
  }

  total(allSeries: number[][]): number[] {
    return sumByPeriod(allSeries, this.periodCount);
  }

  energyMwh(mw: number[]): number {
    return sum(mw) * this.periodHours;
  }

  /** Power by period at a price by period, $. */
  worth(mw: number[], price: Series = 0): number {
    return this.energyMwh(mw.map((value, t) => value * valueAt(price, t)));
  }

  /** The result's prices at a bus. 0 without prices. */
  priceAt(bus: string | undefined): Series {
    const { prices } = this.result;
    return prices ? (ownValue(prices.buses, bus ?? "") ?? prices.energy) : 0;
  }

  /** A column with the total of some series, unless that is 0 throughout. */
  totalColumn(heading: string, allSeries: number[][]): TextColumn[] {
    const totals = this.total(allSeries);
    return totals.some((value) => value !== 0) ? [[heading, (t) => formatAmount(totals[t])]] : [];
  }
}

/** By bus id. */
export function electricPricesOf({ scenario, result }: View): [id: string, price: number[]][] {
  const carrierOf = carrierFinder(scenario);
  return Object.entries(result.prices?.buses ?? {}).filter(([id]) => carrierOf(id) === ELECTRICITY);
}

/** Splits an injection of either sign. What it takes is one hatched bar with this name. */
export function givenAndTaken(power: Power, takenName: string): Power[] {
  const parts = [
    { ...power, mw: power.mw.map((mw) => Math.max(0, mw)) },
    { ...power, kindName: takenName, mw: power.mw.map((mw) => Math.max(0, -mw)), isTaken: true, colour: "#CC79A7" },
  ];
  return parts.filter(({ mw }) => mw.some(Boolean));
}

/** A limit on a sum over the periods from `from` up to `to`. */
export interface PricedCap {
  id: string;
  from: number;
  to: number;
  amount: number;
  /** $ saved by one more. */
  price: number;
}
