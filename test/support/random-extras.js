import { seriesMaker } from "./random-scenario.js";

/** Gives a random scenario failures, carriers, lossy links, phase shifts, curves and traded blocks. */
export function withExtras(random, scenario, periods) {
  const { int, chance, list, pick, maybe } = random;
  const series = seriesMaker(random, periods);
  const hours = scenario.periodMinutes / 60;
  const { network, units } = scenario;
  const modes = new Set(scenario.plants?.flatMap(({ modes }) => modes));
  for (const unit of units) {
    const outage = () => ({
      periodIndex: int(-1, periods - 1),
      periodCount: maybe(0.7, () => int(1, 2)),
      maxMw: maybe(0.4, () => int(5, 50)),
    });
    unit.forcedOutages = maybe(0.5, () => list(int(1, 2), outage));
    unit.participation = maybe(0.3, () => series(0, 3));
    if (modes.has(unit.id) || chance(0.6)) continue;
    unit.minDownHours = Math.max(unit.minDownHours ?? 0, 2 * hours);
    unit.startupCurveMw = maybe(0.7, () => list(int(1, 2), () => int(1, 15)));
    unit.shutdownCurveMw = maybe(0.7, () => list(int(1, 2), () => int(1, 15)));
  }
  for (const market of scenario.markets ?? []) {
    market.blockHours = maybe(0.4, () => int(1, 3) * hours);
    market.lotMw = maybe(0.3, () => int(2, 7));
  }
  for (const reserve of scenario.reserves ?? []) {
    if (reserve.salePrice !== undefined) reserve.saleLotMw = maybe(0.3, () => int(2, 5));
    if (chance(0.7)) continue;
    const term = pick([
      { id: reserve.id, quantity: "heldMw" },
      { id: pick(units).id, quantity: "upReserveMw" },
    ]);
    scenario.constraints = [
      ...(scenario.constraints ?? []),
      { id: `on ${reserve.id}`, terms: [term], [pick(["min", "max"])]: int(1, 12), violationCost: 40 },
    ];
  }
  if (!network) return scenario;

  for (const line of network.lines) {
    line.inService = maybe(0.3, () => list(periods, () => Number(chance(0.6))));
    line.reverseLimitMw = maybe(0.3, () => series(0, 40));
    if (line.reactance === undefined)
      Object.assign(line, { lossFactor: maybe(0.6, () => 0.1), flowCost: maybe(0.4, () => series(-1, 5)) });
    else if (chance(0.25)) Object.assign(line, { minShiftMw: series(-10, -2), maxShiftMw: series(-2, 10) });
  }
  const some = (items) => items.filter(() => chance(0.4)).map(({ id }) => id);
  network.unitContingencies = maybe(0.5, () => some(units));
  const joint = { id: "storm", lines: some(network.lines.filter(({ reactance }) => reactance)), units: some(units) };
  if (chance(0.4) && joint.lines.length > 0) network.jointContingencies = [joint];
  if (chance(0.5)) return scenario;

  const from = pick(network.buses).id;
  network.buses.push({ id: "heat", carrier: "heat", demandMw: list(periods, () => int(5, 40)) });
  scenario.converters = [
    {
      id: "pump",
      from,
      minMw: pick([0, 0, -3]),
      maxMw: series(5, 25),
      marginalCost: series(0, 5),
      outputs: [{ bus: "heat", factor: series(1, 3) }],
    },
  ];
  pick(units).byproducts = [{ bus: "heat", factor: pick([0.5, 1, -0.2]) }];
  return scenario;
}
