import { total } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { ScenarioBuilder } from "../foreign/builder.js";
import { product } from "../foreign/series.js";
import type { InputFile } from "../input.js";
import { type Notes, refusal } from "../notes.js";
import { checkSize, type Input, type Reader } from "../reader.js";
import { withoutDocuments } from "../spreadsheet/read.js";
import { addBranch, addDcLine, addFixedAngles, BRANCH, DC_LINE } from "./branches.js";
import { addGenerator, GEN, type Generator } from "./generators.js";
import { type CaseSeries, readHorizon } from "./horizon.js";
import { type CaseFields, type MatrixRow, numberIn, parseCase } from "./parse.js";

const BUS = { id: 1, type: 2, demandMw: 3, shuntMw: 5, degrees: 9 };
const REFERENCE = 3;
const ISOLATED = 4;
const VERSION_2_GEN_COLUMNS = 21;
const READ_FIELDS = ["baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost", "genfuel", "version"];
/** Rows and costs of the user's own, which MATPOWER adds to every optimal power flow. */
const OWN_RULES = /^(A|N|H|Cw|fparm|z[0lu]|user_constraints.*|userfcn.*)$/;
/** Labels, which change no result. */
const IDLE_FIELDS = ["areas", "bus_name", "gentype"];

const isCase = (file: InputFile): boolean =>
  /\.m$/i.test(file.baseName) || /^[ \t]*(\w+\.)?baseMVA[ \t]*=|^[ \t]*mpc\.bus[ \t]*=/m.test(file.start);

/** A MATPOWER case as its DC optimal power flow sees it, and maybe a time series of demand beside it. */
export const matpowerReader: Reader<"matpower"> = {
  name: "matpower",
  detects: ({ files }) => files.some(({ name }) => /\.m$/i.test(name)) || (files.length <= 2 && files.some(isCase)),
  read: (input) => ({ scenario: toScenario(input) }),
};

function toScenario(input: Input): Scenario {
  const { notes, sizeLimits } = input;
  const files = withoutDocuments(input);
  const caseFile = files.find(isCase) ?? files[0];
  const [seriesFile, surplus] = files.filter((file) => file !== caseFile);
  if (surplus) throw refusal("Give one MATPOWER case, and at most one time series beside it.");
  const fields = parseCase(caseFile.text, notes);
  checkFields(fields, notes);
  const rowsOf = (name: string): MatrixRow[] => fields.get(name) ?? [];

  const isolated = new Set<number>();
  const buses = rowsOf("bus").filter((row) => {
    const type = numberIn(row, BUS.type);
    if (![1, 2, REFERENCE, ISOLATED].includes(type))
      notes.fault(row.place, `The bus type must be 1 to 4, not ${type}.`);
    if (type !== ISOLATED) return true;
    notes.warn("The bus is isolated (type 4), and left out with all that is at it.", busIdOf(row));
    isolated.add(numberIn(row, BUS.id));
    return false;
  });
  const inService = (name: string, prefix: string, status: number, ends: number[]): [string, MatrixRow, number][] =>
    rowsOf(name).flatMap((row, index) => {
      const id = `${prefix}${index + 1}`;
      const isIn = numberIn(row, status) > 0 && !ends.some((end) => isolated.has(numberIn(row, end)));
      if (!isIn) notes.warn("Out of service, and left out.", id);
      return isIn ? [[id, row, index]] : [];
    });
  const generators = inService("gen", "g", GEN.status, [GEN.bus]).map(
    ([id, row, index]): Generator => ({
      id,
      row,
      cost: rowsOf("gencost")[index],
      fuel: rowsOf("genfuel")[index]?.cells[0].slice(1, -1),
    }),
  );
  const unitIds = generators.map(({ id }) => id);
  const horizon = seriesFile && readHorizon(seriesFile, buses.map(busIdOf), unitIds, notes);
  const periodCount = horizon?.periodCount ?? 1;
  checkSize(buses.length + generators.length, periodCount, sizeLimits);

  const builder = new ScenarioBuilder(periodCount, (horizon?.settings.periodMinutes ?? 60) / 60, input);
  addBuses(buses, horizon, builder);
  for (const generator of generators) addGenerator(generator, builder, horizon?.fieldsByUnit.get(generator.id));
  const baseMva = numberIn(rowsOf("baseMVA")[0], 1);
  if (!(baseMva > 0 && baseMva < Infinity)) throw refusal("baseMVA must be above 0.", rowsOf("baseMVA")[0].place);
  const branches = inService("branch", "l", BRANCH.status, [BRANCH.from, BRANCH.to]);
  // Version 1 has no angle limits, and a solved case has its flows in those columns.
  const columnCount = isVersion1(fields) ? BRANCH.status : Infinity;
  const lines = branches.flatMap(
    ([id, row]) => addBranch(id, { ...row, cells: row.cells.slice(0, columnCount) }, baseMva, builder) ?? [],
  );
  const references = buses
    .filter((row) => numberIn(row, BUS.type) === REFERENCE)
    .map((row) => ({ bus: busIdOf(row), degrees: numberIn(row, BUS.degrees, 0), place: row.place }));
  addFixedAngles(references, lines, baseMva, builder);
  for (const [id, row, index] of inService("dcline", "dc", DC_LINE.status, [DC_LINE.from, DC_LINE.to])) {
    addDcLine(id, row, rowsOf("dclinecost")[index], builder);
  }
  return builder.toScenario({ ...horizon?.settings, demandMw: undefined, reserves: horizon?.reserves });
}

const busIdOf = (row: MatrixRow): string => String(numberIn(row, BUS.id));

/** As MATPOWER's loadcase tells. */
function isVersion1(fields: CaseFields): boolean {
  const version = fields.get("version")?.[0]?.cells[0];
  return version ? /^['"]1['"]$/.test(version) : (fields.get("gen")?.[0].cells.length ?? 0) < VERSION_2_GEN_COLUMNS;
}

function checkFields(fields: CaseFields, notes: Notes): void {
  for (const name of ["baseMVA", "bus", "gen", "gencost"]) {
    if (!fields.get(name)?.length) notes.fault([], `The case has no mpc.${name}.`);
  }
  if (!fields.has("branch")) notes.fault([], "The case has no mpc.branch.");
  for (const [name, rows] of fields) {
    if (OWN_RULES.test(name) && rows.length > 0)
      notes.inexact(`mpc.${name}`, "Rows and costs of your own are not supported.", "they are left out");
    else if (!READ_FIELDS.includes(name) && !IDLE_FIELDS.includes(name))
      notes.warn("These fields are not read, as a plain rundcopf does not read them.", name);
    // Costs may be ragged. Elsewhere, a missing cell would shift all that follow it.
    const odd = /^(bus|gen|branch)$/.test(name) && rows.find(({ cells }) => cells.length !== rows[0].cells.length);
    if (odd) notes.fault(odd.place, `Has ${odd.cells.length} columns, but the first row has ${rows[0].cells.length}.`);
  }
  notes.throwFaults();
  const [generatorCount, costCount] = ["gen", "gencost"].map((name) => fields.get(name)?.length ?? 0);
  if (costCount === 2 * generatorCount) {
    notes.warn("Its second half prices reactive power, which a DC power flow does not have.", "gencost");
  } else if (costCount !== generatorCount) {
    throw refusal(`mpc.gencost has ${costCount} rows for ${generatorCount} generators.`);
  }
}

function addBuses(buses: MatrixRow[], horizon: CaseSeries | undefined, builder: ScenarioBuilder): void {
  const caseMw = total(buses.map((row) => numberIn(row, BUS.demandMw)));
  const totalMw = horizon?.settings.demandMw;
  if (totalMw && caseMw <= 0) throw refusal("The case has no demand by which to spread demandMw. Give it by bus.");
  for (const row of buses) {
    const id = busIdOf(row);
    const ownMw = numberIn(row, BUS.demandMw);
    if (horizon && !totalMw && ownMw !== 0 && !horizon.demandByBus.has(id)) {
      builder.notes.warn("The bus has no column in the time series, so it keeps the case's demand.", id);
    }
    builder.addBus(id, row.place);
    const demandMw = totalMw ? product(totalMw, ownMw / caseMw) : (horizon?.demandByBus.get(id) ?? ownMw);
    builder.addDemand(id, demandMw, row.place);
    // At nominal voltage, a shunt's conductance is a constant load.
    builder.addDemand(id, numberIn(row, BUS.shuntMw), row.place);
  }
}
