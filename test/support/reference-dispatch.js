import { at, each, PlainLp, scaled } from "./plain-lp.js";

const busesOf = (scenario) => scenario.network?.buses ?? [{ demandMw: scenario.demandMw }];
export const periodsOf = (scenario) => [
  ...busesOf(scenario)
    .find((bus) => bus.demandMw)
    .demandMw.keys(),
];

const CHORDS = 60;

/** The most by which chords in place of parabolas can overstate a scenario's cost. */
export function chordError(scenario) {
  const hours = (periodsOf(scenario).length * (scenario.periodMinutes ?? 60)) / 60;
  const errorOf = ({ quadraticCost = 0, maxMw }) => quadraticCost * (Math.max(...[maxMw].flat()) / CHORDS / 2) ** 2;
  return scenario.units.reduce((error, unit) => error + hours * errorOf(unit), 0);
}

/** [MW, $/h] points of a unit's cost in a period. */
function costPoints(unit, t) {
  if (unit.costCurve) return unit.costCurve.map(({ mw, cost }) => [at(mw, t), at(cost, t)]);
  if (unit.segmentPrices) {
    const [fromMw, toMw] = [Math.min(...[unit.minMw ?? 0].flat()), Math.max(...[unit.maxMw].flat())];
    const widthMw = (toMw - fromMw) / unit.segmentPrices.length;
    const points = [[fromMw, fromMw * at(unit.marginalCost ?? unit.segmentPrices[0], t)]];
    for (const price of unit.segmentPrices)
      points.push([points.at(-1)[0] + widthMw, points.at(-1)[1] + price * widthMw]);
    return points;
  }
  const steps = unit.quadraticCost ? CHORDS : 1;
  const outputs = Array.from({ length: steps + 1 }, (_, k) => (k * at(unit.maxMw, t)) / steps);
  return outputs.map((mw) => [mw, at(unit.marginalCost ?? 0, t) * mw + (unit.quadraticCost ?? 0) * mw * mw]);
}

/** Output is a mix of the curve's points: of two neighbours, where the curve is not convex. */
function addOutput(lp, unit, t, hours) {
  const points = costPoints(unit, t);
  const weights = points.map(([, cost]) => lp.variable(0, 1, cost * hours));
  lp.rule(each(weights), "=", 1);
  lp.constant += at(unit.noLoadCost ?? 0, t) * hours;
  const slopes = points.slice(1).map(([mw, cost], k) => (cost - points[k][1]) / (mw - points[k][0]));
  if (slopes.some((slope, k) => slope < slopes[k - 1] - 1e-9)) {
    const segments = slopes.map(() => lp.binary());
    lp.rule(each(segments), "=", 1);
    for (const [k, weight] of weights.entries()) {
      lp.rule([[-1, weight], ...each(segments.slice(Math.max(0, k - 1), k + 1))], ">=", 0);
    }
  }
  const mw = lp.variable(0, Infinity);
  lp.rule([[-1, mw], ...weights.map((weight, k) => [points[k][0], weight])], "=", 0);
  return [[1, mw]];
}

function addUnit({ lp, hours, periods, reserveOf }, unit, on) {
  const mw = periods.map((t) => (on[t] ? addOutput(lp, unit, t, hours) : []));
  for (const t of periods.filter((t) => on[t])) {
    const top = [...mw[t], ...reserveOf(unit, "up", t, unit.rampUpMwPerHour)];
    const bottom = [...mw[t], ...scaled(-1, reserveOf(unit, "down", t, unit.rampDownMwPerHour))];
    const wasOn = t > 0 ? on[t - 1] : unit.initialStatusHours > 0;
    lp.rule(top, "<=", at(unit.maxMw, t));
    lp.rule(bottom, ">=", at(unit.minMw ?? 0, t));
    if (!wasOn) lp.rule(top, "<=", unit.startupLimitMw);
    if (on[t + 1] === 0) lp.rule(top, "<=", unit.shutdownLimitMw);
    if (!wasOn) continue;
    const [before, initialMw] = t > 0 ? [scaled(-1, mw[t - 1]), 0] : [[], unit.initialMw];
    lp.rule([...top, ...before], "<=", initialMw + unit.rampUpMwPerHour * hours);
    lp.rule([...bottom, ...before], ">=", initialMw - unit.rampDownMwPerHour * hours);
  }
  return mw;
}

function addStore({ lp, hours, periods, reserveOf, name }, store) {
  const { minMwh = 0, chargeEfficiency = 1, dischargeEfficiency = 1, lossPerHour = 0 } = store;
  const initialMwh = store.initialMwh ?? at(minMwh, 0);
  let level = lp.variable(initialMwh, initialMwh);
  const mw = periods.map((t) => {
    const [maxChargeMw, maxDischargeMw] = [at(store.maxChargeMw, t), at(store.maxDischargeMw, t)];
    const charge = lp.variable(0, maxChargeMw, at(store.chargeCost ?? 0, t) * hours);
    const discharge = lp.variable(0, maxDischargeMw, at(store.dischargeCost ?? 0, t) * hours);
    const [before, isCharging] = [level, lp.binary()];
    level = lp.variable(0, Infinity);
    lp.rule(
      [
        [1, charge],
        [-maxChargeMw, isCharging],
      ],
      "<=",
      0,
    );
    lp.rule(
      [
        [1, discharge],
        [maxDischargeMw, isCharging],
      ],
      "<=",
      maxDischargeMw,
    );
    const inflow = lp.variable(0, at(store.inflowMw ?? 0, t));
    const gained = [
      [chargeEfficiency, charge],
      [-1 / dischargeEfficiency, discharge],
      [1, inflow],
    ];
    lp.rule([[(1 - lossPerHour) ** hours, before], ...scaled(hours, gained), [-1, level]], "=", 0);
    const net = [
      [1, discharge],
      [-1, charge],
    ];
    name(store.id, t, { chargeMw: [[1, charge]], dischargeMw: [[1, discharge]], levelMwh: [[1, level]] });
    const [up, down] = [reserveOf(store, "up", t), reserveOf(store, "down", t)];
    lp.rule([...up, ...net], "<=", maxDischargeMw);
    lp.rule([...down, ...scaled(-1, net)], "<=", maxChargeMw);
    lp.rule([[1, level], ...scaled(-hours / dischargeEfficiency, up)], ">=", at(minMwh, t));
    lp.rule([[1, level], ...scaled(hours * chargeEfficiency, down)], "<=", at(store.capacityMwh, t));
    return net;
  });
  lp.rule([[1, level]], ">=", store.finalMinMwh ?? initialMwh);
  return mw;
}

function addMarket({ lp, hours, periods, name }, { id, price, maxBuyMw = 0, maxSellMw = 0, buyFee = 0, sellFee = 0 }) {
  return periods.map((t) => {
    const buyMw = each([lp.variable(0, at(maxBuyMw, t), (at(price, t) + at(buyFee, t)) * hours)]);
    const sellMw = each([lp.variable(0, at(maxSellMw, t), (at(sellFee, t) - at(price, t)) * hours)]);
    const isBuying = lp.binary();
    lp.rule([...buyMw, [-at(maxBuyMw, t), isBuying]], "<=", 0);
    lp.rule([...sellMw, [at(maxSellMw, t), isBuying]], "<=", at(maxSellMw, t));
    name(id, t, { buyMw, sellMw });
    return [...buyMw, ...scaled(-1, sellMw)];
  });
}

function joins(lines, from, to) {
  const reached = new Set([from]);
  for (const bus of reached) {
    for (const line of lines) if (line.from === bus || line.to === bus) reached.add(line.from).add(line.to);
  }
  return reached.has(to);
}

/** Bus angles of their own for the whole network and for each loss: no shift or outage factors. */
function addNetwork({ lp, hours, name }, scenario, supplyAt, t) {
  const { lines = [], contingencies = [], nMinus1 } = scenario.network ?? {};
  const acLines = lines.filter(({ reactance }) => reactance !== undefined);
  const losses = acLines.filter(
    (line) =>
      (nMinus1 || contingencies.includes(line.id)) &&
      joins(
        acLines.filter((other) => other !== line),
        line.from,
        line.to,
      ),
  );
  const overloads = lines.map(({ overloadCost }) =>
    lp.variable(0, overloadCost === undefined ? 0 : Infinity, (overloadCost ?? 0) * hours),
  );
  const links = lines.map(() => lp.variable(-Infinity, Infinity));
  for (const lost of [undefined, ...losses]) {
    const angles = new Map(busesOf(scenario).map(({ id }) => [id, lp.variable(-1e4, 1e4)]));
    const flows = lines.map((line, index) => {
      if (line === lost) return [];
      const difference = [
        [1, angles.get(line.from)],
        [-1, angles.get(line.to)],
      ];
      const flow = line.reactance ? scaled(1 / line.reactance, difference) : [[1, links[index]]];
      const limitMw = at(lost ? (line.emergencyLimitMw ?? line.limitMw) : line.limitMw, t);
      for (const sign of [1, -1]) lp.rule([...scaled(sign, flow), [-1, overloads[index]]], "<=", limitMw);
      if (!lost) name(line.id, t, { flowMw: flow });
      return flow;
    });
    for (const { id, demandMw } of busesOf(scenario)) {
      const arriving = lines.flatMap(({ from, to }, index) => scaled((to === id) - (from === id), flows[index]));
      lp.rule([...supplyAt.get(id), ...arriving], "=", demandMw?.[t] ?? 0);
    }
  }
}

/** The least cost of a commitment (by unit, then period), starts and stops aside. Infinity if it has no dispatch. */
export function dispatchCost(scenario, on) {
  const { units, renewables = [], storage = [], flexibleLoads = [], reserves = [], budgets = [] } = scenario;
  const [lp, hours, periods] = [new PlainLp(), (scenario.periodMinutes ?? 60) / 60, periodsOf(scenario)];
  const shares = reserves.map(() => periods.map(() => new Map()));
  const reserveOf = (resource, direction, t, rampMwPerHour) =>
    reserves.flatMap((reserve, product) => {
      const provides = reserve.providers?.includes(resource.id) ?? units.includes(resource);
      if (!provides || (reserve.direction ?? "up") !== direction) return [];
      const capMw = (rampMwPerHour * reserve.responseMinutes) / 60;
      shares[product][t].set(resource, lp.variable(0, Number.isNaN(capMw) ? Infinity : capMw));
      return [[1, shares[product][t].get(resource)]];
    });
  const quantities = new Map();
  const name = (id, t, termsByQuantity) => {
    for (const [quantity, terms] of Object.entries(termsByQuantity)) quantities.set(`${id} ${quantity} ${t}`, terms);
  };
  const context = { lp, hours, periods, reserveOf, name };
  const ranging = (sign, minMw, maxMw, price) =>
    periods.map((t) => [[sign, lp.variable(at(minMw, t), at(maxMw, t), sign * at(price, t) * hours)]]);
  const supply = new Map([
    ...units.map((unit, index) => [unit, addUnit(context, unit, on[index])]),
    ...storage.map((store) => [store, addStore(context, store)]),
    ...renewables.map((source) => [source, ranging(1, source.minMw ?? 0, source.maxMw, source.marginalCost ?? 0)]),
    ...(scenario.markets ?? []).map((market) => [market, addMarket(context, market)]),
    ...flexibleLoads.map((load) => [load, ranging(-1, 0, load.maxMw, load.value)]),
  ]);
  const slack = (sign, cost, mostMw) => (cost === undefined ? [] : [[sign, lp.variable(0, mostMw, cost * hours)]]);

  for (const t of periods) {
    const supplyAt = new Map(
      busesOf(scenario).map(({ id, demandMw }) => [
        id,
        [
          ...[...supply].flatMap(([{ bus }, mw]) => (bus === id ? mw[t] : [])),
          ...slack(1, scenario.unservedEnergyCost, Math.max(0, demandMw?.[t] ?? 0)),
          ...slack(-1, scenario.surplusEnergyCost, Infinity),
        ],
      ]),
    );
    addNetwork(context, scenario, supplyAt, t);
    const demandMw = busesOf(scenario).reduce((mw, bus) => mw + (bus.demandMw?.[t] ?? 0), 0);
    for (const [product, { mw = 0, percentOfDemand = 0, coverLargestUnit, shortfallCost }] of reserves.entries()) {
      const shortfall = slack(1, shortfallCost, Infinity);
      const heldWithout = (unit) =>
        [...shares[product][t]].flatMap(([holder, name]) => (holder === unit ? [] : [[1, name]]));
      lp.rule([...heldWithout(), ...shortfall], ">=", Math.max(at(mw, t), (at(percentOfDemand, t) * demandMw) / 100));
      for (const unit of coverLargestUnit ? units : []) {
        lp.rule([...heldWithout(unit), ...shortfall, ...scaled(-1, supply.get(unit)[t])], ">=", 0);
      }
    }
  }
  for (const { max, ratesPerMwh } of budgets) {
    lp.rule(
      [...supply].flatMap(([{ id }, mw]) => scaled((ratesPerMwh[id] ?? 0) * hours, mw.flat())),
      "<=",
      max,
    );
  }
  const one = lp.variable(1, 1);
  for (const t of periods) {
    for (const [resource, mw] of supply) {
      const sign = flexibleLoads.includes(resource) ? -1 : 1;
      name(resource.id, t, { mw: scaled(sign, mw[t]), mwh: scaled(sign * hours, mw[t]) });
    }
    for (const [index, { id, initialStatusHours }] of units.entries()) {
      const wasOn = t > 0 ? on[index][t - 1] : initialStatusHours > 0;
      name(id, t, { on: [[on[index][t], one]], starts: [[Number(on[index][t] && !wasOn), one]] });
    }
  }
  for (const constraint of scenario.constraints ?? []) addConstraint(context, constraint, quantities);
  return lp.minimum();
}

function addConstraint({ lp, periods }, constraint, quantities) {
  const { terms, min, max, blockPeriods = 1, firstBlockPeriods = blockPeriods, violationCost } = constraint;
  const left = [...periods];
  for (let block = 0; left.length > 0; block++) {
    const sum = left
      .splice(0, block === 0 ? firstBlockPeriods : blockPeriods)
      .flatMap((t) =>
        terms.flatMap(({ id, quantity, factor = 1 }) =>
          scaled(at(factor, t), quantities.get(`${id} ${quantity} ${t}`)),
        ),
      );
    const miss = lp.variable(0, violationCost === undefined ? 0 : Infinity, violationCost);
    lp.rule([...sum, [1, miss]], ">=", at(min, block));
    lp.rule([...sum, [-1, miss]], "<=", at(max, block));
  }
}
