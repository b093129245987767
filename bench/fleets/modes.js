const FUELS = [
  { id: "gas", price: 3, emissions: 0.05 },
  { id: "coal", price: 2, emissions: 0.1 },
  { id: "oil", price: 9, emissions: 0.07 },
];
const EMISSION_PRICE = 4;

/** A fleet with fuels on all units, a fifth of them as plants with modes, and nested reserves with offline shares. */
export function withModesFuelsAndNestedReserves(scenario) {
  const fuelled = scenario.units.map((unit, index) => withFuel(unit, FUELS[index % FUELS.length]));
  const sites = fuelled.map((unit, index) =>
    index % 5 === 0 ? asPlant(unit, 2 + (index % 2)) : { units: [withOffline(unit)] },
  );
  const dailySwing = scenario.demandMw.map((_, t) => 1 + 0.03 * Math.sin((2 * Math.PI * t) / 24));
  const spinningMw = scenario.demandMw.map((mw, t) => Math.max(scenario.reserves?.[0]?.mw[t] ?? 0, 0.03 * mw));
  return {
    ...scenario,
    fuels: FUELS.map((fuel) => ({ ...fuel, price: dailySwing.map((factor) => factor * fuel.price) })),
    emissionPrice: EMISSION_PRICE,
    units: sites.flatMap(({ units }) => units),
    plants: sites.flatMap(({ plant }) => plant ?? []),
    reserves: [
      { id: "spinning", mw: spinningMw, responseMinutes: 10, countsToward: ["operating"] },
      { id: "operating", mw: spinningMw.map((mw) => 2 * mw), responseMinutes: 30, allowsOffline: true },
    ],
  };
}

/** At the fuel's mean price the unit costs what it did, but for its starts' fuel. */
function withFuel({ costCurve, ...unit }, { id, price, emissions }) {
  const fuelCurve = costCurve.map(({ mw, cost }) => ({ mw, fuel: cost / (price + emissions * EMISSION_PRICE) }));
  return { ...unit, fuel: id, fuelCurve, startupFuel: fuelCurve[0].fuel / 4 };
}

function withOffline(unit) {
  return unit.minDownHours <= 1 && !unit.mustRun ? { ...unit, offlineReserveMw: unit.maxMw / 2 } : unit;
}

/** Mode k of n is k/n of the unit, and a little less efficient. The plant steps up and down, and may stop from any mode. */
function asPlant(unit, modeCount) {
  const units = Array.from({ length: modeCount }, (_, k) => {
    const share = (k + 1) / modeCount;
    const scaled = (mw) => mw && share * mw;
    const isLargest = k === modeCount - 1;
    const { initialStatusHours, initialMw } = unit;
    return {
      ...unit,
      id: `${unit.id} ${k + 1}x1`,
      mustRun: isLargest && unit.mustRun,
      minMw: scaled(unit.minMw),
      maxMw: scaled(unit.maxMw),
      fuelCurve: unit.fuelCurve.map(({ mw, fuel }) => ({ mw: share * mw, fuel: share * fuel * (1.1 - 0.1 * share) })),
      startupFuel: scaled(unit.startupFuel),
      rampUpMwPerHour: scaled(unit.rampUpMwPerHour),
      rampDownMwPerHour: scaled(unit.rampDownMwPerHour),
      startupLimitMw: k === 0 ? scaled(unit.startupLimitMw) : undefined,
      shutdownLimitMw: k === 0 ? scaled(unit.shutdownLimitMw) : undefined,
      minUpHours: Math.ceil(unit.minUpHours / 2),
      initialStatusHours: isLargest ? initialStatusHours : -Math.max(Math.abs(initialStatusHours), unit.minDownHours),
      initialMw: isLargest ? initialMw : undefined,
    };
  });
  const states = [null, ...units.map(({ id }) => id)];
  const stepCost = (unit.startupTiers?.[0].cost ?? unit.startupCost ?? 0) / modeCount;
  const transitions = states
    .slice(1)
    .flatMap((to, k) => [
      { from: states[k], to, cost: k === 0 ? 0 : stepCost },
      { from: to, to: null },
      ...(k > 0 ? [{ from: to, to: states[k] }] : []),
    ]);
  return { units, plant: { id: unit.id, modes: states.slice(1), transitions } };
}
