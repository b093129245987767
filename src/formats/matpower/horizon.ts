import type { Scenario } from "../../parts/common/scenario.js";
import type { InputFile } from "../input.js";
import { type Notes, refusal } from "../notes.js";
import { valueReader } from "../spreadsheet/assemble.js";
import { NameCatalog } from "../spreadsheet/catalog.js";
import { SheetItem } from "../spreadsheet/item.js";
import { findCsvTable, toTables } from "../spreadsheet/read.js";
import { readSeries } from "../spreadsheet/series.js";
import { rowType, SETTINGS } from "../spreadsheet/shape.js";

/** What a time series beside a case gives. */
export interface CaseSeries {
  periodCount: number;
  /** Its `demandMw` is the total, to be spread over the buses. */
  settings: Partial<Scenario>;
  demandByBus: Map<string, number[]>;
  fieldsByUnit: Map<string, object>;
  reserves: Scenario["reserves"];
}

export function readHorizon(file: InputFile, busIds: string[], unitIds: string[], notes: Notes): CaseSeries {
  const [table] = toTables([findCsvTable(file)], () => undefined, notes);
  if (table.kind !== "series") throw refusal("Beside a case, give a time series with a column demandMw.", file.name);
  const catalog = new NameCatalog<SheetItem>();
  for (const id of busIds) catalog.add(new SheetItem(rowType("bus"), id, file.name, notes));
  for (const id of unitIds) catalog.add(new SheetItem(rowType("unit"), id, file.name, notes));
  const settings = new SheetItem(SETTINGS, "", file.name, notes);
  readSeries(table, { settings, catalog, reader: valueReader(table, [table], notes), notes });
  notes.throwFaults();

  const itemsOf = (type: string): SheetItem[] => catalog.items.filter((item) => item.type.name === type);
  const buses = itemsOf("bus").filter((bus) => bus.has("demandMw"));
  if (!settings.has("demandMw") && buses.length === 0) {
    throw refusal("The time series has no column demandMw, and none such as 7.demandMw for a bus.", file.name);
  }
  if (settings.has("demandMw") && buses.length > 0) {
    throw refusal("Give either the total demandMw or the demand of buses, not both.", file.name);
  }
  const reserves = itemsOf("reserve").map((item, index) => item.build(["reserves", index]));
  return {
    periodCount: table.rows.length,
    settings: settings.build([]),
    demandByBus: new Map(buses.map((bus) => [bus.id, bus.get("demandMw") as number[]])),
    fieldsByUnit: new Map(itemsOf("unit").map((unit, index) => [unit.id, unit.build(["units", index])])),
    reserves: reserves.length > 0 ? (reserves as Scenario["reserves"]) : undefined,
  };
}
