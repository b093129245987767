import { Grid } from "../../dist/network/grid.js";
import { toProblem } from "../../dist/scenario/to-problem.js";
import { randomFrom } from "../../test/support/random.js";

const UNIT_KINDS = [
  { group: "nuclear", share: 2, mw: 900, minShare: 0.4, price: 9, hours: 24, rampShare: 0.15, startCostPerMw: 150 },
  { group: "coal", share: 18, mw: 350, minShare: 0.35, price: 24, hours: 8, rampShare: 0.3, startCostPerMw: 70 },
  {
    group: "combined cycle",
    share: 35,
    mw: 250,
    minShare: 0.35,
    price: 31,
    hours: 4,
    rampShare: 0.6,
    startCostPerMw: 40,
  },
  { group: "turbine", share: 45, mw: 70, minShare: 0.3, price: 58, hours: 1, rampShare: 1, startCostPerMw: 15 },
];
const BACKBONE_SPACING = 5;

/** A seeded mesh, about 1.5 lines a bus, with a backbone of strong lines, a mixed fleet, 24 hours and N-1 security. */
export function generatedNetwork({ rows, columns, unitCount, seed }) {
  const random = randomFrom(seed);
  const around = (value, spread) => value * (1 + (spread * random.int(-1000, 1000)) / 1000);
  const lines = [];
  const connect = (from, to, reactance) =>
    lines.push({ id: `line${lines.length}`, from: `bus${from}`, to: `bus${to}`, reactance: around(reactance, 0.5) });
  for (let bus = 0; bus < rows * columns; bus++) {
    const [row, column] = [Math.floor(bus / columns), bus % columns];
    if (column + 1 < columns) connect(bus, bus + 1, 0.1);
    if (row + 1 < rows && (column === 0 || random.chance(0.42))) connect(bus, bus + columns, 0.1);
    if (row % BACKBONE_SPACING !== 2 || column % BACKBONE_SPACING !== 2) continue;
    if (column + BACKBONE_SPACING < columns) connect(bus, bus + BACKBONE_SPACING, 0.04);
    if (row + BACKBONE_SPACING < rows) connect(bus, bus + BACKBONE_SPACING * columns, 0.04);
  }

  const kinds = UNIT_KINDS.flatMap((kind) => Array(kind.share).fill(kind));
  const units = random.list(unitCount, (index) => {
    const { group, mw, minShare, price, hours, rampShare, startCostPerMw } = random.pick(kinds);
    const [maxMw, unitPrice] = [Math.round(around(mw, 0.4)), around(price, 0.2)];
    const startCost = around(startCostPerMw, 0.3) * maxMw;
    return {
      id: `unit${index}`,
      group,
      bus: `bus${random.int(0, rows * columns - 1)}`,
      minMw: minShare * maxMw,
      maxMw,
      noLoadCost: 0.1 * unitPrice * maxMw,
      segmentPrices: [unitPrice, 1.08 * unitPrice, 1.2 * unitPrice],
      startupTiers: [1, 2].map((tier) => ({ hoursOff: tier * tier * hours, cost: tier * startCost })),
      minUpHours: hours,
      minDownHours: hours,
      initialStatusHours: price < 30 ? 48 : -48,
      rampUpMwPerHour: rampShare * maxMw,
      rampDownMwPerHour: rampShare * maxMw,
    };
  });

  const peakMw = 0.8 * units.reduce((sum, { maxMw }) => sum + maxMw, 0);
  const shape = random.list(24, (hour) => 0.8 - 0.2 * Math.cos((Math.PI * (hour - 4)) / 12));
  const buses = random.list(rows * columns, (bus) => {
    const mw = around(peakMw / (rows * columns), 0.9);
    return { id: `bus${bus}`, demandMw: shape.map((share) => share * mw) };
  });
  const reserves = [{ id: "spinning", percentOfDemand: 5 }];
  return withLineLimits({ units, reserves, network: { buses, lines, nMinus1: true } }, 40);
}

/**
 * Limits every line. Most have room for the merit order's worst flow, with any line lost. One in `tightEvery` has only
 * 80% of that, but still carries what an even loading of all units needs, so that a schedule exists.
 */
export function withLineLimits(scenario, tightEvery) {
  const problem = toProblem(scenario);
  const [grid, { units, demandMw }] = [new Grid(problem), problem];
  const priceOf = ({ curves: [{ mw, cost }] }) => cost.at(-1) / mw.at(-1);
  const meritOrder = units.toSorted((a, b) => priceOf(a) - priceOf(b));
  const capacityMw = units.reduce((sum, { maxMw }) => sum + maxMw[0], 0);
  const injections = (isEven) =>
    demandMw[0].map((_, t) => {
      const injectionMw = demandMw.map((mw) => -mw[t]);
      const allMw = demandMw.reduce((sum, mw) => sum + mw[t], 0);
      let leftMw = allMw;
      for (const { bus, maxMw } of meritOrder) {
        const mw = isEven ? (maxMw[0] * allMw) / capacityMw : Math.min(maxMw[0], leftMw);
        injectionMw[bus] += mw;
        leftMw -= mw;
      }
      return injectionMw;
    });
  const [evenMw, meritMw] = [true, false].map((isEven) => worstFlows(grid, injections(isEven)));
  const lines = scenario.network.lines.map((line, k) => {
    const neededMw =
      k % tightEvery === 0 ? Math.max(1.1 * evenMw[k], 0.8 * meritMw[k]) : 1.3 * Math.max(evenMw[k], meritMw[k]);
    const emergencyLimitMw = Math.ceil(Math.max(neededMw, 50));
    return { ...line, limitMw: 0.95 * emergencyLimitMw, emergencyLimitMw };
  });
  return { ...scenario, network: { ...scenario.network, lines } };
}

function worstFlows(grid, injections) {
  const { lines, topology } = grid.problem;
  const flowOf = (factors, injectionMw) => factors.reduce((sum, factor, bus) => sum + factor * injectionMw[bus], 0);
  const flows = lines.map((_, line) => injections.map((injectionMw) => flowOf(grid.shiftFactors(line), injectionMw)));
  return flows.map((own, line) => {
    let worstMw = Math.max(...own.map(Math.abs));
    for (const lost of topology.contingencies) {
      const factor = grid.outageFactor(line, lost);
      for (let t = 0; t < own.length; t++) worstMw = Math.max(worstMw, Math.abs(own[t] + factor * flows[lost][t]));
    }
    return worstMw;
  });
}
