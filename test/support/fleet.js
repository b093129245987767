import { randomFrom } from "./random.js";

/** A plausible fleet of unlike units, with a daily load that peaks at about 70% of its capacity. */
export function plausibleFleet(unitCount, periods, seed = 1) {
  const { int, list } = randomFrom(seed);
  const units = list(unitCount, (index) => {
    const maxMw = int(50, 400);
    const price = int(15, 60);
    return {
      id: `unit${index}`,
      minMw: Math.round(maxMw * 0.3),
      maxMw,
      segmentPrices: [price, price + int(1, 5)],
      noLoadCost: int(100, 900),
      startupCost: int(200, 5000),
      minUpHours: int(1, 6),
      minDownHours: int(1, 6),
      initialStatusHours: price < 40 ? 8 : -8,
      rampUpMwPerHour: maxMw / 2,
      rampDownMwPerHour: maxMw / 2,
    };
  });
  const capacityMw = units.reduce((mw, { maxMw }) => mw + maxMw, 0);
  const demandMw = list(periods, (t) => Math.round(capacityMw * (0.55 - 0.15 * Math.cos((t * Math.PI) / 12))));
  return { demandMw, units, reserves: [{ id: "spin", percentOfDemand: 5 }] };
}
