import { spansOf } from "../../core/blocks.js";
import { lowest, ownValue, total, valueAt } from "../../core/fields.js";
import type { Provider, Reserve, SaleBlock } from "../../core/problem.js";
import type { Conversion } from "../common/conversion.js";
import { totalDemandOf } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import { providerIdsOf } from "./providers.js";
import { type ScenarioReserve, saleHoursOf } from "./schema.js";

export function toReserves(scenario: Scenario, conversion: Conversion): Reserve[] {
  const { reserves: given = [] } = scenario;
  const demandMw = totalDemandOf(scenario);
  const periodsIn = (minutes: number): number => minutes / 60 / conversion.periodHours;
  const reserves = given.map((reserve): Reserve => {
    const { mw = 0, percentOfDemand = 0, shortfallCost, countsToward = [], responseMinutes = Infinity } = reserve;
    return {
      isUp: reserve.direction !== "down",
      requiredMw: demandMw.map((demand, t) => Math.max(valueAt(mw, t), (valueAt(percentOfDemand, t) * demand) / 100)),
      coversLargestUnit: reserve.coverLargestUnit ?? false,
      shortfallCost: shortfallCost === undefined ? undefined : conversion.eachPeriod(shortfallCost),
      isWanted: [],
      mayEarn: false,
      responsePeriods: periodsIn(responseMinutes),
      sustainPeriods: reserve.sustainMinutes === undefined ? 1 : periodsIn(reserve.sustainMinutes),
      sharesRamp: reserve.sharesRamp ?? true,
      allowsOffline: reserve.allowsOffline ?? false,
      countsToward: countsToward.map((id) => given.findIndex((other) => other.id === id)),
      sales: toSales(scenario, reserve, conversion),
      mostHeldMw: conversion.mostReserveMw(providerIdsOf(scenario, reserve)),
    };
  });
  for (const [product, reserve] of reserves.entries()) {
    const served = [reserve, ...reserve.countsToward.map((target) => reserves[target])];
    const paysToHold = Object.values(given[product].offers ?? {}).some(({ cost = 0 }) => lowest(cost) < 0);
    reserve.mayEarn = paysToHold || reserve.sales !== undefined;
    const isInRule =
      conversion.isNamed(given[product].id, "heldMw") ||
      conversion.namedQuantities.has(reserve.isUp ? "upReserveMw" : "downReserveMw");
    reserve.isWanted = demandMw.map((_, t) => paysToHold || isInRule || served.some((target) => isRequired(target, t)));
    for (const { from, to, mostMw } of reserve.sales ?? []) if (mostMw > 0) reserve.isWanted.fill(true, from, to);
  }
  return reserves;
}

export function isRequired({ coversLargestUnit, requiredMw }: Reserve, periodIndex: number): boolean {
  return coversLargestUnit || requiredMw[periodIndex] > 0;
}

function toSales(scenario: Scenario, reserve: ScenarioReserve, conversion: Conversion): SaleBlock[] | undefined {
  if (reserve.salePrice === undefined) return undefined;
  const price = conversion.eachPeriod(reserve.salePrice);
  const maxSaleMw = conversion.each(reserve.maxSaleMw ?? Infinity);
  // A sale never reaches this bound, where the product's price could fall below what it sells for.
  const ampleMw = 1 + conversion.mostReserveMw(providerIdsOf(scenario, reserve));
  return spansOf(conversion, saleHoursOf(reserve)).map(({ from, to }) => {
    const fixedMw = from === 0 ? reserve.firstSaleMw : undefined;
    const mostMw = fixedMw ?? Math.min(ampleMw, lowest(maxSaleMw.slice(from, to)));
    return { from, to, leastMw: fixedMw ?? 0, mostMw, revenue: total(price.slice(from, to)), lotMw: reserve.saleLotMw };
  });
}

/**
 * Looks up which products a resource provides, and on what terms. Without an offer, a model may take a share to be all of
 * the room, so a provider whose shares a further rule limits gets a free one.
 */
export function providerFinder(
  scenario: Scenario,
  conversion: Conversion,
): (id: string, isLimited?: boolean) => Provider {
  const { reserves = [] } = scenario;
  const providerIds = reserves.map((reserve) => providerIdsOf(scenario, reserve));
  return (id, isLimited = false) => {
    const offers = reserves.map(({ id: productId, offers = {} }, product) => {
      const offer =
        ownValue(offers, id) ??
        ((isLimited || conversion.isNamed(productId, "heldMw")) && providerIds[product].has(id) ? {} : undefined);
      return offer && { cost: conversion.eachPeriod(offer.cost), maxMw: conversion.each(offer.maxMw ?? Infinity) };
    });
    return {
      providesReserve: providerIds.map((ids) => ids.has(id)),
      offers: offers.some(Boolean) ? offers : undefined,
    };
  };
}

/** A provider's offers with their limits but not their costs, for a diagnosis. */
export function freeOffers({ offers }: Provider): Provider["offers"] {
  return offers?.map((offer) => offer && { maxMw: offer.maxMw, cost: offer.cost.map(() => 0) });
}
