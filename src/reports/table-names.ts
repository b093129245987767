const RESOURCE = ["id", "group", "bus"];
const MONEY = ["cost", "revenue"];
const RESERVE = ["upReserveMw", "downReserveMw"];

/** The tables with a row for each period and subject: the subjects' type, and the columns that follow the period. */
export const PERIOD_TABLES = {
  units: { type: "unit", columns: [...RESOURCE, "on", "mw", ...RESERVE, "startCost", "fuelUsed", ...MONEY] },
  plants: { type: "plant", columns: ["id", "on", "mode", "mw"] },
  fuels: { type: "fuel", columns: ["id", "fuelUsed", "emissions", "price"] },
  renewables: { type: "renewable", columns: [...RESOURCE, "mw", "curtailedMw", ...RESERVE, ...MONEY] },
  storage: {
    type: "storage",
    columns: [...RESOURCE, "chargeMw", "dischargeMw", "levelMwh", "spillMw", "waterValue", ...RESERVE, ...MONEY],
  },
  flexibleLoads: { type: "flexibleLoad", columns: [...RESOURCE, "mw", ...MONEY] },
  markets: { type: "market", columns: ["id", "bus", "buyMw", "sellMw", "price", ...MONEY] },
  converters: { type: "converter", columns: [...RESOURCE, "mw", ...MONEY] },
  lines: { type: "line", columns: ["id", "mw", "shiftMw", "overloadMw", "price", "lostLine", "congestionRent"] },
  reserves: {
    type: "reserve",
    columns: ["id", "mw", "requiredMw", "shortfallMw", "countedMw", "soldMw", "price", "salePrice"],
  },
  constraints: { type: "constraint", columns: ["id", "value", "violation", "price"] },
  buses: { type: "bus", columns: ["id", "mw", "unservedMw", "surplusMw", "price"] },
  system: { type: "system", columns: ["mw", "unservedMw", "surplusMw", "price", "periodCost"] },
};

export const SUMMARY_TABLE_NAMES = ["resourceTotals", "groupTotals", "lineTotals", "settlement", "bids"] as const;

export type TableName = keyof typeof PERIOD_TABLES | (typeof SUMMARY_TABLE_NAMES)[number];

export const TABLE_NAMES = [...Object.keys(PERIOD_TABLES), ...SUMMARY_TABLE_NAMES] as TableName[];
