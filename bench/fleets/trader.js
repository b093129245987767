import { randomFrom } from "../../test/support/random.js";
import { measure } from "./measure.js";

const PERIODS = 7 * 96;
const GAP = { gap: 0.001 };
const CAP_SECONDS = 60;
const round = (value) => Math.round(value * 100) / 100;

/** Two daily peaks, a solar dip, a cheap weekend, and wind that drifts over days. */
function spotPrices({ int }) {
  let wind = 0;
  return Array.from({ length: PERIODS }, (_, t) => {
    const hour = (t / 4) % 24;
    const bump = (at, width) => Math.exp(-(((hour - at) / width) ** 2));
    wind = 0.99 * wind + int(-100, 100) / 40;
    const weekend = t >= 5 * 96 ? 18 : 0;
    return round(78 + 35 * bump(8, 2) + 60 * bump(19, 2.2) - 38 * bump(13, 2.8) - weekend - wind + int(-50, 50) / 10);
  });
}

function thermalUnit({ int, pick }, index) {
  const isCoal = index < 7;
  const isPeaker = index >= 14;
  const maxMw = isCoal ? int(250, 600) : isPeaker ? int(40, 120) : int(150, 400);
  const minMw = Math.round(maxMw * pick([0.3, 0.4, 0.5]));
  const heatRate = (isCoal ? int(220, 270) : isPeaker ? int(250, 300) : int(170, 210)) / 100;
  const fuelAt = (mw) => round(heatRate * (0.12 * maxMw + 0.8 * mw + (0.08 * mw * mw) / maxMw));
  const rampMwPerHour = Math.round(maxMw * (isCoal ? 0.6 : isPeaker ? 6 : 1.5));
  const startCost = maxMw * (isCoal ? 60 : isPeaker ? 12 : 35);
  return {
    id: `unit${index}`,
    minMw,
    maxMw,
    fuel: isCoal ? "coal" : "gas",
    fuelCurve: [minMw, (minMw + maxMw) / 2, maxMw].map((mw) => ({ mw, fuel: fuelAt(mw) })),
    marginalCost: int(1, 4),
    startupTiers: [1, 8, 48].map((hoursOff, tier) => ({ hoursOff, cost: startCost * (1 + tier / 2) })),
    minUpHours: isCoal ? 8 : isPeaker ? 1 : 4,
    minDownHours: isCoal ? 6 : isPeaker ? 0.5 : 3,
    rampUpMwPerHour: rampMwPerHour,
    rampDownMwPerHour: rampMwPerHour,
    startupLimitMw: isPeaker ? maxMw : minMw,
    shutdownLimitMw: isPeaker ? maxMw : minMw,
    ...(isCoal ? { initialStatusHours: 24, initialMw: minMw } : { initialStatusHours: -12 }),
  };
}

/** A gas turbine alone, with the steam turbine, and both gas turbines with it. It moves one step at a time. */
function combinedCycle({ int }, index) {
  const turbineMw = int(140, 220);
  const modes = [
    ["GT", 1, 2.6],
    ["1x1", 1.5, 1.8],
    ["2x1", 3, 1.7],
  ].map(([name, size, heatRate]) => ({
    id: `cc${index} ${name}`,
    minMw: Math.round(0.45 * size * turbineMw),
    maxMw: size * turbineMw,
    fuel: "gas",
    heatRate,
    noLoadCost: 3 * size * turbineMw,
    startupCost: 20 * turbineMw,
    minUpHours: size === 1 ? 0.5 : 2,
    minDownHours: 1,
    rampUpMwPerHour: 2 * size * turbineMw,
    rampDownMwPerHour: 2 * size * turbineMw,
    initialStatusHours: -12,
  }));
  const steps = [null, ...modes.map(({ id }) => id)];
  const transitions = steps.slice(1).flatMap((to, k) => [
    { from: steps[k], to, cost: k === 0 ? 0 : 15 * turbineMw },
    { from: to, to: steps[k], cost: 0 },
  ]);
  return { modes, plant: { id: `cc${index}`, modes: steps.slice(1), transitions } };
}

function cascade() {
  const reservoir = (id, capacityMwh, maxDischargeMw, fields) => ({
    id,
    capacityMwh,
    initialMwh: capacityMwh / 2,
    maxChargeMw: 0,
    maxDischargeMw,
    dischargeEfficiency: 0.9,
    ...fields,
  });
  return [
    reservoir("upper", 40_000, 200, {
      inflowMw: 70,
      finalValuePerMwh: 160,
      downstream: { id: "middle", delayHours: 1, ratio: 0.7 },
    }),
    reservoir("middle", 1500, 150, { inflowMw: 10, downstream: { id: "lower", delayHours: 2.5, ratio: 0.6 } }),
    reservoir("lower", 400, 80, { inflowMw: 5 }),
  ];
}

/** A week in quarter hours: 20 units, 3 plants with modes, a cascade of 3 reservoirs and 2 reserve sales. */
export function tradersWeek(seed) {
  const random = randomFrom(seed);
  const price = spotPrices(random);
  const plants = random.list(3, (index) => combinedCycle(random, index));
  const units = [...random.list(20, (index) => thermalUnit(random, index)), ...plants.flatMap(({ modes }) => modes)];
  const storage = cascade();
  const sale = (id, direction, maxSaleMw) => {
    const blockPrices = random.list(PERIODS / 16, () => random.int(4, 25));
    const salePrice = price.map((_, t) => blockPrices[Math.floor(t / 16)]);
    const providers = [...units, ...storage].map(({ id }) => id);
    return { id, direction, providers, responseMinutes: 5, salePrice, maxSaleMw, saleBlockHours: 4 };
  };
  return {
    periodMinutes: 15,
    periodCount: PERIODS,
    fuels: [
      { id: "gas", price: 32, emissions: 0.2 },
      { id: "coal", price: 12, emissions: 0.34 },
    ],
    emissionPrice: 65,
    markets: [{ id: "spot", price, maxBuyMw: 10_000, maxSellMw: 10_000, buyFee: 0.1, sellFee: 0.1 }],
    units,
    plants: plants.map(({ plant }) => plant),
    storage,
    reserves: [sale("aFRR up", "up", 200), sale("aFRR down", "down", 150)],
  };
}

/** The market takes only so much at its price, and more at a discount. */
export function withThinMarket(scenario) {
  const [{ price }] = scenario.markets;
  const markets = [0, 6, 15].map((sellFee) => ({ id: `spot less ${sellFee}`, price, maxSellMw: 1800, sellFee }));
  return { ...scenario, markets };
}

/** No turbine runs below a third, and a pumped store pumps at nearly full power or not at all. */
export function withLeastLoads(scenario) {
  const pumped = { id: "pumped", capacityMwh: 1200, initialMwh: 600, maxDischargeMw: 160, dischargeEfficiency: 0.9 };
  const stores = [...scenario.storage, { ...pumped, maxChargeMw: 160, minChargeMw: 130, chargeEfficiency: 0.85 }];
  const storage = stores.map((store) => ({ ...store, minDischargeMw: Math.round(store.maxDischargeMw / 3) }));
  return { ...scenario, storage };
}

export async function trader({ baseline }) {
  await measure("trader's week", tradersWeek(1), GAP, { baseline });
  await measure("  with least loads", withLeastLoads(tradersWeek(3)), GAP, { capSeconds: CAP_SECONDS });
  await measure("  with a thin market", withThinMarket(tradersWeek(2)), GAP, { capSeconds: CAP_SECONDS });
}
