import type { Scenario } from "../../parts/common/scenario.js";
import { product } from "../foreign/series.js";
import { refusal } from "../notes.js";
import { type Input, onlyFile, type Reader } from "../reader.js";
import { addLink, addPassiveBranches } from "./branches.js";
import { isFolder, readFolder } from "./folder.js";
import { addGenerator } from "./generators.js";
import { addLimits } from "./limits.js";
import { isNetcdf, readNetcdf } from "./netcdf.js";
import { PypsaNetwork } from "./network.js";
import { addStorageUnit, addStore } from "./storage.js";
import type { PypsaTables } from "./tables.js";

/** A PyPSA network, as netCDF or as a folder of CSV files, with the meaning that `n.optimize()` gives it. */
export const pypsaReader: Reader<"pypsa"> = {
  name: "pypsa",
  detects: ({ files }) => isFolder(files) || files.some(isNetcdf),
  read(input) {
    const { files, notes, maxBytes } = input;
    if (isFolder(files)) return { scenario: toScenario(readFolder(files, notes), input) };
    if (!files.some(isNetcdf))
      throw refusal("Give PyPSA's netCDF file, its folder of CSV files, or that folder's zip.");
    return { scenario: toScenario(readNetcdf(onlyFile(input), maxBytes), input) };
  },
};

function toScenario(tables: PypsaTables, input: Input): Scenario {
  const network = new PypsaNetwork(tables, input);
  const { builder } = network;
  const buses = network.components("buses");
  for (const { name, place } of buses) builder.addBus(name, place);
  for (const load of network.components("loads")) {
    builder.addDemand(load.text("bus"), product(load.series("p_set", 0), -load.number("sign", -1)), load.place);
  }
  const generators = network.components("generators").map((generator) => addGenerator(generator, network));
  const stocks = [
    ...network.components("storage_units").map((unit) => addStorageUnit(unit, network)),
    ...network.components("stores").map((store) => addStore(store, network)),
  ];
  addPassiveBranches(new Map(buses.map((bus) => [bus.name, bus])), network);
  for (const link of network.components("links")) addLink(link, network);
  addLimits(generators, stocks, network);
  network.reportUnread();
  const name = tables.name === "Unnamed Network" ? "" : tables.name;
  return builder.toScenario({ name: name || undefined, ...network.times() });
}
