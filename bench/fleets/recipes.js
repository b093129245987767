// Published fleets have none of what owners add to them. Each recipe adds one such thing, sized to the fleet.

const at = (series, t) => (Array.isArray(series) ? series[t] : series);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const round = (x) => Number(x.toPrecision(6));
const mostMw = (unit) => Math.max(...[unit.maxMw].flat());
const demandOf = (s) =>
  s.demandMw ??
  s.network.buses[s.network.buses.findIndex((bus) => bus.demandMw)].demandMw.map((_, t) =>
    sum(s.network.buses.map((bus) => bus.demandMw?.[t] ?? 0)),
  );
const peakOf = (s) => Math.max(...demandOf(s));
const fullLoadPrice = (unit) =>
  unit.costCurve
    ? at(unit.costCurve.at(-1).cost, 0) / Math.max(1, at(unit.costCurve.at(-1).mw, 0))
    : at(unit.marginalCost ?? 0, 0);
const busFor = (s, random) => (s.network ? { bus: s.units[Math.floor(random() * s.units.length)].bus } : {});
const add = (s, list, items) => {
  s[list] = [...(s[list] ?? []), ...items];
};

/** The merit-order price at the mean demand. */
function typicalPrice(s) {
  const merit = s.units.toSorted((a, b) => fullLoadPrice(a) - fullLoadPrice(b));
  let leftMw = sum(demandOf(s)) / demandOf(s).length;
  for (const unit of merit) {
    leftMw -= mostMw(unit);
    if (leftMw <= 0) return fullLoadPrice(unit);
  }
  return fullLoadPrice(s.units.at(-1));
}

/** Replaces every array with one number a period. */
function mapSeries(s, change) {
  const count = demandOf(s).length;
  const walk = (x) =>
    Array.isArray(x)
      ? x.length === count && typeof x[0] === "number"
        ? change(x)
        : x.map(walk)
      : x && typeof x === "object"
        ? Object.fromEntries(Object.entries(x).map(([key, value]) => [key, walk(value)]))
        : x;
  Object.assign(s, walk(s));
}

export const RECIPES = {
  /** The first 24 hours. */
  day: (s) => mapSeries(s, (x) => x.slice(0, 24)),
  /** The first day seven times, with a lower weekend. */
  week: (s) =>
    mapSeries(s, (x) =>
      [1, 1.01, 0.99, 1, 0.98, 0.9, 0.87].flatMap((share) => x.slice(0, 24).map((value) => round(share * value))),
    ),
  quarters(s) {
    mapSeries(s, (x) =>
      x.flatMap((value, t) => [0, 1, 2, 3].map((q) => round(value + (((x[t + 1] ?? value) - value) * q) / 4))),
    );
    s.periodMinutes = 15;
  },
  /** Thirty batteries, together 15% of the peak, which may hold the first reserve. */
  batteries(s, random) {
    const stores = Array.from({ length: 30 }, (_, i) => {
      const mw = round((0.15 * peakOf(s) * (0.5 + random())) / 30);
      const capacityMwh = mw * [1, 2, 4][i % 3];
      return {
        id: `battery ${i}`,
        ...busFor(s, random),
        capacityMwh,
        initialMwh: capacityMwh / 2,
        maxChargeMw: mw,
        maxDischargeMw: mw,
        chargeEfficiency: round(0.9 + 0.05 * random()),
        dischargeEfficiency: 0.94,
        dischargeCost: round(0.05 * typicalPrice(s) * random()),
      };
    });
    add(s, "storage", stores);
    const [reserve] = s.reserves ?? [];
    if (reserve)
      reserve.providers = [...(reserve.providers ?? s.units.map(({ id }) => id)), ...stores.map(({ id }) => id)];
  },
  /** Subsidised solar that drives the midday price below zero. */
  solar(s, random) {
    const hours = (s.periodMinutes ?? 60) / 60;
    add(
      s,
      "renewables",
      [0, 1, 2].map((i) => ({
        id: `solar ${i}`,
        ...busFor(s, random),
        marginalCost: round(-0.3 * (i + 1) * typicalPrice(s)),
        maxMw: demandOf(s).map((_, t) =>
          round(Math.max(0, 0.25 * peakOf(s) * Math.sin((Math.PI * (((t * hours) % 24) - 6)) / 12))),
        ),
      })),
    );
  },
  /** Six pumped stores that pump at full power or not at all. */
  pumps(s, random) {
    add(
      s,
      "storage",
      Array.from({ length: 6 }, (_, i) => {
        const mw = round(0.02 * peakOf(s) * (0.6 + 0.8 * random()));
        return {
          id: `pump ${i}`,
          ...busFor(s, random),
          capacityMwh: 8 * mw,
          initialMwh: 4 * mw,
          minChargeMw: mw,
          maxChargeMw: mw,
          minDischargeMw: round(0.4 * mw),
          maxDischargeMw: mw,
          chargeEfficiency: 0.87,
          dischargeEfficiency: 0.9,
        };
      }),
    );
  },
  /** Five zones in a ring of links, each with its own reserve. */
  zones(s, random) {
    const zones = ["A", "B", "C", "D", "E"];
    s.units
      .toSorted((a, b) => mostMw(b) - mostMw(a))
      .forEach((unit, i) => {
        unit.bus = zones[i % 5];
      });
    for (const item of [...(s.renewables ?? []), ...(s.storage ?? [])]) item.bus = zones[Math.floor(random() * 5)];
    const shares = [0.26, 0.23, 0.2, 0.17, 0.14];
    s.network = {
      buses: zones.map((id, z) => ({ id, demandMw: s.demandMw.map((mw) => round(mw * shares[z])) })),
      lines: zones.map((from, z) => ({
        id: `${from} link`,
        from,
        to: zones[(z + 1) % 5],
        limitMw: round(0.04 * peakOf(s)),
      })),
    };
    add(
      s,
      "reserves",
      zones.map((id) => ({
        id: `${id} reserve`,
        percentOfDemand: 0.8,
        shortfallCost: round(20 * typicalPrice(s)),
        providers: s.units.filter(({ bus }) => bus === id).map((unit) => unit.id),
      })),
    );
    s.unservedEnergyCost = s.surplusEnergyCost = round(100 * typicalPrice(s));
    delete s.demandMw;
  },
  /** Regulation both ways with offer prices, and ten-minute reserve for the largest unit. */
  services(s, random) {
    const [price, shortfallCost] = [typicalPrice(s), round(30 * typicalPrice(s))];
    const offers = () =>
      Object.fromEntries(
        s.units.map((unit) => [unit.id, { cost: round(0.3 * price * random()), maxMw: round(0.1 * mostMw(unit)) }]),
      );
    add(s, "reserves", [
      { id: "regulation up", percentOfDemand: 1, responseMinutes: 5, offers: offers(), shortfallCost },
      {
        id: "regulation down",
        direction: "down",
        percentOfDemand: 1,
        responseMinutes: 5,
        offers: offers(),
        shortfallCost,
      },
      { id: "contingency", coverLargestUnit: true, responseMinutes: 10, shortfallCost },
    ]);
  },
  /** A neighbour that trades a tenth of the peak each way, in three steps of price. */
  market(s, random) {
    const [demand, price, mw] = [demandOf(s), typicalPrice(s), round(peakOf(s) / 30)];
    const mean = sum(demand) / demand.length;
    const prices = demand.map((load) => round(price * (load / mean) ** 2 * (0.85 + 0.3 * random())));
    const place = busFor(s, random);
    add(
      s,
      "markets",
      [0, 1, 2].map((step) => ({
        id: `step ${step}`,
        ...place,
        price: prices,
        maxBuyMw: mw,
        maxSellMw: mw,
        buyFee: round(0.1 * step * price),
        sellFee: round(0.1 * step * price),
      })),
    );
  },
  /** The cheapest third of the units emit 1 t/MWh and the rest 0.4. The cap is 0.55 t for each MWh that they must serve. */
  cap(s) {
    const merit = s.units.toSorted((a, b) => fullLoadPrice(a) - fullLoadPrice(b));
    const netMwh =
      (sum(
        demandOf(s).map((mw, t) => Math.max(0.3 * mw, mw - sum((s.renewables ?? []).map(({ maxMw }) => at(maxMw, t))))),
      ) *
        (s.periodMinutes ?? 60)) /
      60;
    add(s, "constraints", [
      {
        id: "CO2",
        blockPeriods: demandOf(s).length,
        max: round(0.55 * netMwh),
        violationCost: round(20 * typicalPrice(s)),
        terms: merit.map(({ id }, i) => ({ id, quantity: "mwh", factor: i < merit.length / 3 ? 1 : 0.4 })),
      },
    ]);
  },
  /** A fifth of the units may each make 12 full-load hours a day, and start once a day. */
  limits(s, random) {
    const blockPeriods = (24 * 60) / (s.periodMinutes ?? 60);
    add(
      s,
      "constraints",
      s.units
        .filter((unit) => !unit.mustRun && random() < 0.2)
        .flatMap((unit) => [
          {
            id: `${unit.id} energy`,
            blockPeriods,
            max: 12 * mostMw(unit),
            violationCost: round(20 * typicalPrice(s)),
            terms: [{ id: unit.id, quantity: "mwh" }],
          },
          { id: `${unit.id} starts`, blockPeriods, max: 1, terms: [{ id: unit.id, quantity: "starts" }] },
        ]),
    );
  },
  /** Valve points: in a third of the units, the second segment is dearer than the third. */
  valves(s, random) {
    for (const { costCurve } of s.units)
      if (costCurve?.length > 3 && random() < 1 / 3)
        costCurve[2].cost = round(costCurve[2].cost + 0.3 * (costCurve[3].cost - costCurve[2].cost));
  },
  /** Ten futures of demand, a few percent apart. */
  futures(s, random) {
    s.unservedEnergyCost ??= round(100 * typicalPrice(s));
    s.surplusEnergyCost ??= round(10 * typicalPrice(s));
    s.futures = Array.from({ length: 10 }, (_, k) => {
      const phase = 7 * random();
      const moved = (demandMw) => demandMw.map((mw, t) => round(mw * (1 + 0.04 * Math.sin(phase + 0.2 * t))));
      return {
        id: `future ${k}`,
        probability: 0.1,
        changes: s.network
          ? {
              network: {
                buses: s.network.buses
                  .filter((bus) => bus.demandMw)
                  .map(({ id, demandMw }) => ({ id, demandMw: moved(demandMw) })),
              },
            }
          : { demandMw: moved(s.demandMw) },
      };
    });
  },
};

/** Some formats give a single bus a network of its own. */
function dropLoneBus(s) {
  if (s.network?.buses.length !== 1) return;
  s.demandMw = s.network.buses[0].demandMw;
  delete s.network;
  for (const item of [...s.units, ...(s.renewables ?? [])]) delete item.bus;
}

export function everyday(scenario, recipes, seed = 1) {
  const result = structuredClone(scenario);
  dropLoneBus(result);
  let state = (seed * 2654435761) % 2147483647;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  for (const name of recipes.split("+")) RECIPES[name](result, random);
  return result;
}
