import { at, each, scaled } from "./plain-lp.js";

/** The reserve products of the reference, written from the scenario format alone. */
export class ReferenceReserves {
  constructor(lp, scenario, periods, hours) {
    Object.assign(this, { lp, periods, hours, units: scenario.units, reserves: scenario.reserves ?? [] });
    this.shares = new Map(this.reserves.map((reserve) => [reserve, periods.map(() => new Map())]));
  }

  /** A resource's shares of a direction, as [factor, variable, product]. */
  of(resource, direction, t, isAllowed = () => true) {
    return this.reserves.filter(isAllowed).flatMap((reserve) => {
      const provides = reserve.providers?.includes(resource.id) ?? this.units.includes(resource);
      if (!provides || (reserve.direction ?? "up") !== direction) return [];
      const { cost = 0, maxMw = Infinity } = reserve.offers?.[resource.id] ?? {};
      const share = this.lp.variable(0, at(maxMw, t), at(cost, t) * this.hours);
      this.shares.get(reserve)[t].set(resource, share);
      return [[1, share, reserve]];
    });
  }

  /** The same for a running unit, within its response times. */
  ofRunning(unit, direction, t, rampMwPerHour) {
    const shares = this.of(unit, direction, t);
    for (const [, , { responseMinutes }] of shares) {
      const within = shares.filter(([, , other]) => other.responseMinutes <= responseMinutes);
      this.lp.rule(within, "<=", (at(rampMwPerHour, t) * responseMinutes) / 60);
    }
    return shares;
  }

  /** `outputOf(unit, t)` gives a unit's output as terms. */
  addRequirements(demandMw, outputOf) {
    const { lp, reserves, hours } = this;
    const sold = new Map(reserves.map((reserve) => [reserve, this.#addSales(reserve)]));
    const kept = (reserve, t, without) => [
      ...each([...this.shares.get(reserve)[t]].flatMap(([holder, share]) => (holder === without ? [] : share))),
      [-1, sold.get(reserve)[t]],
    ];
    for (const reserve of reserves) {
      const { id, mw = 0, percentOfDemand = 0, coverLargestUnit, shortfallCost } = reserve;
      const serving = reserves.filter((other) => other === reserve || other.countsToward?.includes(id));
      for (const t of this.periods) {
        const shortfall = lp.variable(0, shortfallCost === undefined ? 0 : Infinity, at(shortfallCost ?? 0, t) * hours);
        const served = (without) => [...serving.flatMap((other) => kept(other, t, without)), [1, shortfall]];
        lp.rule(kept(reserve, t), ">=", 0);
        lp.rule(served(), ">=", Math.max(at(mw, t), (at(percentOfDemand, t) * demandMw[t]) / 100));
        for (const unit of coverLargestUnit ? this.units : []) {
          lp.rule([...served(unit), ...scaled(-1, outputOf(unit, t))], ">=", 0);
        }
      }
    }
  }

  #addSales({ salePrice, maxSaleMw = Infinity, saleBlockHours = this.hours, firstSaleBlockHours, firstSaleMw }) {
    const { lp, hours } = this;
    const sold = this.periods.map((t) =>
      lp.variable(0, salePrice === undefined ? 0 : at(maxSaleMw, t), -at(salePrice ?? 0, t) * hours),
    );
    const firstEnd = Math.round((firstSaleBlockHours ?? saleBlockHours) / hours);
    for (const t of this.periods.slice(1)) {
      const opensBlock = t >= firstEnd && (t - firstEnd) % Math.round(saleBlockHours / hours) === 0;
      if (!opensBlock) lp.rule([...each([sold[t]]), [-1, sold[t - 1]]], "=", 0);
    }
    lp.rule([[1, sold[0]]], "=", firstSaleMw);
    return sold;
  }
}
