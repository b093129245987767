import type { Scenario } from "../../parts/common/scenario.js";
import { product } from "../foreign/series.js";
import { refusal } from "../notes.js";
import { type Input, onlyFile, type Reader } from "../reader.js";
import { addPassiveBranches } from "./branches.js";
import { addDevices } from "./devices.js";
import { addLimits } from "./limits.js";
import { isNetcdf, readNetcdf } from "./netcdf.js";
import { PypsaNetwork } from "./network.js";
import { isExcelExport, isFolder, readExcelExport, readFolder } from "./sheets.js";
import { addStorageUnit, addStore } from "./storage.js";
import type { PypsaTables } from "./tables.js";

/** A PyPSA network in any of its three file formats, with the meaning that `n.optimize()` gives it. */
export const pypsaReader: Reader<"pypsa"> = {
  name: "pypsa",
  detects: ({ files }) => isFolder(files) || files.some((file) => isNetcdf(file) || isExcelExport(file)),
  read: (input) => ({ scenario: toScenario(readTables(input), input) }),
};

function readTables(input: Input): PypsaTables {
  const { files, notes, maxBytes } = input;
  if (isFolder(files)) return readFolder(files, notes);
  if (files.some(isNetcdf)) return readNetcdf(onlyFile(input), maxBytes);
  if (files.some(isExcelExport)) return readExcelExport(onlyFile(input));
  throw refusal("Give PyPSA's netCDF file, its workbook, its folder of CSV files, or that folder's zip.");
}

function toScenario(tables: PypsaTables, input: Input): Scenario {
  const network = new PypsaNetwork(tables, input);
  const { builder } = network;
  const buses = new Map(network.components("buses").map((bus) => [bus.name, bus]));
  const carrierAt = (bus: string): string => buses.get(bus)?.text("carrier", "AC") ?? "";
  const branches = ["lines", "transformers"].flatMap((listName) => network.components(listName));
  const onGrid = new Set(branches.flatMap((branch) => [branch.text("bus0"), branch.text("bus1")]));
  for (const { name, place } of network.components("buses")) {
    const isElectric = onGrid.has(name) || /^(AC|DC|low voltage|electricity)$/i.test(carrierAt(name));
    builder.addBus(name, place, isElectric ? undefined : carrierAt(name));
  }
  for (const load of network.components("loads")) {
    const isHeeded = !network.isSince("1.0") || network.isSince("1.2.2");
    const sign = load.number("sign", -1);
    if (!isHeeded && sign !== -1) network.warnOfOldVersion(load, "A load's sign");
    builder.addDemand(load.text("bus"), product(load.series("p_set", 0), isHeeded ? -sign : 1), load.place);
  }
  const generators = addDevices("generators", "generator", network);
  const stocks = [
    ...network.components("storage_units").map((unit) => addStorageUnit(unit, network)),
    ...network.components("stores").map((store) => addStore(store, carrierAt(store.text("bus")), network)),
  ];
  addPassiveBranches(buses, network);
  addDevices("links", "link", network);
  addDevices("processes", "process", network);
  addLimits(generators, stocks, network);
  network.reportUnread();
  const name = tables.attributes.get("name");
  return builder.toScenario({ name: (name !== "Unnamed Network" && name) || undefined, ...network.times() });
}
