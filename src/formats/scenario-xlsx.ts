import { isObject } from "../core/checker.js";
import { valueAtPath } from "../core/shape.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { NameCatalog, type Named } from "./spreadsheet/catalog.js";
import { headersOf } from "./spreadsheet/fields.js";
import { type Layout, layOut, layOutAsJson, type Single } from "./spreadsheet/layout.js";
import { TOTALS } from "./spreadsheet/rows.js";
import { isLeaf, type ObjectShape, ROW_TYPES, type RowType, SETTINGS, type Shape } from "./spreadsheet/shape.js";
import { byColumns, MOST_COLUMNS, type OutputCell, type OutputSheet, workbookChunks } from "./xlsx/write.js";

interface Thing extends Named {
  fields: Record<string, unknown>;
}

/** Leaves room for the columns that hold JSON. */
const MOST_PLAIN_COLUMNS = MOST_COLUMNS - 200;

/** A valid scenario as a workbook that reads back the same, with a column for each field that it leaves out too. */
export async function scenarioToXlsx(given: Scenario): Promise<Uint8Array> {
  // The round trip drops fields that are undefined.
  const scenario: Scenario = JSON.parse(JSON.stringify(given));
  const catalog = new NameCatalog<Thing>();
  const lists = ROW_TYPES.flatMap((type) => {
    const items = valueAtPath(scenario, type.path) as ({ id: string } & Thing["fields"])[] | undefined;
    return items ? [{ type, things: items.map((fields) => catalog.add({ type, id: fields.id, fields })) }] : [];
  });
  const periodCount = periodCountOf(scenario);
  const series: [string, OutputCell[]][] = [];
  const sheets = [
    settingsSheet(scenario, catalog, series),
    ...lists.map(({ type, things }) => listSheet(type, things, catalog, series, periodCount)),
  ];
  const periods = Array.from({ length: periodCount }, (_, t) => t + 1);
  const seriesSheets = series.length > 0 ? byColumns("series", [["period", periods]], series) : [];
  return Buffer.concat([...workbookChunks([...sheets, ...seriesSheets, guideSheet()])]);
}

function settingsSheet(scenario: Scenario, catalog: NameCatalog<Thing>, series: [string, OutputCell[]][]): OutputSheet {
  const rows: OutputCell[][] = [];
  const add = (shape: ObjectShape, path: string[]): void => {
    for (const [name, field] of shape.fields) {
      const value = valueAtPath(scenario, [...path, name]);
      if (field.kind === "object") add(field, [...path, name]);
      else if (value !== undefined) {
        const own = { type: SETTINGS, id: "" };
        const layout = layOut(own, [...path, name], field, value, catalog) ?? layOutAsJson([...path, name], value);
        for (const cell of layout.cells) rows.push([cell.header, cell.value]);
        for (const { header, values } of layout.series) series.push([header, values]);
      } else if (isOffered(field)) rows.push([[...path, name].join(".")]);
    }
  };
  add(SETTINGS.shape, []);
  return { title: SETTINGS.listName, header: ["setting", "value"], rows };
}

/** Whether a template has an empty cell for a field that is left out. */
const isOffered = (field: Shape): boolean => isLeaf(field) && !field.needsArray;

function listSheet(
  type: RowType,
  things: Thing[],
  catalog: NameCatalog<Thing>,
  series: [string, OutputCell[]][],
  periodCount: number,
): OutputSheet {
  const headersByField = new Map(
    [...type.shape.fields].map(([name, field]) => [name, new Set(isOffered(field) ? [name] : [])]),
  );
  let columnCount = 0;
  const rows = things.flatMap((thing) => {
    const own = [new Map<string, Single>()];
    for (const [name, field] of type.shape.fields) {
      const value = thing.fields[name];
      const headers = headersByField.get(name) ?? new Set();
      if (value === undefined) continue;
      const countNew = ({ cells }: Layout): number =>
        new Set(cells.map(({ header }) => header).filter((h) => !headers.has(h))).size;
      const plain = layOut(thing, [name], field, value, catalog);
      const layout = plain && columnCount + countNew(plain) <= MOST_PLAIN_COLUMNS ? plain : layOutAsJson([name], value);
      columnCount += countNew(layout);
      for (const { header, row, value: cell } of layout.cells) {
        headers.add(header);
        // Further rows repeat the id.
        while (own.length <= row) own.push(new Map([...own[0]].filter(([key]) => key === "id" || key === "id.json")));
        own[row].set(header, cell);
      }
      for (const { header, values, isByBlock } of layout.series) {
        series.push([header, isByBlock ? atBlockStarts(values, thing.fields, periodCount) : values]);
      }
    }
    if (TOTALS.test(thing.id)) own[0].set("type", type.name);
    return own;
  });
  const header = [...headersByField.values()].flatMap((headers) => [...headers]);
  if (rows.some((row) => row.has("type"))) header.push("type");
  return { title: type.listName, header, rows: rows.map((row) => header.map((key) => row.get(key))) };
}

/** A block's value stands in its first period. The reader takes the filled cells in order. */
function atBlockStarts(values: (number | null)[], owner: unknown, periodCount: number): OutputCell[] {
  const { blockPeriods = 1, firstBlockPeriods = blockPeriods } = isObject(owner) ? owner : {};
  const cells = new Array<OutputCell>(periodCount);
  for (const [block, value] of values.entries()) {
    cells[block === 0 ? 0 : Number(firstBlockPeriods) + (block - 1) * Number(blockPeriods)] = value;
  }
  return cells;
}

/** The reader skips a sheet whose name begins with #. */
function guideSheet(): OutputSheet {
  const rows = [SETTINGS, ...ROW_TYPES].flatMap((type) =>
    headersOf(type.shape).map(([header, { kind, description }]) => {
      const inSeries = type === SETTINGS ? header : `<id>.${header}`;
      return [type.listName, header, kind === "series" || kind === "blocks" ? inSeries : undefined, description];
    }),
  );
  return { title: "#guide", header: ["sheet", "column", "by period, on the sheet series", "meaning"], rows };
}
