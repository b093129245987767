const lowestOf = (series) => Math.min(...[series].flat());
const highestOf = (series) => Math.max(...[series].flat());

/** Gives some units a fuel in place of their cost curve. */
export function addFuels(random, scenario, series, isConvex) {
  const { int, chance, list, pick, maybe } = random;
  scenario.fuels = list(int(1, 2), (index) => ({
    id: `fuel${index}`,
    price: maybe(0.85, () => series(isConvex ? 0 : -2, 12)),
    emissions: maybe(0.7, () => pick([0.2, 0.35, isConvex ? 0 : -0.1])),
  }));
  scenario.emissionPrice = maybe(0.5, () => series(0, 40));
  for (const unit of scenario.units.filter(() => chance(0.7))) {
    delete unit.costCurve;
    delete unit.segmentPrices;
    unit.fuel = pick(scenario.fuels).id;
    unit.startupFuel = maybe(0.5, () => int(0, 30));
    if (unit.quadraticCost || chance(0.4)) {
      unit.heatRate = series(1, 3);
      continue;
    }
    const drawn = list(int(1, 3), () => int(0, 8) / 2);
    const rates = isConvex || chance(0.6) ? drawn.toSorted((a, b) => a - b) : drawn;
    unit.fuelCurve = [{ mw: lowestOf(unit.minMw), fuel: int(0, 60) }];
    const widthMw = (highestOf(unit.maxMw) + pick([0, 6]) - lowestOf(unit.minMw)) / rates.length;
    for (const rate of widthMw > 0 ? rates : []) {
      const { mw, fuel } = unit.fuelCurve.at(-1);
      unit.fuelCurve.push({ mw: mw + widthMw, fuel: fuel + rate * widthMw });
    }
  }
}

/** Makes these units the modes of a plant. */
export function randomPlant(random, id, units) {
  const { int, chance, maybe } = random;
  const running = units.find(({ initialStatusHours }) => initialStatusHours > 0);
  for (const unit of units) {
    delete unit.offlineReserveMw;
    if (chance(0.8)) delete unit.mustRun;
    if (unit === running || !(unit.initialStatusHours > 0)) continue;
    unit.initialStatusHours *= -1;
    delete unit.initialMw;
  }
  const modes = units.map((unit) => unit.id);
  const states = [null, ...modes];
  const moves = () =>
    states.flatMap((from) =>
      states
        .filter((to) => to !== from && chance(0.8))
        .map((to) => ({ from, to, cost: maybe(0.7, () => int(-20, 200)) })),
    );
  return { id, modes, transitions: maybe(0.7, moves) };
}

/** Gives the products offers, sales, nesting and the like, and some units a reserve while off. */
export function addReserveTerms(random, scenario, series) {
  const { int, chance, pick, maybe } = random;
  const { reserves, units, renewables = [], periodMinutes } = scenario;
  for (const reserve of reserves) {
    const isUp = reserve.direction !== "down";
    reserve.providers?.push(...renewables.filter(() => chance(0.6)).map(({ id }) => id));
    const offer = () => ({ cost: maybe(0.7, () => series(-2, 12)), maxMw: maybe(0.5, () => series(0, 12)) });
    const offering = (reserve.providers ?? units.map(({ id }) => id)).filter(() => chance(0.6));
    const targets = reserves.filter(
      (other) => other !== reserve && (other.direction !== "down") === isUp && chance(0.6),
    );
    Object.assign(reserve, {
      offers: maybe(0.4, () => Object.fromEntries(offering.map((id) => [id, offer()]))),
      countsToward: maybe(0.6, () => targets.map(({ id }) => id)),
      allowsOffline: isUp ? maybe(0.4, () => true) : undefined,
      sharesRamp: maybe(0.4, () => chance(0.2)),
      sustainMinutes: maybe(0.4, () => periodMinutes * pick([0, 0.25, 2])),
      responseMinutes: reserve.responseMinutes ?? maybe(0.3, () => periodMinutes * pick([0.25, 0.5, 2])),
      shortfallCost: reserve.shortfallCost === undefined ? undefined : series(0, 90),
    });
    if (chance(0.7)) continue;
    reserve.salePrice = series(-2, 25);
    reserve.maxSaleMw = maybe(0.6, () => series(3, 25));
    reserve.saleBlockHours = maybe(0.6, () => (int(1, 3) * periodMinutes) / 60);
    reserve.firstSaleBlockHours = maybe(0.2, () => (int(1, 2) * periodMinutes) / 60);
    reserve.firstSaleMw = maybe(0.15, () => int(0, 3));
  }
  for (const unit of units) unit.offlineReserveMw = maybe(0.5, () => series(0, 40));
}
