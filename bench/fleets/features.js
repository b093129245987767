import { measure } from "./measure.js";
import { read } from "./scenarios.js";

const FLEETS = ["or-lib/100_0_1_w", "tejada19/UC_24h_214g", "rts_gmlc/2020-07-06", "ca/2014-09-01_reserves_3"];
const OPTIONS = { gap: 0.001, timeLimitSeconds: 30 };
const MOST_RATIO = 1.5;

const demandOf = ({ demandMw, network }) => demandMw ?? network.buses[0].demandMw;
const peakOf = (scenario) => Math.max(...demandOf(scenario));
const shareOf = (scenario, share) => demandOf(scenario).map((mw) => share * mw);

/** Resources are dealt out evenly to zones that have these shares of the demand. */
function inZones(scenario, shares, lines = []) {
  const placed = (resources) => resources?.map((resource, k) => ({ ...resource, bus: `zone${k % shares.length}` }));
  const buses = shares.map((share, k) => ({ id: `zone${k}`, demandMw: shareOf(scenario, share) }));
  const { units, renewables } = scenario;
  return {
    ...scenario,
    demandMw: undefined,
    units: placed(units),
    renewables: placed(renewables),
    network: { buses, lines },
  };
}

/** A heat demand of a tenth of the power, which a boiler can serve and a cooler can get rid of. */
function withHeat(scenario, price) {
  const zoned = inZones(scenario, [1]);
  const heat = { id: "heat", carrier: "heat", demandMw: shareOf(scenario, 0.1).toReversed() };
  const maxMw = peakOf(scenario);
  return {
    ...zoned,
    network: { buses: [...zoned.network.buses, heat] },
    renewables: [...(zoned.renewables ?? []), { id: "boiler", bus: "heat", maxMw, marginalCost: price / 2 }],
    flexibleLoads: [{ id: "cooler", bus: "heat", maxMw, value: 0 }],
  };
}

/** Each takes a fleet, and its mean cost of a MWh. */
const FEATURES = {
  "lossy links": (scenario) =>
    inZones(
      scenario,
      [0.44, 0.56],
      [{ id: "link", from: "zone0", to: "zone1", limitMw: 0.2 * peakOf(scenario), lossFactor: 0.03 }],
    ),
  carriers: withHeat,
  converters: (scenario, price) => ({
    ...withHeat(scenario, price),
    converters: [
      { id: "heat pump", from: "zone0", maxMw: 0.02 * peakOf(scenario), outputs: [{ bus: "heat", factor: 2.2 }] },
    ],
  }),
  byproducts(scenario, price) {
    const heated = withHeat(scenario, price);
    const byproducts = [{ bus: "heat", factor: 0.7 }];
    return { ...heated, units: heated.units.map((unit, k) => (k % 8 === 0 ? { ...unit, byproducts } : unit)) };
  },
  "start-up curves": (scenario) => ({
    ...scenario,
    units: scenario.units.map((unit) =>
      unit.minDownHours >= 4 && unit.minMw > 0
        ? { ...unit, startupCurveMw: [unit.minMw / 3, unit.minMw / 1.5], shutdownCurveMw: [unit.minMw / 2] }
        : unit,
    ),
  }),
  positions: (scenario, price) => ({
    ...scenario,
    markets: [
      {
        id: "market",
        bus: scenario.network?.buses[0].id,
        price: shareOf(scenario, (1.3 * price) / peakOf(scenario)),
        minSellMw: shareOf(scenario, 0.01),
        maxSellMw: shareOf(scenario, 0.03),
      },
    ],
  }),
  "phase shifters"(scenario) {
    const limitMw = 0.1 * peakOf(scenario);
    const lines = [0, 1, 2].map((k) => ({
      id: `line${k}`,
      from: `zone${k}`,
      to: `zone${(k + 1) % 3}`,
      reactance: 1,
      limitMw,
    }));
    Object.assign(lines[0], { minShiftMw: -limitMw / 2, maxShiftMw: limitMw / 2 });
    return inZones(scenario, [0.26, 0.41, 0.33], lines);
  },
};

/** Published fleets with one feature each, against their own processor time without it. */
export async function features({ sets, published }) {
  const files = [...sets.values(), ...published.values()].flat();
  const misses = [];
  for (const { name, path } of FLEETS.flatMap((fleet) => files.find(({ name }) => name.startsWith(fleet)) ?? [])) {
    const scenario = read(path);
    const plain = await measure(name, scenario, OPTIONS, { isWarmTimed: false });
    const price = plain.result.totalCost / demandOf(scenario).reduce((mwh, mw) => mwh + mw);
    for (const [feature, add] of Object.entries(FEATURES)) {
      const { cpuSeconds, result } = await measure(`  ${feature}`, add(scenario, price), OPTIONS, {
        isWarmTimed: false,
      });
      const ratio = `${result.outcome === "optimal" ? "" : "over "}${(cpuSeconds / plain.cpuSeconds).toFixed(2)}x`;
      console.log(`    ${ratio} the processor time`);
      if (cpuSeconds > MOST_RATIO * plain.cpuSeconds) misses.push(`${name} with ${feature}: ${ratio}`);
    }
  }
  console.log(`Above ${MOST_RATIO}x: ${misses.join("; ") || "none"}`);
}
