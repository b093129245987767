import { randomConstraint } from "./random-constraints.js";
import { addFuels, addReserveTerms, randomPlant } from "./random-portfolio.js";

const rising = (values) => values.toSorted((a, b) => a - b);
const lowestOf = (series) => Math.min(...[series].flat());
const highestOf = (series) => Math.max(...[series].flat());

export function seriesMaker({ chance, list, int }, periods) {
  return (least, most) => (chance(0.25) ? list(periods, () => int(least, most)) : int(least, most));
}

function randomCost(random, series, fromMw, toMw, isConvex) {
  const { int, chance, list, pick, maybe } = random;
  const form = pick(isConvex ? ["linear", "segments", "curve"] : ["linear", "quadratic", "segments", "curve"]);
  if (form === "linear") return { marginalCost: series(-3, 40) };
  if (form === "quadratic") return { marginalCost: series(5, 30), quadraticCost: int(1, 10) / 100 };
  const drawn = list(int(1, 4), () => int(-3, 45));
  const prices = isConvex || chance(0.5) ? rising(drawn) : drawn;
  if (form === "segments") return { segmentPrices: prices, marginalCost: maybe(0.3, () => series(0, 30)) };
  const costCurve = [{ mw: Math.max(0, fromMw - pick([0, 0, 4])), cost: int(0, 400) }];
  const widthMw = (toMw + pick([0, 0, 6]) - costCurve[0].mw) / prices.length;
  for (const price of widthMw > 0 ? prices : []) {
    costCurve.push({ mw: costCurve.at(-1).mw + widthMw, cost: costCurve.at(-1).cost + price * widthMw });
  }
  if (chance(0.8)) return { costCurve };
  const factors = [series(1, 3)].flat();
  const scaled = (cost) => (factors.length > 1 ? factors.map((factor) => factor * cost) : cost);
  return { costCurve: costCurve.map(({ mw, cost }) => ({ mw, cost: scaled(cost) })) };
}

/** A valid unit, each of whose fields is present now and then. Its rules may still conflict. */
export function randomUnit(random, id, periods, hours, isConvex = false) {
  const { int, chance, list, pick, maybe } = random;
  const series = seriesMaker(random, periods);
  const minMw = chance(0.2) ? 0 : series(5, 25);
  let maxMw = chance(0.07) ? highestOf(minMw) || 20 : series(30, 80);
  if (chance(0.15)) maxMw = list(periods, (t) => (chance(0.2) ? 0 : (maxMw[t] ?? maxMw)));
  const duration = (mostPeriods) => (int(1, 2 * mostPeriods) * hours) / 2;
  const isOn = chance(0.5);
  const mustRun = chance(0.07);
  const tiers = () => {
    const costs = list(int(1, 3), () => int(-20, 400));
    let hoursOff = 0;
    return (chance(0.6) ? rising(costs) : costs).map((cost) => {
      hoursOff += duration(2);
      return { hoursOff, cost };
    });
  };
  const rate = () => pick([0, 5, 8, 12, 20, 35]) / hours;
  const ramp = () => (chance(0.2) ? list(periods, rate) : rate());
  const fixedStatus = (t) => (chance(0.75) ? null : (maxMw[t] ?? maxMw) === 0 ? 0 : int(0, 1));
  return {
    id,
    minMw,
    maxMw,
    ...randomCost(random, series, lowestOf(minMw), Math.max(highestOf(maxMw), lowestOf(minMw)), isConvex),
    noLoadCost: maybe(0.5, () => series(-20, 200)),
    ...(chance(0.45) ? { startupTiers: tiers() } : { startupCost: maybe(0.7, () => int(-20, 300)) }),
    shutdownCost: maybe(0.3, () => int(-20, 100)),
    minUpHours: maybe(0.5, () => duration(4)),
    minDownHours: maybe(0.5, () => duration(3)),
    initialStatusHours: isOn ? duration(4) : maybe(0.6, () => -duration(4)),
    initialMw: isOn ? maybe(0.7, () => int(lowestOf(minMw), Math.max(lowestOf(minMw), highestOf(maxMw)))) : undefined,
    rampUpMwPerHour: maybe(0.5, ramp),
    rampDownMwPerHour: maybe(0.5, ramp),
    startupLimitMw: maybe(0.35, () => lowestOf(minMw) + pick([0, 5, 15, 30])),
    shutdownLimitMw: maybe(0.35, () => lowestOf(minMw) + pick([0, 5, 15, 30])),
    mustRun: mustRun || undefined,
    commitment: mustRun ? undefined : maybe(0.12, () => list(periods, fixedStatus)),
    maxStarts: maybe(0.15, () => int(0, 2)),
  };
}

function randomStore(random, id, series, hours) {
  const { int, pick, maybe } = random;
  const mwh = (amount) => (Array.isArray(amount) ? amount.map(mwh) : amount * hours);
  return {
    id,
    capacityMwh: mwh(series(30, 60)),
    minMwh: maybe(0.3, () => mwh(series(0, 8))),
    maxChargeMw: series(0, 25),
    maxDischargeMw: series(0, 25),
    chargeCost: maybe(0.3, () => series(-2, 4)),
    dischargeCost: maybe(0.3, () => series(-2, 4)),
    inflowMw: maybe(0.3, () => series(0, 8)),
    chargeEfficiency: pick([undefined, 0.9, 0.7]),
    dischargeEfficiency: pick([undefined, 0.95, 0.8]),
    lossPerHour: maybe(0.3, () => 0.02),
    initialMwh: maybe(0.7, () => mwh(int(8, 30))),
    finalMinMwh: maybe(0.5, () => mwh(int(0, 30))),
  };
}

function addHydroFields({ int, chance, list, pick, maybe }, storage, series, hours) {
  const upTo = (maxMw) => (lowestOf(maxMw) > 0 ? int(1, lowestOf(maxMw)) : undefined);
  const downhill = chance(0.5) ? storage : storage.toReversed();
  for (const [index, store] of downhill.entries()) {
    const below = downhill[index + 1];
    Object.assign(store, {
      minChargeMw: maybe(0.25, () => upTo(store.maxChargeMw)),
      minDischargeMw: maybe(0.25, () => upTo(store.maxDischargeMw)),
      finalMaxMwh: maybe(0.2, () => hours * int(30, 40)),
      finalValuePerMwh: maybe(0.3, () => int(-5, 45)),
      initialArrivalsMw: maybe(0.15, () => list(int(1, 5), () => int(0, 9))),
      downstream:
        below &&
        maybe(0.8, () => ({
          id: below.id,
          delayHours: maybe(0.7, () => hours * int(0, 4)),
          ratio: pick([undefined, 0.6, 2]),
        })),
    });
    if (store.downstream) store.inflowMw ??= series(0, 20);
  }
}

function randomMarket({ pick, maybe }, id, series) {
  const limits = pick([["maxBuyMw"], ["maxSellMw"], ["maxBuyMw", "maxSellMw"], ["maxBuyMw", "maxSellMw"]]);
  return {
    id,
    price: series(-10, 60),
    ...Object.fromEntries(limits.map((limit) => [limit, series(0, 30)])),
    buyFee: maybe(0.5, () => series(0, 6)),
    sellFee: maybe(0.5, () => series(0, 6)),
  };
}

function randomNetwork(random, demandMw, series, sizeMw) {
  const { int, chance, list, maybe } = random;
  const shares = list(int(2, 5), (bus) => (bus > 0 && chance(0.3) ? 0 : int(1, 4)));
  const whole = shares.reduce((a, b) => a + b);
  const buses = shares.map((share, bus) => ({
    id: `bus${bus}`,
    demandMw: share ? demandMw.map((mw) => Math.round((mw * share) / whole)) : undefined,
  }));
  const lines = list(buses.length - 1 + int(0, 3), (index) => {
    const from = index < buses.length - 1 ? index + 1 : int(1, buses.length - 1);
    const ends = [buses[from].id, buses[int(0, from - 1)].id];
    if (chance(0.5)) ends.reverse();
    return {
      id: `line${index}`,
      from: ends[0],
      to: ends[1],
      reactance: maybe(0.8, () => int(1, 8) / 10),
      limitMw: maybe(0.75, () => series(Math.round(sizeMw / 8), sizeMw)),
      emergencyLimitMw: maybe(0.3, () => series(Math.round(sizeMw / 4), sizeMw + 10)),
      overloadCost: maybe(0.3, () => int(0, 80)),
    };
  }).filter(() => chance(0.93));
  const named = () => lines.filter(({ reactance }) => reactance && chance(0.5)).map(({ id }) => id);
  return { buses, lines, ...(chance(0.4) ? { nMinus1: true } : { contingencies: maybe(0.5, named) }) };
}

/** A valid scenario. Each part of the format is present with the chance `richness`; slacks, with the chance `slack`. */
export function randomScenario(random, { units, periods, richness = 0.4, slack = 0.6, isConvex = false }) {
  const { int, chance, list, pick, maybe } = random;
  const periodMinutes = pick([60, 60, 60, 15, 30, 5, 120, 40]);
  const hours = periodMinutes / 60;
  const series = seriesMaker(random, periods);
  const some = (most, make) => maybe(richness, () => list(int(1, most), make));
  const sizeMw = 35 * units;
  const demandMw = list(periods, () => int(Math.round(sizeMw / 4), sizeMw));
  const fleet = [];
  for (let index = 0; index < units; index++) {
    const id = `unit${index}`;
    fleet.push(index > 0 && chance(0.2) ? { ...pick(fleet), id } : randomUnit(random, id, periods, hours, isConvex));
  }
  const renewables = some(2, (index) => ({
    id: `wind${index}`,
    minMw: maybe(0.3, () => series(0, 5)),
    maxMw: list(periods, () => int(5, 30)),
    marginalCost: maybe(0.5, () => series(-15, 30)),
  }));
  const storage = isConvex ? undefined : some(2, (index) => randomStore(random, `store${index}`, series, hours));
  const flexibleLoads = some(2, (index) => ({ id: `load${index}`, maxMw: series(0, 25), value: series(5, 60) }));
  const reserves = some(3, (index) => {
    const direction = pick([undefined, "up", "down"]);
    const coverLargestUnit = direction === "down" ? undefined : maybe(0.2, () => true);
    return {
      id: `reserve${index}`,
      direction,
      mw: maybe(0.7, () => series(0, 4 * units)),
      percentOfDemand: maybe(0.4, () => series(1, 15)),
      coverLargestUnit,
      providers: maybe(0.5, () => [...fleet, ...(storage ?? [])].filter(() => chance(0.75)).map(({ id }) => id)),
      responseMinutes: maybe(0.3, () => periodMinutes / pick([1, 2, 6])),
      shortfallCost: maybe(slack, () => int(0, 90)),
    };
  });
  const budgets = some(2, (index) => ({
    id: `budget${index}`,
    max: int(3, 12) * 3 * units * periods * hours,
    ratesPerMwh: Object.fromEntries(
      [...fleet, ...(renewables ?? [])].filter(() => chance(0.7)).map(({ id }) => [id, pick([-0.3, 0.4, 1, 1, 2])]),
    ),
  }));
  const network = maybe(richness, () => randomNetwork(random, demandMw, series, Math.round(sizeMw * 0.6)));
  const placed = (resources) => resources?.map((resource) => ({ ...resource, bus: network && pick(network.buses).id }));
  const scenario = {
    periodMinutes,
    ...(network ? { network } : { demandMw }),
    units: placed(fleet),
    renewables: placed(renewables),
    storage: placed(storage),
    flexibleLoads: placed(flexibleLoads),
    reserves,
    budgets,
    unservedEnergyCost: maybe(slack, () => pick([35, 100, 1000])),
    surplusEnergyCost: maybe(slack, () => pick([0, 10, 200])),
  };
  addHydroFields(random, scenario.storage ?? [], series, hours);
  scenario.markets = placed(some(2, (index) => randomMarket(random, `market${index}`, series)));
  if (reserves && chance(0.6)) addReserveTerms(random, scenario, series);
  if (chance(richness)) addFuels(random, scenario, series, isConvex);
  if (units > 1 && chance(richness)) scenario.plants = [randomPlant(random, "plant", scenario.units.slice(-int(2, 3)))];
  scenario.constraints = some(2, (index) => randomConstraint(random, `rule${index}`, scenario, periods, slack));
  return scenario;
}
