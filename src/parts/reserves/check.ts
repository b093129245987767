import type { Calendar } from "../../core/blocks.js";
import { spansOf } from "../../core/blocks.js";
import { type Checker, isObject } from "../../core/checker.js";
import { clearlyExceeds, highest, total, valueAt } from "../../core/fields.js";
import { idsAmong } from "../../core/lists.js";
import { soundCalendarOf } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import type { PartInput } from "../part.js";
import { type ScenarioReserve, saleHoursOf } from "./schema.js";

type ReserveChecker = Checker<ScenarioReserve>;
type Ids = ReturnType<typeof idsAmong>;

const SALE_FIELDS = [
  "maxSaleMw",
  "saleBlockHours",
  "firstSaleBlockHours",
  "firstSaleMw",
  "saleLotMw",
  "bidding",
] as const;

export const input: PartInput = {
  lists: [
    {
      name: "reserves",
      noun: "reserve",
      quantities: ["heldMw", "soldMw"],
      netSale: [{ quantity: "soldMw", factor: 1 }],
      weight: () => 0,
    },
  ],
  check(check, catalogue) {
    const holders = idsAmong(catalogue, ({ mostReserveMw }) => mostReserveMw);
    const unitIds = idsAmong(catalogue, ({ name }) => name === "units").ids;
    const reserves = check.items("reserves");
    const byId = new Map(reserves.flatMap(({ value }) => (typeof value.id === "string" ? [[value.id, value]] : [])));
    const targetIds = new Set(reserves.flatMap(({ value }) => value.countsToward ?? []));
    const calendar = soundCalendarOf(check);
    for (const reserve of reserves) {
      checkRequirement(reserve);
      checkProviders(reserve, holders, unitIds, targetIds.has(reserve.value.id));
      checkCountsToward(reserve, byId);
      if (calendar) checkSale(reserve, calendar);
    }
    checkOffline(check);
    const { demandMw, network } = check.value;
    for (const { value } of demandMw === undefined && network === undefined ? reserves : []) {
      if (value.percentOfDemand)
        check.warn(`The percentOfDemand of reserve "${value.id}" asks for nothing, since there is no demand.`);
    }
  },
};

function checkRequirement(check: ReserveChecker): void {
  const { id, mw, percentOfDemand, coverLargestUnit, direction, salePrice, countsToward, allowsOffline } = check.value;
  if (
    mw === undefined &&
    percentOfDemand === undefined &&
    !coverLargestUnit &&
    salePrice === undefined &&
    !countsToward
  ) {
    check.warn(`Reserve "${id}" requires nothing: it has no mw, percentOfDemand or coverLargestUnit.`);
  }
  if (coverLargestUnit && direction === "down") {
    check.fault(["coverLargestUnit"], "Only an up reserve can cover the loss of a unit.");
  }
  if (allowsOffline && direction === "down")
    check.fault(["allowsOffline"], "A unit that is off can hold only up reserve.");
  const mostPercent = percentOfDemand && check.isSound("percentOfDemand") ? highest(percentOfDemand) : 0;
  if (mostPercent > 0 && mostPercent < 0.5) {
    check.warn(`Reserve "${id}" asks for under 0.5% of demand: percentOfDemand takes 20 for 20%, not 0.2.`);
  }
}

function checkProviders(check: ReserveChecker, holders: Ids, unitIds: Set<string>, isCountedToward: boolean): void {
  const { providers, offers } = check.value;
  if (!check.isSound("providers")) return;
  for (const index of providers?.keys() ?? []) check.checkReference(["providers", index], holders.noun, holders.ids);
  const providerIds = providers ? new Set(providers) : unitIds;
  if (providerIds.size === 0 && holders.ids.size > 0 && !isCountedToward) {
    check.warn(
      `Nothing may hold reserve "${check.value.id}": name its providers, which by default are only the units.`,
    );
  } else if (check.value.sustainMinutes !== undefined && [...providerIds].every((id) => unitIds.has(id))) {
    check.warn(`The sustainMinutes of reserve "${check.value.id}" limit nothing, since its providers name no store.`);
  }
  for (const id of isObject(offers) ? Object.keys(offers) : []) {
    if (id === "") check.fault(["offers", id], "Needs the id of a provider.");
    else if (!holders.ids.has(id)) check.checkReference(["offers", id], holders.noun, holders.ids, id);
    else if (!providerIds.has(id)) {
      check.fault(["offers", id], `${JSON.stringify(id)} does not provide this product: name it in providers.`);
    }
  }
}

function checkCountsToward(check: ReserveChecker, reserves: Map<string, ScenarioReserve>): void {
  const { id, direction = "up", countsToward = [] } = check.value;
  if (!check.isSound("countsToward", "direction") || countsToward.length === 0) return;
  const ids = new Set(reserves.keys());
  for (const [index, targetId] of countsToward.entries()) {
    const path = ["countsToward", index];
    const target = reserves.get(targetId);
    if (!target) check.checkReference(path, "reserve", ids);
    else if (targetId === id) check.fault(path, "A product serves itself already.");
    else if (countsToward.indexOf(targetId) < index) check.fault(path, `${JSON.stringify(targetId)} is named twice.`);
    else if ((target.direction === "down") !== (direction === "down")) {
      check.fault(path, `${JSON.stringify(targetId)} is of the other direction: this product is ${direction}.`);
    }
  }
}

function checkSale(check: ReserveChecker, calendar: Calendar): void {
  const { id, salePrice, maxSaleMw = Infinity, firstSaleMw = 0, shortfallCost } = check.value;
  if (salePrice === undefined) {
    for (const field of SALE_FIELDS) if (check.value[field] !== undefined) check.fault([field], "Needs a salePrice.");
    return;
  }
  check.checkWholePeriods(["saleBlockHours", "firstSaleBlockHours"], calendar.periodHours);
  if (!check.isSound("salePrice", "shortfallCost", ...SALE_FIELDS)) return;

  const blocks = spansOf(calendar, saleHoursOf(check.value));
  const period = check.findPeriod(
    [maxSaleMw],
    (t) => t < blocks[0].to && clearlyExceeds(firstSaleMw, valueAt(maxSaleMw, t)),
  );
  if (period) check.fault(["firstSaleMw"], `Is above maxSaleMw (${valueAt(maxSaleMw, period.index)})${period.label}.`);

  const { mw, percentOfDemand, coverLargestUnit } = check.value;
  if (shortfallCost === undefined || !(mw || percentOfDemand || coverLargestUnit)) return;
  const paysToFallShort = blocks.some(({ from, to }) => {
    const periods = Array.from({ length: to - from }, (_, k) => from + k);
    return total(periods.map((t) => valueAt(salePrice, t) - valueAt(shortfallCost, t))) > 0;
  });
  if (paysToFallShort) {
    check.warn(
      `Reserve "${id}" sells for more than its shortfallCost, so it may be sold while the requirement falls short.`,
    );
  }
}

function checkOffline(check: Checker<Scenario>): void {
  const reserves = check.items("reserves");
  if (reserves.length === 0 || !reserves.every((reserve) => reserve.isSound("providers"))) return;
  const offline = reserves.map(({ value }) => value).filter(({ allowsOffline }) => allowsOffline);
  if (offline.some(({ providers }) => !providers)) return;
  const providerIds = new Set(offline.flatMap(({ providers = [] }) => providers));
  const unit = check.items("units").find(({ value }) => value.offlineReserveMw && !providerIds.has(value.id));
  if (!unit) return;
  const cause = offline.length === 0 ? "no reserve has allowsOffline" : "provides no reserve that has allowsOffline";
  check.warn(`Unit "${unit.value.id}" has offlineReserveMw, but ${cause}.`);
}
