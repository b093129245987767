import { inChunks } from "../formats/chunks.js";
import { totalDemandOf } from "../parts/common/demand.js";
import { timeOf } from "../parts/common/display/periods.js";
import { type CsvSubject, View } from "../parts/common/display/view.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { PARTS } from "../parts/index.js";
import { futureViews } from "./futures.js";

/** Every CSV has these, in this order. */
const FIXED_COLUMNS = [
  "on",
  "mw",
  "upReserveMw",
  "downReserveMw",
  "startTier",
  "startCost",
  "curtailedMw",
  "chargeMw",
  "dischargeMw",
  "levelMwh",
  "overloadMw",
  "requiredMw",
  "shortfallMw",
  "unservedMw",
  "surplusMw",
  "price",
  "periodCost",
];

/** One row for each period and each resource, line, reserve and bus. With no schedule, only the header. */
export function resultToCsvChunks(scenario: Scenario, result: Result): Generator<Uint8Array> {
  return inChunks(linesOf(scenario, result));
}

export function resultToCsv(scenario: Scenario, result: Result): string {
  return [...linesOf(scenario, result)].join("");
}

function* linesOf(scenario: Scenario, result: Result): Generator<string> {
  const view = new View(scenario, result);
  const { periodCount } = view;
  const all = periodCount === 0 ? [] : subjectsOf(view);
  const names = new Set(FIXED_COLUMNS);
  for (const { values } of all) for (const name of Object.keys(values)) if (values[name]) names.add(name);
  const subjects = all.map(({ type, labels, values }) => ({
    labels: [type, labels.id, labels.group, labels.bus].map(textCell).join(","),
    columns: [...names].map((name) => values[name]),
  }));
  const periodColumns = scenario.startTime ? ["period", "time"] : ["period"];
  // Excel needs the BOM to see UTF-8; plain ASCII is kinder to other readers without it.
  const texts = [...subjects.map(({ labels }) => labels), ...(scenario.futures ?? []).map(({ id }) => id)];
  const bom = texts.some((text) => /\P{ASCII}/u.test(text)) ? "\uFEFF" : "";
  yield `${bom}${[...periodColumns, "type", "id", "group", "bus", ...names].join(",")}\r\n`;
  for (let t = 0; t < periodCount; t++) {
    const period = scenario.startTime ? `${t + 1},${timeOf(scenario, t) ?? ""}` : t + 1;
    for (const { labels, columns } of subjects) {
      let line = `${period},${labels}`;
      for (const column of columns) line += column ? `,${valueCell(column[t])}` : ",";
      yield `${line}\r\n`;
    }
  }
}

export function subjectsOf(view: View): CsvSubject[] {
  const { scenario, result } = view;
  if (result.futures) {
    return futureViews(scenario, result).flatMap(({ id, probability, view: own }) => {
      const labels = { future: Array(own.periodCount).fill(id), probability: Array(own.periodCount).fill(probability) };
      return subjectsOf(own).map((subject) => ({ ...subject, values: { ...labels, ...subject.values } }));
    });
  }
  const { prices, unservedMw, surplusMw, periodCosts } = result;
  const slackByBus = new Map(result.buses?.map((bus) => [bus.id, bus]));
  const buses = (scenario.network?.buses ?? []).map(({ id, demandMw }): CsvSubject => {
    const { unservedMw, surplusMw } = slackByBus.get(id) ?? {};
    return { type: "bus", labels: { id }, values: { mw: demandMw, unservedMw, surplusMw, price: prices?.buses[id] } };
  });
  const values = { mw: totalDemandOf(scenario), unservedMw, surplusMw, price: prices?.energy, periodCost: periodCosts };
  return [
    ...PARTS.flatMap(({ report }) => report.csvSubjects?.(view) ?? []),
    ...buses,
    { type: "system", labels: {}, values },
  ];
}

export function valueCell(value: number | string | null | undefined): string {
  if (typeof value !== "number") return value ? textCell(value) : "";
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(15)));
}

/** An apostrophe keeps a spreadsheet from running the text as a formula. */
function textCell(text = ""): string {
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
