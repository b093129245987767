import { highest, type Series } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { combine } from "../foreign/series.js";
import { NO_LIMIT } from "../foreign/terms.js";
import type { ModelData } from "./model-data.js";

/** Egret sheds at a bus as much as all there could take, and dumps as much as all there could give. */
export class Mismatch {
  readonly #byBus = new Map<string, { givenMw: Series; takenMw: Series }>();

  constructor(private readonly data: ModelData) {}

  count(bus: string, minMw: Series, maxMw: Series): void {
    const { givenMw = 0, takenMw = 0 } = this.#byBus.get(bus) ?? {};
    this.#byBus.set(bus, {
      givenMw: combine([givenMw, maxMw], (sum, mw) => sum + Math.max(0, mw)),
      takenMw: combine([takenMw, minMw], (sum, mw) => sum + Math.max(0, -mw)),
    });
  }

  /** Shedding here is of fixed demand, and dumping has no limit. What Egret allows beyond or short of that is a resource. */
  add(buses: string[]): Pick<Scenario, "unservedEnergyCost" | "surplusEnergyCost"> {
    const { builder, mismatchCost } = this.data;
    for (const bus of buses) {
      const path = ["elements", "bus", bus];
      const { givenMw = 0, takenMw = 0 } = this.#byBus.get(bus) ?? {};
      if (highest(takenMw) > 0) {
        const id = builder.ids.free(`shortage at ${bus}`, "mismatch");
        builder.add(
          "renewables",
          { id, bus, maxMw: combine([takenMw, NO_LIMIT], Math.min), marginalCost: mismatchCost },
          path,
        );
      }
      const maxMw = combine([givenMw, builder.demandAt(bus)], (mw, demandMw) =>
        Math.min(NO_LIMIT, mw + Math.max(0, -demandMw)),
      );
      if (buses.length === 1 || maxMw === 0) continue;
      builder.add(
        "flexibleLoads",
        { id: builder.ids.free(`surplus at ${bus}`, "mismatch"), bus, maxMw, value: -mismatchCost },
        path,
      );
    }
    return { unservedEnergyCost: mismatchCost, surplusEnergyCost: buses.length === 1 ? mismatchCost : undefined };
  }
}
