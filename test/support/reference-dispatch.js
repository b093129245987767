import { at, each, PlainLp, scaled } from "./plain-lp.js";
import { ReferenceReserves } from "./reference-reserves.js";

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
    const fromMw = Math.min(...[unit.minMw ?? 0].flat());
    const toMw = Math.max(...[unit.maxMw].flat());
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

/** A mix of points, as terms for each of their two values: of two neighbours, if `isStrict`. */
function addMix(lp, points, costPerValue, isStrict) {
  const weights = points.map(([, value]) => lp.variable(0, 1, value * costPerValue));
  lp.rule(each(weights), "=", 1);
  if (isStrict && points.length > 2) {
    const segments = points.slice(1).map(() => lp.binary());
    lp.rule(each(segments), "=", 1);
    for (const [k, weight] of weights.entries()) {
      lp.rule([[-1, weight], ...each(segments.slice(Math.max(0, k - 1), k + 1))], ">=", 0);
    }
  }
  return [0, 1].map((axis) => weights.map((weight, k) => [points[k][axis], weight]));
}

function addOutput(lp, unit, t, hours) {
  const points = costPoints(unit, t);
  const slopes = points.slice(1).map(([mw, cost], k) => (cost - points[k][1]) / (mw - points[k][0]));
  const [mixedMw] = addMix(
    lp,
    points,
    hours,
    slopes.some((slope, k) => slope < slopes[k - 1] - 1e-9),
  );
  lp.constant += at(unit.noLoadCost ?? 0, t) * hours;
  const mw = lp.variable(0, Infinity);
  lp.rule([[-1, mw], ...mixedMw], "=", 0);
  return [[1, mw]];
}

/** The fuel that a running unit burns in an hour, as terms. */
function addBurn(lp, { heatRate, fuelCurve }, mw, t) {
  if (!fuelCurve) return scaled(at(heatRate, t), mw);
  const [mixedMw, fuel] = addMix(
    lp,
    fuelCurve.map((point) => [at(point.mw, t), at(point.fuel, t)]),
    0,
    true,
  );
  lp.rule([...scaled(-1, mw), ...mixedMw], "=", 0);
  return fuel;
}

function addUnit({ lp, hours, periods, reserves }, unit, on) {
  const mw = periods.map((t) => (on[t] ? addOutput(lp, unit, t, hours) : []));
  for (const t of periods.filter((t) => !on[t] && at(unit.maxMw, t) > 0)) {
    lp.rule(
      reserves.of(unit, "up", t, ({ allowsOffline }) => allowsOffline),
      "<=",
      at(unit.offlineReserveMw ?? 0, t),
    );
  }
  const upBefore = [];
  for (const t of periods.filter((t) => on[t])) {
    const up = reserves.ofRunning(unit, "up", t, unit.rampUpMwPerHour);
    const down = reserves.ofRunning(unit, "down", t, unit.rampDownMwPerHour);
    const top = [...mw[t], ...up];
    const wasOn = t > 0 ? on[t - 1] : unit.initialStatusHours > 0;
    lp.rule(top, "<=", at(unit.maxMw, t));
    lp.rule([...mw[t], ...scaled(-1, down)], ">=", at(unit.minMw ?? 0, t));
    upBefore[t + 1] = up;
    if (!wasOn) lp.rule(top, "<=", at(unit.startupLimitMw ?? Infinity, t));
    if (on[t + 1] === 0) {
      lp.rule(top, "<=", at(unit.shutdownLimitWithReserveMw ?? unit.shutdownLimitMw ?? Infinity, t + 1));
      lp.rule(mw[t], "<=", unit.shutdownLimitMw);
    }
    if (!wasOn) continue;
    const rise = [...mw[t], ...scaled(-1, mw[t - 1] ?? [])];
    const initialMw = t > 0 ? 0 : unit.initialMw;
    const ramping = (shares) => shares.filter(([, , { sharesRamp }]) => sharesRamp !== false);
    lp.rule([...rise, ...ramping(up)], "<=", initialMw + at(unit.rampUpMwPerHour, t) * hours);
    const held = [...ramping(down), ...((unit.rampDownCountsUpReserve && upBefore[t]) || [])];
    lp.rule([...rise, ...scaled(-1, held)], ">=", initialMw - at(unit.rampDownMwPerHour, t) * hours);
  }
  return mw;
}

function addStore({ lp, hours, periods, reserves, name }, store) {
  const { minMwh = 0, chargeEfficiency = 1, dischargeEfficiency = 1, lossPerHour = 0 } = store;
  const initialMwh = store.initialMwh ?? at(minMwh, 0);
  let level = lp.variable(initialMwh, initialMwh);
  const mw = periods.map((t) => {
    const maxChargeMw = at(store.maxChargeMw, t);
    const maxDischargeMw = at(store.maxDischargeMw, t);
    const charge = lp.variable(0, maxChargeMw, at(store.chargeCost ?? 0, t) * hours);
    const discharge = lp.variable(0, maxDischargeMw, at(store.dischargeCost ?? 0, t) * hours);
    const before = level;
    const isCharging = lp.binary();
    level = lp.variable(0, Infinity);
    lp.rule(
      [
        [1, charge],
        [-maxChargeMw, isCharging],
      ],
      "<=",
      0,
    );
    const isDischarging = lp.binary();
    lp.rule(each([isCharging, isDischarging]), "<=", 1);
    lp.rule(
      [
        [1, discharge],
        [-maxDischargeMw, isDischarging],
      ],
      "<=",
      0,
    );
    lp.rule(
      [
        [1, charge],
        [-at(store.minChargeMw ?? 0, t), isCharging],
      ],
      ">=",
      0,
    );
    lp.rule(
      [
        [1, discharge],
        [-at(store.minDischargeMw ?? 0, t), isDischarging],
      ],
      ">=",
      0,
    );
    const inflow = lp.variable(0, Infinity);
    const spill = lp.variable(0, Infinity);
    name(store.id, t, {
      taken: each([inflow, spill]),
      released: [
        [1 / dischargeEfficiency, discharge],
        [1, spill],
      ],
    });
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
    const up = reserves.of(store, "up", t);
    const down = reserves.of(store, "down", t);
    const sustained = (shares) =>
      shares.map(([, share, { sustainMinutes = 60 * hours }]) => [sustainMinutes / 60, share]);
    lp.rule([...up, ...net], "<=", maxDischargeMw);
    lp.rule([...down, ...scaled(-1, net)], "<=", maxChargeMw);
    lp.rule([[1, level], ...scaled(-1 / dischargeEfficiency, sustained(up))], ">=", at(minMwh, t));
    lp.rule([[1, level], ...scaled(chargeEfficiency, sustained(down))], "<=", at(store.capacityMwh, t));
    return net;
  });
  lp.rule([[1, level]], ">=", store.finalMinMwh ?? (store.finalValuePerMwh === undefined ? initialMwh : 0));
  lp.rule([[1, level]], "<=", store.finalMaxMwh);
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
  const { units, renewables = [], storage = [], flexibleLoads = [], budgets = [] } = scenario;
  const lp = new PlainLp();
  const hours = (scenario.periodMinutes ?? 60) / 60;
  const periods = periodsOf(scenario);
  const reserves = new ReferenceReserves(lp, scenario, periods, hours);
  const quantities = new Map();
  const name = (id, t, termsByQuantity) => {
    for (const [quantity, terms] of Object.entries(termsByQuantity)) quantities.set(`${id} ${quantity} ${t}`, terms);
  };
  const context = { lp, hours, periods, reserves, name };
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
    for (const source of renewables) {
      const mw = supply.get(source)[t];
      lp.rule([...mw, ...reserves.of(source, "up", t)], "<=", at(source.maxMw, t));
      lp.rule([...mw, ...scaled(-1, reserves.of(source, "down", t))], ">=", at(source.minMw ?? 0, t));
    }
  }
  const demandMw = periods.map((t) => busesOf(scenario).reduce((mw, bus) => mw + (bus.demandMw?.[t] ?? 0), 0));
  reserves.addRequirements(demandMw, (unit, t) => supply.get(unit)[t]);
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
    const starts = units.map(({ id }, index) => {
      const site = scenario.plants?.find(({ modes }) => modes.includes(id))?.modes ?? [id];
      const wasOn = units.some(
        (unit, k) => site.includes(unit.id) && (t > 0 ? on[k][t - 1] : unit.initialStatusHours > 0),
      );
      return [[Number(on[index][t] && !wasOn), one]];
    });
    for (const [index, { id }] of units.entries()) name(id, t, { on: [[on[index][t], one]], starts: starts[index] });
    for (const { id, price = 0, emissions = 0 } of scenario.fuels ?? []) {
      const burnt = units.flatMap((unit, index) =>
        unit.fuel === id && on[index][t]
          ? [
              ...scaled(hours, addBurn(lp, unit, supply.get(unit)[t], t)),
              ...scaled(unit.startupFuel ?? 0, starts[index]),
            ]
          : [],
      );
      const used = lp.variable(0, Infinity, at(price, t) + at(emissions, t) * at(scenario.emissionPrice ?? 0, t));
      lp.rule([...burnt, [-1, used]], "=", 0);
      name(id, t, { used: [[1, used]], emissions: [[at(emissions, t), used]] });
    }
  }
  for (const store of storage) addRiver(context, store, storage, quantities);
  for (const constraint of scenario.constraints ?? []) addConstraint(context, constraint, quantities);
  return lp.minimum();
}

/** What a store takes or spills is what comes to it, and what comes after the end counts towards its final value. */
function addRiver({ lp, hours, periods }, store, storage, quantities) {
  const { id, inflowMw = 0, initialArrivalsMw = [], finalValuePerMwh = 0 } = store;
  const sent = storage
    .filter(({ downstream }) => downstream?.id === id)
    .flatMap(({ id: sender, downstream: { delayHours = 0, ratio = 1 } }) =>
      periods.map((t) => ({
        arrival: t + Math.round(delayHours / hours),
        mw: scaled(ratio, quantities.get(`${sender} released ${t}`)),
      })),
    );
  const arriving = (isDue) => sent.filter(({ arrival }) => isDue(arrival)).flatMap(({ mw }) => mw);
  let startMwh = store.initialMwh ?? at(store.minMwh ?? 0, 0);
  for (const t of periods) {
    const fromUpstream = scaled(
      -1,
      arriving((arrival) => arrival === t),
    );
    lp.rule(
      [...quantities.get(`${id} taken ${t}`), ...fromUpstream],
      "=",
      at(inflowMw, t) + (initialArrivalsMw[t] ?? 0),
    );
    startMwh += hours * (initialArrivalsMw[t] ?? 0);
  }
  const gainMwh = lp.variable(-1e5, 1e5, -finalValuePerMwh);
  const atEnd = [
    ...quantities.get(`${id} levelMwh ${periods.length - 1}`),
    ...scaled(
      hours,
      arriving((arrival) => arrival >= periods.length),
    ),
  ];
  lp.rule([...atEnd, [-1, gainMwh]], "=", startMwh);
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
