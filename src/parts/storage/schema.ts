import { z } from "zod";
import type { Checker } from "../../scenario/checker.js";
import {
  clearlyExceeds,
  group,
  highest,
  lowest,
  money,
  quantity,
  resourceFields,
  series,
  valueAt,
} from "../../scenario/fields.js";
import type { PartInput } from "../part.js";
import { providerWeight } from "../reserves/schema.js";

const efficiency = z.number().gt(0).max(1);

const storageSchema = z
  .strictObject({
    ...resourceFields,
    group,
    capacityMwh: series(quantity, "Highest level, MWh."),
    minMwh: series(quantity, "Lowest level, MWh. Default 0.").optional(),
    maxChargeMw: series(quantity, "Most power taken from the grid, MW."),
    maxDischargeMw: series(quantity, "Most power given to the grid, MW."),
    chargeCost: series(money, "$/MWh taken. Default 0.").optional(),
    dischargeCost: series(money, "$/MWh given. Default 0.").optional(),
    inflowMw: series(quantity, "Natural inflow, MW, which may be spilled freely. Default 0.").optional(),
    chargeEfficiency: efficiency.optional().describe("Share of the energy taken that is stored. Default 1."),
    dischargeEfficiency: efficiency.optional().describe("Share of the energy drawn that is given. Default 1."),
    lossPerHour: z.number().min(0).max(1).optional().describe("Share of the level lost each hour. Default 0."),
    initialMwh: quantity.optional().describe("Level before the first period, MWh. Default: the first minMwh."),
    finalMinMwh: quantity.optional().describe("Least level at the end, MWh. Default: initialMwh."),
  })
  .meta({ id: "Storage", description: "A battery or reservoir. It never charges and discharges in one period." });

export type ScenarioStorage = z.infer<typeof storageSchema>;

export const storageFields = {
  storage: z.array(storageSchema).optional().describe("Batteries and reservoirs."),
};

export const input: PartInput = {
  lists: [
    {
      name: "storage",
      noun: "storage",
      counted: ["store", "stores"],
      resource: "supplier",
      mayHoldReserve: true,
      isScheduled: true,
      quantities: ["chargeMw", "dischargeMw", "levelMwh"],
      weight: providerWeight,
    },
  ],
  check(check) {
    for (const store of check.items("storage")) checkStorage(store);
  },
  unfinished: ({ storage }) => ({ storage: storage?.map((store) => ({ ...store, finalMinMwh: 0 })) }),
};

function checkStorage(check: Checker<ScenarioStorage>): void {
  check.checkOrder("minMwh", "capacityMwh");
  if (check.periodCount === 0 || !check.isSound("capacityMwh", "minMwh")) return;
  const { capacityMwh, minMwh = 0, initialMwh, finalMinMwh } = check.value;
  const leastMwh = lowest(minMwh);
  const mostMwh = highest(capacityMwh);
  if (initialMwh !== undefined && check.isSound("initialMwh")) {
    if (clearlyExceeds(initialMwh, mostMwh) || clearlyExceeds(leastMwh, initialMwh)) {
      check.fault(["initialMwh"], `${initialMwh} MWh is outside the store, which holds ${leastMwh} to ${mostMwh} MWh.`);
    }
  }
  if (!check.isSound("initialMwh", "finalMinMwh")) return;
  const targetMwh = finalMinMwh ?? initialMwh ?? valueAt(minMwh, 0);
  const lastCapacityMwh = valueAt(capacityMwh, check.periodCount - 1);
  if (clearlyExceeds(targetMwh, lastCapacityMwh)) {
    const origin = finalMinMwh === undefined ? ", by default the initial level" : "";
    check.fault(
      ["finalMinMwh"],
      `The end target (${targetMwh} MWh${origin}) is above capacityMwh (${lastCapacityMwh}).`,
    );
  }
}
