import { egretReader } from "./egret/read.js";
import { matpowerReader } from "./matpower/read.js";
import { moselReader } from "./mosel/read.js";
import { nativeReader } from "./native.js";
import { pglibUcReader } from "./pglib-uc.js";
import { pypsaReader } from "./pypsa/read.js";
import { rtsGmlcReader } from "./rts-gmlc/read.js";
import { csvReader, xlsxReader } from "./spreadsheet/read.js";
import { unitCommitmentJlReader } from "./unitcommitment-jl/read.js";

/** Every format. The first that detects an input reads it, so binary formats come first and loose tests last. */
export const READERS = [
  rtsGmlcReader,
  pypsaReader,
  xlsxReader,
  pglibUcReader,
  unitCommitmentJlReader,
  egretReader,
  nativeReader,
  matpowerReader,
  moselReader,
  csvReader,
];

export type FormatName = (typeof READERS)[number]["name"];
export const FORMAT_NAMES = READERS.map(({ name }) => name);
