import { isConvex } from "../../core/curve.js";
import { Milp } from "../../core/milp.js";
import type { Problem, Unit } from "../../core/problem.js";
import type { Schedule, UnitSchedule } from "../../core/schedule.js";
import type { Supply } from "../../core/supply.js";
import { System } from "../../model/system.js";
import type { Grid } from "../../network/grid.js";
import { idleUnit, type Restriction } from "../../parts/units/model/unit.js";
import { type Sharer, switchesAlike } from "../futures/sharing.js";
import { type Asset, toAsset } from "../unit-program/asset.js";
import { addStandIns } from "./stand-ins.js";

/** One asset of the problem, as the indexes of its units. */
export type Member = number[];

/** One way that the horizon may go, and how much its cost counts. */
export interface WeightedFuture extends Sharer {
  grid: Grid;
  weight: number;
  /** Lines whose overloads the units behind them pay for: see `foldPockets`. */
  foldedLines?: Set<number>;
}

/** Assets that no rule and no cost tells apart. They are priced once, and share their plans. */
export interface Group {
  index: number;
  asset: Asset;
  members: Member[];
  /** Those that share its commitment: all, or one. `assets` has the asset as each of them has it, with `asset` first. */
  futures: number[];
  assets: Asset[];
}

/** A fast-start asset has a group in each future. So has one that cannot be priced over all at once, which rows then tie. */
export function groupOverFutures(futures: WeightedFuture[]): Group[] {
  const byFuture = futures.map(({ problem, grid }) => groupUnits(problem, grid));
  if (futures.length === 1) return byFuture[0];
  const groupOf = byFuture.map(
    (groups) => new Map(groups.flatMap((group) => group.members.map(([unit]) => [unit, group]))),
  );
  const assetsOf = ([unit]: Member): Asset[] => groupOf.flatMap((groups) => groups.get(unit)?.asset ?? []);
  const isPricedOnce = (member: Member): boolean =>
    member.every((unit) => switchesAlike(futures, unit)) && assetsOf(member)[0].hasProgram;
  const keyOf = (member: Member): string | number =>
    futures.some(({ isShared }) => member.some(isShared)) && !isPricedOnce(member)
      ? member[0]
      : `${isPricedOnce(member)} ${groupOf.map((groups) => groups.get(member[0])?.index)}`;
  return splitBy(
    byFuture[0].flatMap(({ members }) => members),
    keyOf,
  )
    .flatMap((members) => {
      const assets = assetsOf(members[0]);
      return isPricedOnce(members[0])
        ? [{ members, futures: [...futures.keys()], assets }]
        : assets.map((asset, future) => ({ members, futures: [future], assets: [asset] }));
    })
    .map((group, index) => ({ index, asset: group.assets[0], ...group }));
}

export function groupUnits(problem: Problem, grid: Grid): Group[] {
  const { units, plants, reserves } = problem;
  const plantOfUnit = new Map(plants.flatMap((plant) => plant.modes.map((unit) => [unit, plant])));
  const members = [...units.keys()]
    .map((unit) => plantOfUnit.get(unit)?.modes ?? [unit])
    .filter(([first], unit) => first === unit);
  const rulesOf = (member: Member): string =>
    `${plantOfUnit.get(member[0])?.moveCost.join()} ${member.map((unit) => fingerprintOf(units[unit]))}`;
  // Cover for the largest unit adds a row for a single unit whenever one is needed.
  const mayGroup = !reserves.some(({ coversLargestUnit }) => coversLargestUnit);
  // A branch on a valve point needs the unit's own output.
  const isAlone = (member: Member): boolean => !mayGroup || member.some((unit) => !units[unit].curves.every(isConvex));
  // Most assets differ in their first period already, which is much quicker to compare.
  const firstPeriodOf = (member: Member): string | number => {
    const [{ mw, cost }] = units[member[0]].curves;
    return isAlone(member) ? member[0] : `${mw} ${cost}`;
  };
  const alike = splitBy(members, firstPeriodOf).flatMap((same) => (same.length > 1 ? splitBy(same, rulesOf) : [same]));
  const rowsOf = systemEntriesOf(problem, grid, alike.filter(({ length }) => length > 1).flat());
  return alike
    .flatMap((same) => splitBy(same, (member) => rowsOf.get(member)?.join() ?? member[0]))
    .sort((a, b) => a[0][0] - b[0][0])
    .map((same, index) => {
      const own = same[0].map((unit) => units[unit]);
      const asset = toAsset(own, reserves, plantOfUnit.get(same[0][0]));
      return { index, asset, members: same, futures: [0], assets: [asset] };
    });
}

/** The lists of units that may enter a MILP as a count. */
export function copiesIn(groups: Group[]): number[][] {
  return groups.filter(({ asset, members }) => members.length > 1 && asset.isCountable).map((g) => g.members.flat());
}

/** A member's status in a schedule, by cell. */
export function commitmentOf({ units }: Pick<Schedule, "units">, member: Member): number[] {
  return member.length === 1 ? units[member[0]].on : member.flatMap((unit) => units[unit].on);
}

/** By future, then unit: the restrictions that hold all members of each group to a status, which is by cell. */
export function restrictionsOf(groups: Group[], statusOf: (group: Group) => Int8Array): Restriction[][] {
  const restrictions: Restriction[][] = [];
  for (const group of groups) {
    const status = statusOf(group);
    for (const future of group.futures) {
      restrictions[future] ??= [];
      for (const member of group.members) {
        for (const [k, unit] of member.entries())
          restrictions[future][unit] = { status: status.subarray(...cellsOf(group, k)) };
      }
    }
  }
  return restrictions;
}

/** Writes a member's schedule, laid out as its plans are, into each future's list of all units' schedules. */
export function writeSchedules(units: UnitSchedule[][], group: Group, member: Member, byCell: UnitSchedule): void {
  for (const [place, future] of group.futures.entries()) {
    for (const [k, unit] of member.entries()) {
      const own = (series: number[]): number[] => series.slice(...cellsOf(group, place * member.length + k));
      const { providesReserve } = group.asset.units[k];
      const reserveMw = byCell.reserveMw.map((held, product) =>
        providesReserve[product] ? held && own(held) : undefined,
      );
      units[future][unit] = { on: byCell.on.slice(...cellsOf(group, k)), mw: own(byCell.mw), reserveMw };
    }
  }
}

function cellsOf({ asset }: Group, position: number): [from: number, to: number] {
  const periodCount = asset.status.length / asset.units.length;
  return [position * periodCount, (position + 1) * periodCount];
}

export function splitBy<Item>(items: Item[], keyOf: (item: Item) => string | number): Item[][] {
  const lists = new Map<string | number, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const list = lists.get(key) ?? [];
    list.push(item);
    lists.set(key, list);
  }
  return [...lists.values()];
}

/** Most series are constant, so only their changes are written out. */
function fingerprintOf(unit: Unit): string {
  return JSON.stringify(
    Object.entries(unit).map(([name, value]: [string, unknown]) => {
      if (!Array.isArray(value) && !(value instanceof Int8Array)) return [name, value];
      const changes: unknown[] = [name];
      for (let k = 0; k < value.length; k++) if (k === 0 || value[k] !== value[k - 1]) changes.push(k, value[k]);
      return changes;
    }),
  );
}

/**
 * For each of these assets: the row, quantity and factor of all its entries in the system's rows. They are read from the
 * rows themselves, so a new rule that tells like units apart does not have to say so.
 */
function systemEntriesOf(problem: Problem, grid: Grid, members: Member[]): Map<Member, number[]> {
  const entries = new Map(members.map((member): [Member, number[]] => [member, []]));
  if (members.length === 0) return entries;
  const milp = new Milp();
  const supplies = new Array<Supply>(problem.units.length).fill(idleUnit(problem));
  const owners: { entries: number[]; firstColumn: number }[] = [];
  for (const [member, own] of entries) {
    const owner = { entries: own, firstColumn: milp.columnCount };
    for (const [k, supply] of addStandIns(milp, [problem], member, 1)[0].entries()) supplies[member[k]] = supply;
    while (owners.length < milp.columnCount) owners.push(owner);
  }
  new System(milp, problem, grid, supplies);
  for (let row = 0; row < milp.rowCount; row++) {
    for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
      const column = milp.entryColumns[entry];
      owners[column]?.entries.push(row, column - owners[column].firstColumn, milp.entryValues[entry]);
    }
  }
  return entries;
}
