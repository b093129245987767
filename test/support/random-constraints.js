/** [quantity, its usual size] by list. */
const QUANTITIES = {
  units: (hours) => [
    ["mw", 25],
    ["mwh", 25 * hours],
    ["on", 0.6],
    ["starts", 0.3],
  ],
  renewables: (hours) => [
    ["mw", 10],
    ["mwh", 10 * hours],
  ],
  flexibleLoads: (hours) => [
    ["mw", 6],
    ["mwh", 6 * hours],
  ],
  storage: (hours) => [
    ["chargeMw", 4],
    ["dischargeMw", 4],
    ["levelMwh", 20 * hours],
  ],
  markets: () => [
    ["buyMw", 5],
    ["sellMw", 5],
  ],
  fuels: (hours) => [
    ["used", 60 * hours],
    ["emissions", 15 * hours],
  ],
  lines: () => [["flowMw", 4]],
};

/** A constraint on any quantities of a scenario, with limits near its usual sum, so that it often binds. */
export function randomConstraint(random, id, scenario, periods, slack) {
  const { int, chance, list, pick, maybe } = random;
  const itemsOf = (name) => scenario[name] ?? scenario.network?.[name] ?? [];
  const names = ["units", ...Object.keys(QUANTITIES)].filter((name) => itemsOf(name).length > 0);
  let usualSum = 0;
  const terms = list(int(1, 3), () => {
    const name = pick(names);
    const [quantity, size] = pick(QUANTITIES[name](scenario.periodMinutes / 60));
    const factor = pick([1, 1, 2, -1, 0.5]) * (size < 1 ? pick([1, 20]) : 1);
    usualSum += factor * size;
    return {
      id: pick(itemsOf(name)).id,
      quantity,
      factor: chance(0.2) ? list(periods, () => factor * int(0, 2)) : factor,
    };
  });
  const blockPeriods = pick([1, 1, 2, 3, periods + 1]);
  const firstBlockPeriods = maybe(0.2, () => int(1, 3));
  const blockCount = 1 + Math.max(0, Math.ceil((periods - (firstBlockPeriods ?? blockPeriods)) / blockPeriods));
  const blockSum = usualSum * Math.min(blockPeriods, periods);
  const limit = (sign) => {
    const draw = () => Math.round(blockSum + (sign * Math.abs(blockSum) * int(0, 8)) / 10);
    return chance(0.3) ? list(blockCount, draw) : draw();
  };
  const sides = pick([{ min: -1 }, { max: 1 }, { max: 1 }, { min: -1, max: 1 }]);
  return {
    id,
    terms,
    min: sides.min && limit(-1),
    max: sides.max && limit(1),
    blockPeriods,
    firstBlockPeriods,
    violationCost: maybe(slack, () => pick([0, 5, 40, 300])),
  };
}
