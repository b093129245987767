import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { deserialize } from "node:v8";
import { MOST_ROWS } from "../allowance.js";
import { startsWith, TooLargeError } from "../decode.js";
import type { InputFile } from "../input.js";
import { refusal } from "../notes.js";
import { type Breakpoint, type ComponentTable, type Datum, emptyTable, type PypsaTables } from "./tables.js";

export interface Hdf5Variable {
  shape: number[];
  /** Row by row. */
  values: string[] | Float64Array;
  units?: string;
}

export type Hdf5Reply =
  "tooLarge" | "tooManyRows" | { attributes: Map<string, string>; variables: Map<string, Hdf5Variable> };

const HDF5 = [0x89, 0x48, 0x44, 0x46];
const CLASSIC_NETCDF = [1, 2, 5].map((version) => [0x43, 0x44, 0x46, version]);
const LONGEST_READ_MS = 100_000;
const MS_BY_UNIT: Record<string, number> = {
  days: 86_400_000,
  hours: 3_600_000,
  minutes: 60_000,
  seconds: 1000,
  milliseconds: 1,
  microseconds: 1e-3,
  nanoseconds: 1e-6,
};

export const isNetcdf = ({ bytes }: InputFile): boolean =>
  [HDF5, ...CLASSIC_NETCDF].some((signature) => startsWith(bytes, signature));

/** The file of `export_to_netcdf`: `generators_i` has the names, `generators_bus` a column, `generators_t_p` a series. */
export function readNetcdf({ bytes, allowance }: InputFile, maxBytes: number): PypsaTables {
  if (!startsWith(bytes, HDF5)) throw refusal("This is netCDF 3. Install netCDF4, and export the network again.");
  const { attributes, variables } = readHdf5(bytes, maxBytes);
  if (variables.has("scenario_weight")) throw refusal("Stochastic networks (scenarios) are not supported.");
  if (variables.has("snapshots_period")) throw refusal("Investment periods are not supported.");
  if (!variables.has("buses_i")) throw refusal("This HDF5 file is no network from PyPSA's export_to_netcdf.");
  for (const { values } of variables.values()) allowance.countValues(values.length);
  const valuesOf = (key: string): Datum[] => Array.from<Datum>(variables.get(key)?.values ?? []);
  const listNames = [...variables.keys()].filter((key) => /_i$/.test(key) && !/_(t|pw)_/.test(key));
  const tables = new Map<string, ComponentTable>(
    listNames.map((key) => [key.slice(0, -2), { ...emptyTable(), names: valuesOf(key).map(String) }]),
  );
  const labels = variables.get("snapshots_snapshot") ?? variables.get("snapshots");
  const snapshots = { ...emptyTable(), names: labels ? toLabels(labels) : [] };
  tables.set("snapshots", snapshots);
  for (const [key, { shape, values }] of variables) {
    const listName = [...tables.keys()].find((candidate) => key.startsWith(`${candidate}_`));
    const table = tables.get(listName ?? "");
    if (!listName || !table) {
      if (key !== "snapshots" && key !== "breakpoint" && values.length > 0)
        tables.set(key, { ...emptyTable(), names: [key] });
      continue;
    }
    const attribute = key.slice(listName.length + 1);
    if (/(^|_)i$/.test(attribute) || key === "snapshots_snapshot") continue;
    const names = valuesOf(`${key}_i`).map(String);
    if (attribute.startsWith("pw_")) {
      const valueAt = valuesOf(`${key}_attr_i`).indexOf(attribute.slice(3));
      const curveOf = (column: number): Breakpoint[] =>
        Array.from({ length: shape[0] }, (_, point) => {
          const at = 2 * (point * names.length + column);
          return [Number(values[at + 1 - valueAt]), Number(values[at + valueAt])];
        });
      if (String(shape.slice(1)) !== `${names.length},2`) throw refusal(`Has the shape (${shape}).`, key);
      table.curves.set(attribute.slice(3), new Map(names.map((component, column) => [component, curveOf(column)])));
      continue;
    }
    const isSeries = attribute.startsWith("t_") && variables.has(`${key}_i`);
    const expected = isSeries ? [snapshots.names.length, names.length] : [table.names.length];
    if (String(shape) !== String(expected)) throw refusal(`Has the shape (${shape}), not (${expected}).`, key);
    if (!isSeries) table.columns.set(attribute, valuesOf(key));
    else {
      const seriesOf = (column: number): number[] =>
        snapshots.names.map((_, t) => Number(values[t * names.length + column]));
      table.series.set(attribute.slice(2), new Map(names.map((component, column) => [component, seriesOf(column)])));
    }
  }
  return { attributes, tables };
}

/** The library starts asynchronously, and a damaged file can crash it or keep it busy. A process contains all that. */
function readHdf5(bytes: Uint8Array, maxBytes: number): Exclude<Hdf5Reply, string> {
  const entry = fileURLToPath(new URL("./hdf5-entry.js", import.meta.url));
  const { status, stdout, error } = spawnSync(process.execPath, [entry, String(maxBytes)], {
    input: bytes,
    stdio: ["pipe", "pipe", "ignore"],
    maxBuffer: 2 * maxBytes,
    timeout: LONGEST_READ_MS,
  });
  const { code } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === "ENOBUFS") throw new TooLargeError(maxBytes);
  if (error && code !== "ETIMEDOUT") throw error;
  if (status !== 0) throw refusal("The netCDF file is damaged or cut short, or packed by other than zlib.");
  const reply: Hdf5Reply = deserialize(stdout);
  if (reply === "tooLarge") throw new TooLargeError(maxBytes);
  if (reply === "tooManyRows") throw refusal(`The input has more than the limit of ${MOST_ROWS} rows.`);
  return reply;
}

/** Times are stored as numbers, with units such as "hours since 2026-03-02 00:00:00". */
function toLabels({ values, units = "" }: Hdf5Variable): string[] {
  const [, unit, date, clock = "00:00"] = units.match(/^(\w+) since ([\d-]+)(?:[ T]([\d:.]+))?/) ?? [];
  const originMs = Date.parse(`${date}T${clock}Z`);
  return Array.from<Datum>(values).map(
    (value) => new Date(Math.round(originMs + Number(value) * MS_BY_UNIT[unit])).toJSON() ?? String(value),
  );
}
