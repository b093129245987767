import { plausibleFleet } from "./fleet.js";

/**
 * A meshed centre with pockets behind it: chains and double lines that lead to no unit, one or a few, with or without
 * demand of their own. Limits are hard or priced, and often lie between a unit's minimum and maximum.
 */
export function pocketScenario({ int, list, pick, chance, maybe }, periods = 3) {
  const fleet = plausibleFleet(int(5, 6), periods, int(1, 1e6));
  const centre = list(3, (bus) => ({ id: `centre${bus}`, demandMw: fleet.demandMw.map((mw) => Math.round(mw / 4)) }));
  const buses = [...centre];
  const lines = centre.map(({ id }, bus) => ({
    id: `ring${bus}`,
    from: id,
    to: centre[(bus + 1) % 3].id,
    reactance: 0.1,
  }));
  const units = fleet.units.map((unit) => ({ ...unit, bus: pick(centre).id }));
  for (let pocket = 0, next = 0; pocket < 2; pocket++) {
    const inside = units.slice(next, next + pick([0, 1, 1, 1, 2]));
    next += inside.length;
    const sizeMw = inside.reduce((mw, { maxMw }) => mw + maxMw, 0) || 100;
    let parent = pick(centre).id;
    for (let depth = int(1, 2); depth > 0; depth--) {
      const id = `pocket${pocket}.${depth}`;
      const mostDemandMw = Math.round(sizeMw * pick([0.1, 0.8]));
      buses.push({ id, demandMw: maybe(0.5, () => list(periods, () => int(chance(0.2) ? -10 : 0, mostDemandMw))) });
      const count = int(1, 2);
      for (let k = 0; k < count; k++) {
        const limit = (least, most) => Math.round((sizeMw * int(least, most)) / 100 / count);
        lines.push({
          id: `${id}-${k}`,
          ...pick([
            { from: parent, to: id },
            { from: id, to: parent },
          ]),
          reactance: int(1, 3) / 10,
          limitMw: maybe(0.9, () => (chance(0.3) ? list(periods, () => limit(20, 90)) : limit(20, 90))),
          emergencyLimitMw: maybe(0.6, () => limit(20, 170)),
          overloadCost: maybe(0.6, () => pick([3, 20, 5000])),
        });
      }
      parent = id;
    }
    for (const unit of inside) unit.bus = parent;
  }
  const named = () => lines.filter(() => chance(0.4)).map(({ id }) => id);
  return {
    units,
    reserves: maybe(0.5, () => fleet.reserves),
    network: { buses, lines, ...(chance(0.6) ? { nMinus1: true } : { contingencies: named() }) },
    unservedEnergyCost: maybe(0.8, () => pick([45, 1000])),
    surplusEnergyCost: maybe(0.15, () => 10),
  };
}
