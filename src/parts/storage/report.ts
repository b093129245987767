import { highest } from "../../core/fields.js";
import { type ChartSeries, COLOURS, GREY, largestFirst } from "../common/display/chart.js";
import { type Content, note, section } from "../common/display/html.js";
import { sumByPeriod } from "../common/display/periods.js";
import type { TextColumn, View } from "../common/display/view.js";
import { formatAmount } from "../common/display/wording.js";
import type { PartReport } from "../part.js";
import { reserveColumns } from "../reserves/report.js";
import { netMwOf } from "./verify.js";

const MOST_LEVEL_COLUMNS = 4;

const chargeMw = ({ result }: View): number[][] => result.storage.map((store) => store.chargeMw);
const dischargeMw = ({ result }: View): number[][] => result.storage.map((store) => store.dischargeMw);

export const report: PartReport = {
  costNames: { storage: "Storage", storedEnergy: "Stored energy used" },

  csvSubjects: (view) =>
    view.result.storage.map((store, index) => {
      const { chargeMw, dischargeMw, levelMwh, spillMw, waterValue, reserveMw } = store;
      const values = {
        mw: netMwOf(store),
        chargeMw,
        dischargeMw,
        levelMwh,
        spillMw,
        waterValue,
        ...reserveColumns(view, reserveMw),
      };
      return { type: "storage", labels: view.scenario.storage?.[index] ?? store, values };
    }),

  textColumns: (view) => [
    ...view.totalColumn("Discharge", dischargeMw(view)),
    ...view.totalColumn("Charge", chargeMw(view)),
    ...(view.result.profit === undefined ? [] : levelColumns(view)),
  ],

  powers: ({ scenario: { storage = [] }, result }) =>
    result.storage.flatMap(({ id, chargeMw, dischargeMw }, index) => {
      const { bus, group, inflowMw } = storage[index];
      const isReservoir = Boolean(inflowMw) || storage.some(({ downstream }) => downstream?.id === id);
      return [
        { id, bus, group, kindName: "Storage charging", mw: chargeMw, isTaken: true, colour: "#0072B2" },
        isReservoir
          ? { id, bus, group, kindName: "Reservoirs", mw: dischargeMw }
          : { id, bus, group, kindName: "Storage discharging", mw: dischargeMw, colour: "#E69F00" },
      ];
    }),

  earnings: (view) =>
    view.result.storage.map((store, index) => {
      const { id, revenue = 0, finalValue = 0 } = store;
      const { chargeCost, dischargeCost } = view.scenario.storage?.[index] ?? {};
      const cost = view.worth(store.chargeMw, chargeCost) + view.worth(store.dischargeMw, dischargeCost) - finalValue;
      return { name: id, energyMwh: view.energyMwh(netMwOf(store)), revenue, cost };
    }),

  charts: storageSection,
};

function levelColumns(view: View): TextColumn[] {
  const { storage } = view.result;
  const levels =
    storage.length > MOST_LEVEL_COLUMNS
      ? view.totalColumn(
          "Stored MWh",
          storage.map(({ levelMwh }) => levelMwh),
        )
      : storage.map(({ id, levelMwh }): TextColumn => [`${id} MWh`, (t) => formatAmount(levelMwh[t])]);
  return [
    ...levels,
    ...view.totalColumn(
      "Spill",
      storage.flatMap(({ spillMw }) => (spillMw ? [spillMw] : [])),
    ),
  ];
}

function storageSection({ scenario, result: { storage }, axis, money }: View): Content {
  if (storage.length === 0) return false;
  const stores = largestFirst(storage, ({ levelMwh }) => highest(levelMwh));
  const series = stores
    .slice(0, COLOURS.length)
    .map(({ id, levelMwh }, index) => axis.bars(id, levelMwh, COLOURS[index]));
  const others = stores.slice(COLOURS.length).map(({ levelMwh }) => levelMwh);
  if (others.length > 0) series.push(axis.bars(`${others.length} more`, sumByPeriod(others, axis.periodCount), GREY));
  const linesOf = (name: string, values: (store: (typeof stores)[number]) => number[] | undefined): ChartSeries[] =>
    stores.slice(0, COLOURS.length).flatMap((store, index) => {
      const shown = values(store);
      return shown?.some(Boolean) ? [axis.line(`${name}: ${store.id}`, shown, COLOURS[index])] : [];
    });
  const spills = linesOf("Spill", ({ spillMw }) => spillMw);
  const isHydro = scenario.storage?.some(
    ({ inflowMw, downstream, finalValuePerMwh }) => inflowMw || downstream || finalValuePerMwh,
  );
  const waterValues = isHydro ? linesOf("Value", ({ waterValue }) => waterValue) : [];
  // A small reservoir vanishes in a stack beside a large one.
  const capacities = new Map(scenario.storage?.map(({ id, capacityMwh }) => [id, highest(capacityMwh) || 1]));
  const fillings = linesOf("Level", ({ id, levelMwh }) =>
    levelMwh.map((mwh) => (100 * mwh) / (capacities.get(id) ?? 1)),
  );
  return section(
    "Storage levels",
    note(
      `At the end of each period.${isHydro && storage.every(({ spillMw }) => spillMw?.every((mw) => mw === 0)) ? " Nothing is spilled." : ""}`,
    ),
    axis.chart("Level (MWh)", series),
    isHydro && fillings.length > 1 && axis.chart("Level (% of capacity)", fillings, 210),
    spills.length > 0 && axis.chart("Spill (MW)", spills, 190),
    waterValues.length > 0 && axis.chart(`Water value (${money.symbol}/MWh)`, waterValues, 210),
  );
}
