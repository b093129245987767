import type { Scenario } from "../scenario/schema.js";
import type { Result } from "../schedule/result.js";
import { fixedDemandMw, scheduledPeriodsOf, sumByPeriod, timeOf } from "./periods.js";

const VALUE_COLUMNS = [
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
] as const;

type Values = Partial<Record<(typeof VALUE_COLUMNS)[number], (number | undefined)[]>>;

interface Subject {
  type: string;
  labels: { id?: string; group?: string; bus?: string };
  values: Values;
}

/** One row for each period and each resource, line, reserve and bus. With no schedule, only the header. */
export function resultToCsv(scenario: Scenario, result: Result): string {
  const periodCount = scheduledPeriodsOf(result);
  const subjects = subjectsOf(scenario, result, periodCount).map(({ type, labels, values }) => ({
    labels: [type, labels.id, labels.group, labels.bus].map(textCell).join(","),
    columns: VALUE_COLUMNS.map((name) => values[name]),
  }));
  const periodColumns = scenario.startTime ? ["period", "time"] : ["period"];
  const blocks = [`${[...periodColumns, "type", "id", "group", "bus", ...VALUE_COLUMNS].join(",")}\r\n`];
  for (let t = 0; t < periodCount; t++) {
    const period = scenario.startTime ? `${t + 1},${timeOf(scenario, t) ?? ""}` : t + 1;
    const rows = subjects.map(
      ({ labels, columns }) => `${period},${labels},${columns.map((c) => numberCell(c?.[t]))}\r\n`,
    );
    blocks.push(rows.join(""));
  }
  // Excel needs the BOM to see UTF-8; plain ASCII is kinder to other readers without it.
  const bom = subjects.some(({ labels }) => /\P{ASCII}/u.test(labels)) ? "\uFEFF" : "";
  return bom + blocks.join("");
}

function subjectsOf(scenario: Scenario, result: Result, periodCount: number): Subject[] {
  if (periodCount === 0) return [];
  const { prices, unservedMw, surplusMw } = result;
  const held = (reserveMw: Record<string, number[]>, wanted: "up" | "down"): number[] | undefined => {
    const products = (scenario.reserves ?? []).filter(({ direction = "up" }) => direction === wanted);
    const provided = products.flatMap(({ id }) => (Object.hasOwn(reserveMw, id) ? [reserveMw[id]] : []));
    return products.length > 0 ? sumByPeriod(provided, periodCount) : undefined;
  };
  const reserves = (reserveMw: Record<string, number[]>): Values => ({
    upReserveMw: held(reserveMw, "up"),
    downReserveMw: held(reserveMw, "down"),
  });
  const list = <Item extends { id: string }>(
    type: string,
    items: Item[],
    labels: Subject["labels"][] | undefined,
    toValues: (item: Item) => Values,
  ): Subject[] => items.map((item, index) => ({ type, labels: labels?.[index] ?? item, values: toValues(item) }));
  const slackByBus = new Map(result.buses?.map((bus) => [bus.id, bus]));

  return [
    ...list("unit", result.units, scenario.units, ({ on, mw, reserveMw, starts }) => {
      const [startTier, startCost]: number[][] = [[], []];
      for (const { periodIndex: t, tier, cost } of starts) [startTier[t], startCost[t]] = [tier, cost];
      return { on, mw, startTier, startCost, ...reserves(reserveMw) };
    }),
    ...list("renewable", result.renewables, scenario.renewables, (renewable) => renewable),
    ...list("storage", result.storage, scenario.storage, (store) => ({
      ...store,
      mw: store.dischargeMw.map((mw, t) => mw - store.chargeMw[t]),
      ...reserves(store.reserveMw),
    })),
    ...list("flexibleLoad", result.flexibleLoads, scenario.flexibleLoads, (load) => load),
    ...list("line", result.lines, undefined, (line) => ({ ...line, mw: line.flowMw })),
    ...list("reserve", result.reserves, undefined, (reserve) => ({
      ...reserve,
      mw: reserve.heldMw,
      price: prices?.reserves[reserve.id],
    })),
    ...list("bus", scenario.network?.buses ?? [], undefined, ({ id, demandMw }) => ({
      ...slackByBus.get(id),
      mw: demandMw,
      price: prices?.buses[id],
    })),
    {
      type: "system",
      labels: {},
      values: {
        mw: fixedDemandMw(scenario),
        unservedMw,
        surplusMw,
        price: prices?.energy,
        periodCost: result.periodCosts,
      },
    },
  ];
}

function numberCell(value: number | undefined): string {
  if (value === undefined) return "";
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(15)));
}

/** An apostrophe keeps a spreadsheet from running the text as a formula. */
function textCell(text = ""): string {
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
