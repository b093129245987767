import { sumByPeriod } from "../../formats/periods.js";
import { COLOURS, GREY, largestFirst } from "../../formats/report/chart.js";
import { type Content, note, section } from "../../formats/report/html.js";
import type { View } from "../../formats/view.js";
import { highest } from "../../scenario/fields.js";
import type { PartReport } from "../part.js";
import { reserveColumns } from "../reserves/report.js";
import { netMwOf } from "./verify.js";

const chargeMw = ({ result }: View): number[][] => result.storage.map((store) => store.chargeMw);
const dischargeMw = ({ result }: View): number[][] => result.storage.map((store) => store.dischargeMw);

export const report: PartReport = {
  costNames: { storage: "Storage" },

  csvSubjects: (view) =>
    view.result.storage.map((store, index) => {
      const { chargeMw, dischargeMw, levelMwh, reserveMw } = store;
      const values = { mw: netMwOf(store), chargeMw, dischargeMw, levelMwh, ...reserveColumns(view, reserveMw) };
      return { type: "storage", labels: view.scenario.storage?.[index] ?? store, values };
    }),

  textColumns: (view) => [
    ...view.totalColumn("Discharge", dischargeMw(view)),
    ...view.totalColumn("Charge", chargeMw(view)),
  ],

  dispatchBars: (view) => [
    { name: "Storage charging", members: chargeMw(view), sign: -1, colour: "#0072B2" },
    { name: "Storage discharging", members: dischargeMw(view), sign: 1, colour: "#E69F00" },
  ],

  charts: storageSection,
};

function storageSection({ result: { storage }, axis }: View): Content {
  if (storage.length === 0) return false;
  const stores = largestFirst(storage, ({ levelMwh }) => highest(levelMwh));
  const series = stores
    .slice(0, COLOURS.length)
    .map(({ id, levelMwh }, index) => axis.bars(id, levelMwh, COLOURS[index]));
  const others = stores.slice(COLOURS.length).map(({ levelMwh }) => levelMwh);
  if (others.length > 0) series.push(axis.bars(`${others.length} more`, sumByPeriod(others, axis.periodCount), GREY));
  return section("Storage levels", note("At the end of each period."), axis.chart("Level (MWh)", series));
}
