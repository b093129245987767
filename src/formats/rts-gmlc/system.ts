import { total, valueAt } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { ItemOf } from "../foreign/builder.js";
import { combine, tidy, unlessZero } from "../foreign/series.js";
import type { Notes } from "../notes.js";
import type { Folder, RtsRow } from "./tables.js";
import { groupOf, toUnit } from "./units.js";

/** Prescient's price of shedding and dumping, and a tenth of it. The folder names none. */
const MISMATCH_COST = 10_000;
const SHORTFALL_COST = 1000;
const RENEWABLE_TYPES = ["WIND", "HYDRO", "RTPV", "PV", "ROR"];
const RESPONSE_MINUTES: Record<string, number> = { Reg: 5, Spin: 10, Flex: 20 };

/** One market's view of the system. */
export interface RtsView {
  periodMinutes: number;
  periodCount: number;
  seriesOf(category: string, object: string, parameter: string): number[] | undefined;
  /** Whether it schedules a kind of reserve, such as Spin_Up. */
  schedules(product: string): boolean;
}

/** The source tables, which are the same in both markets. */
export class RtsSystem {
  readonly #buses: RtsRow[];
  readonly #generators: RtsRow[];
  readonly #branches: RtsRow[];
  readonly #dcBranches: RtsRow[];
  readonly #reserves: RtsRow[];
  readonly #reservoirs: RtsRow[];
  readonly #initialState: RtsRow[];

  constructor(
    folder: Folder,
    private readonly notes: Notes,
  ) {
    [this.#buses, this.#generators, this.#branches] = ["bus", "gen", "branch"].map((name) =>
      folder.table(`${name}.csv`),
    );
    [this.#dcBranches, this.#reserves, this.#reservoirs, this.#initialState] = [
      "dc_branch",
      "reserves",
      "storage",
      "initial_status",
    ].map((name) => folder.table(`${name}.csv`, { isRequired: false }));
  }

  get size(): number {
    return this.#buses.length + this.#generators.length + this.#reserves.length;
  }

  toScenario(view: RtsView): Scenario {
    const fuels = new Map<string, ItemOf<"fuels">>();
    const lists = {
      units: [] as ItemOf<"units">[],
      renewables: [] as ItemOf<"renewables">[],
      storage: [] as ItemOf<"storage">[],
    };
    const providers: RtsRow[] = [];
    for (const source of this.#generators) {
      const [id, type] = [source.text("GEN UID"), source.text("Unit Type")];
      const [minMw, maxMw] = ["PMin MW", "PMax MW"].map(
        (column) => view.seriesOf("Generator", id, column) ?? source.number(column, 0),
      );
      const labels = { id, bus: source.text("Bus ID"), group: groupOf(source) };
      const add = <List extends keyof typeof lists>(list: List, item: (typeof lists)[List][number]): void => {
        this.notes.setOrigin([list, (lists[list] as unknown[]).push(item) - 1], source.place);
        providers.push(source);
      };
      const reservoir = this.#reservoirs.find(
        (other) => other.text("GEN UID") === id && other.text("position") !== "tail",
      );
      // Hydro has a reservoir too, but its series already say what it gives.
      if (reservoir && !RENEWABLE_TYPES.includes(type))
        add("storage", { ...labels, ...toStore(source, reservoir, view) });
      else if (type === "CSP" || type === "STORAGE")
        this.notes.warn("It has no row in storage.csv, and is left out.", id);
      else if (RENEWABLE_TYPES.includes(type))
        add("renewables", { ...labels, minMw: unlessZero(combine([minMw, maxMw], Math.min)), maxMw });
      // A synchronous condenser gives no power.
      else if (maxMw !== 0) add("units", { ...toUnit(source, this.#initialState, fuels), minMw, maxMw });
    }
    return {
      ...{ periodMinutes: view.periodMinutes, periodCount: view.periodCount, fuels: [...fuels.values()], ...lists },
      reserves: this.#reserves.map((source, index) => {
        this.notes.setOrigin(["reserves", index], source.place);
        return this.#toReserve(source, providers, view);
      }),
      network: { buses: this.#toBuses(view), lines: this.#toLines() },
      unservedEnergyCost: MISMATCH_COST,
      surplusEnergyCost: MISMATCH_COST,
    };
  }

  /** An area's load is spread over its buses in proportion to their own. */
  #toBuses(view: RtsView): NonNullable<Scenario["network"]>["buses"] {
    const areaLoadsMw = new Map<string, number[]>();
    for (const bus of this.#buses)
      areaLoadsMw.set(bus.text("Area"), [...(areaLoadsMw.get(bus.text("Area")) ?? []), bus.number("MW Load", 0)]);
    return this.#buses.map((bus, index) => {
      this.notes.setOrigin(["network", "buses", index], bus.place);
      const [ownMw, shuntMw] = [bus.number("MW Load", 0), bus.number("MW Shunt G", 0)];
      const areaMw = view.seriesOf("Area", bus.text("Area"), "MW Load");
      const sumMw = total(areaLoadsMw.get(bus.text("Area")) ?? []);
      if (sumMw === 0 && areaMw?.some(Boolean))
        this.notes.fault(bus.place, "Its area has a load, but no bus with an MW Load to spread it by.");
      const at = (t: number): number =>
        Math.round(1e6 * (shuntMw + (areaMw ? (valueAt(areaMw, t) * ownMw) / (sumMw || 1) : ownMw))) / 1e6;
      return {
        id: bus.text("Bus ID"),
        demandMw: ownMw || shuntMw ? Array.from({ length: view.periodCount }, (_, t) => at(t)) : undefined,
      };
    });
  }

  #toLines(): NonNullable<Scenario["network"]>["lines"] {
    return [...this.#branches, ...this.#dcBranches].map((source, index) => {
      this.notes.setOrigin(["network", "lines", index], source.place);
      const ends = { id: source.text("UID"), from: source.text("From Bus"), to: source.text("To Bus") };
      if (index >= this.#branches.length) return { ...ends, limitMw: source.number("MW Load") };
      const [limitMw, emergencyLimitMw] = ["Cont Rating", "STE Rating"].map((column) =>
        unlessZero(source.number(column, 0)),
      );
      return {
        ...ends,
        reactance: tidy(source.number("X") * (source.number("Tr Ratio", 0) || 1)),
        limitMw,
        emergencyLimitMw,
      };
    });
  }

  /** Where the table does not say, the name does, as for Prescient: Spin_Up_R1 is held by area 1's thermal units. */
  #toReserve(source: RtsRow, generators: RtsRow[], view: RtsView): ItemOf<"reserves"> {
    const id = source.text("Reserve Product");
    const [product, area] = id.split(/_R(.*)/);
    const areas = source.list("Eligible Regions") ?? (area === undefined ? undefined : [area]);
    const categories = source.list("Eligible Device SubCategories");
    const areaByBus = new Map(this.#buses.map((bus) => [bus.text("Bus ID"), bus.text("Area")]));
    const isEligible = (generator: RtsRow): boolean =>
      (areas?.includes(areaByBus.get(generator.text("Bus ID")) ?? "") ?? true) &&
      (categories?.includes(generator.text("Category")) ?? !RENEWABLE_TYPES.includes(generator.text("Unit Type")));
    const responseMinutes =
      unlessZero(source.number("Timeframe (sec)", 0) / 60) ?? RESPONSE_MINUTES[product.split("_")[0]];
    const requiredMw = view.seriesOf("Reserve", id, "Requirement") ?? source.number("Requirement (MW)");
    return {
      id,
      direction: /down/i.test(source.text("Direction") || product) ? "down" : "up",
      mw: view.schedules(product) ? requiredMw : 0,
      providers: generators.filter(isEligible).map((generator) => generator.text("GEN UID")),
      responseMinutes,
      sharesRamp: responseMinutes > view.periodMinutes ? false : undefined,
      shortfallCost: SHORTFALL_COST,
    };
  }
}

/** A battery or a pumped store, or a solar plant whose heat flows into one. */
function toStore(source: RtsRow, reservoir: RtsRow, view: RtsView): Omit<ItemOf<"storage">, "id"> {
  const maxChargeMw = source.number("Pump Load MW", 0);
  return {
    capacityMwh: tidy(1000 * reservoir.number("Max Volume GWh")),
    initialMwh: tidy(1000 * reservoir.number("Initial Volume GWh", 0)),
    maxChargeMw,
    maxDischargeMw: source.number("PMax MW"),
    chargeEfficiency: maxChargeMw > 0 ? source.number("Storage Roundtrip Efficiency", 100) / 100 : undefined,
    dischargeCost: unlessZero(source.number("VOM", 0)),
    inflowMw: view.seriesOf("Generator", reservoir.text("Storage"), "Natural_Inflow"),
  };
}
