// Run as a process of its own: an HDF5 file on standard input, and its top level, serialised, on standard output.
import { buffer } from "node:stream/consumers";
import { serialize } from "node:v8";
import { MOST_ROWS } from "../allowance.js";
import type { Hdf5Reply, Hdf5Variable } from "./netcdf.js";
import { IDLE_SERIES } from "./tables.js";

/** This build of h5wasm has a file system in memory only, so no link inside a file can reach the disk. */
const { Dataset, File, ready } = await import("h5wasm");
const BYTES_A_VALUE = 8;

async function read(maxBytes: number): Promise<Hdf5Reply> {
  const { FS } = await ready;
  FS.writeFile("network.nc", await buffer(process.stdin));
  const file = new File("network.nc", "r");
  const datasets = file.keys().flatMap((name) => {
    if (IDLE_SERIES.test(name.split("_t_")[1]?.replace(/_i$/, "") ?? "")) return [];
    const entity = file.get(name);
    return entity instanceof Dataset ? [{ name, dataset: entity, shape: entity.shape ?? [] }] : [];
  });
  const sizes = datasets.map(({ dataset, shape }) =>
    shape.reduce((size, length) => size * length, Math.max(BYTES_A_VALUE, dataset.metadata.size)),
  );
  if (sizes.reduce((a, b) => a + b, 0) > maxBytes) return "tooLarge";
  // Text is many times slower to read than numbers, and names stand for rows.
  const nameCounts = datasets.map(({ name, shape }) => (/(_i|^snapshots)$/.test(name) ? (shape[0] ?? 0) : 0));
  if (datasets.some(({ shape }) => shape[0] > MOST_ROWS) || nameCounts.reduce((a, b) => a + b, 0) > MOST_ROWS) {
    return "tooManyRows";
  }
  const variables = datasets.map(({ name, dataset, shape }): [string, Hdf5Variable] => {
    const raw = shape.includes(0) ? [] : dataset.value;
    const list = (typeof raw === "object" && raw ? raw : [raw]) as ArrayLike<string | number | bigint>;
    const values = typeof list[0] === "string" ? Array.from(list, String) : Float64Array.from(list, Number);
    return [name, { shape, values, units: dataset.attrs.units && String(dataset.attrs.units.value) }];
  });
  const attributes = Object.entries(file.attrs)
    .filter(([key]) => key.startsWith("network_"))
    .map(([key, { value }]): [string, string] => [key.slice("network_".length), String(value)]);
  return { attributes: new Map(attributes), variables: new Map(variables) };
}

process.stdout.write(serialize(await read(Number(process.argv[2]))));
