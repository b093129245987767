import { didYouMean } from "../../core/suggest.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import type { Notes } from "../notes.js";
import { onlyFile, type Reader } from "../reader.js";
import { type Entry, parseEntries, placeOf } from "./parse.js";

const UNIT_FIELDS = {
  PMIN: "minMw",
  PMAX: "maxMw",
  MARGINAL_PRICE: "marginalCost",
  NO_LOAD_COST: "noLoadCost",
  STARTUP_COST: "startupCost",
  MIN_UP: "minUpHours",
  MIN_DOWN: "minDownHours",
  STATUS_INIT: "initialStatusHours",
} as const;
const REQUIRED_KEYS = ["G", "H", "PMIN", "PMAX", "MARGINAL_PRICE", "DEMAND"];
const KEYS = new Set([...REQUIRED_KEYS, ...Object.keys(UNIT_FIELDS), "P", "PRICE", "RESERVE_PERCENT"]);

type Entries = Map<string, Entry>;

/** A FICO Xpress Mosel data file with G units and H hours, as power-system courses use them. */
export const moselReader: Reader<"mosel"> = {
  name: "mosel",
  detects({ files }) {
    const [{ start }] = files;
    if (files.length > 1) return false;
    return /^\(?!/.test(start) || (!/^\{/m.test(start) && /\b(G|H|PMIN|PMAX|DEMAND)["']?\s{0,99}[:=]/i.test(start));
  },
  read: (input) => ({ scenario: readMosel(onlyFile(input).text, input.notes) }),
};

function readMosel(text: string, notes: Notes): Scenario {
  const entries = byKey(parseEntries(text), notes);
  const unitCount = checkCounts(entries, notes);
  const units = Array.from({ length: unitCount }, (_, index) => toUnit(entries, index, unitCount, notes));
  const demand = entries.get("DEMAND");
  const reserve = entries.get("RESERVE_PERCENT");
  if (demand) notes.setOrigin(["demandMw"], placeOf(demand));
  if (!reserve?.values[0]) return { demandMw: demand?.values, units };

  const percentOfDemand = Number((100 * reserve.values[0]).toPrecision(15));
  if (percentOfDemand > 100) {
    notes.warn(`${placeOf(reserve)}: This asks for ${percentOfDemand}% of demand. It is a fraction: 0.2 means 20%.`);
  }
  notes.setOrigin(["reserves", 0], placeOf(reserve));
  return { demandMw: demand?.values, units, reserves: [{ id: "spinning", percentOfDemand }] };
}

function byKey(list: Entry[], notes: Notes): Entries {
  const entries: Entries = new Map();
  for (const entry of list) {
    const earlier = entries.get(entry.key);
    if (earlier) notes.fault(placeOf(entry), `The key is already given on line ${earlier.line}.`);
    else if (KEYS.has(entry.key)) entries.set(entry.key, entry);
    else
      notes.fault(
        placeOf(entry),
        `Unknown key.${didYouMean(entry.key, KEYS) || ` The keys are ${[...KEYS].join(", ")}.`}`,
      );
  }
  for (const key of REQUIRED_KEYS) if (!entries.has(key)) notes.fault(key, "Required, but missing.");
  return entries;
}

/** Checks the length of every array, and gives the number of units. */
function checkCounts(entries: Entries, notes: Notes): number {
  const [unitCount, hourCount, segmentCount] = ["G", "H", "P"].map((key) => {
    const entry = entries.get(key);
    if (!entry) return undefined;
    if (entry.values.length === 1 && Number.isInteger(entry.values[0]) && entry.values[0] > 0) return entry.values[0];
    notes.fault(placeOf(entry), "Must be one whole number above 0.");
    return undefined;
  });
  const expect = (key: string, count: number | undefined, reason: string): void => {
    const entry = entries.get(key);
    if (!entry || count === undefined || entry.values.length === count) return;
    const hint = entry.values.length > count ? " A comma parts values: write decimals with a point." : "";
    notes.fault(placeOf(entry), `Has ${entry.values.length} values, but needs ${count}${reason}.${hint}`);
  };
  for (const key of entries.keys()) if (key in UNIT_FIELDS) expect(key, unitCount, ", one for each of the G units");
  expect("DEMAND", hourCount, ", one for each of the H hours");
  expect("RESERVE_PERCENT", 1, "");
  expect("PRICE", unitCount && segmentCount && unitCount * segmentCount, ": P rows of G prices");
  if (entries.has("PRICE") && !entries.has("P")) notes.fault("P", "Required beside PRICE: the number of segments.");
  if (entries.has("P") && !entries.has("PRICE")) notes.warn("P is not used, since there is no PRICE.");
  notes.throwFaults();
  const prices = entries.get("PRICE");
  if (prices && unitCount && hasRowForEachUnit(prices, unitCount)) {
    const layout = `It is laid out as ${unitCount} rows of ${segmentCount}, but is read as P rows of G prices`;
    notes.warn(`${placeOf(prices)}: ${layout}. If each row is a unit, swap rows and columns.`);
  }
  return unitCount ?? 0;
}

/** A table that is turned round has the right count of values, so only its lines give it away. */
function hasRowForEachUnit({ valueLines }: Entry, unitCount: number): boolean {
  const width = valueLines.length / unitCount;
  if (unitCount === 1 || width === 1 || width === unitCount) return false;
  return valueLines.every((line, index) => (line !== valueLines[index - 1]) === (index % width === 0));
}

function toUnit(entries: Entries, index: number, unitCount: number, notes: Notes): ScenarioUnit {
  const unit: ScenarioUnit = { id: `G${index + 1}`, maxMw: 0 };
  const setOrigin = (field: string, entry: Entry): void =>
    notes.setOrigin(["units", index, field], `${placeOf(entry)}, unit ${index + 1}`);
  for (const [key, field] of Object.entries(UNIT_FIELDS)) {
    const entry = entries.get(key);
    if (!entry) continue;
    unit[field] = entry.values[index];
    setOrigin(field, entry);
  }
  const prices = entries.get("PRICE");
  if (!prices) return unit;
  unit.segmentPrices = Array.from(
    { length: prices.values.length / unitCount },
    (_, segment) => prices.values[segment * unitCount + index],
  );
  setOrigin("segmentPrices", prices);
  if (unit.marginalCost === 0) return unit;
  if (unit.marginalCost !== unit.segmentPrices[0]) {
    notes.warn("PRICE replaces MARGINAL_PRICE: the block up to PMIN costs the first segment's price.", unit.id);
  }
  return { ...unit, marginalCost: undefined };
}
