import type { Curve } from "../../core/curve.js";
import { convexEnvelope, curveThrough } from "../../core/curve.js";
import { highest } from "../../core/fields.js";
import type { Linear } from "../../core/linear.js";
import { plus, sum } from "../../core/linear.js";
import type { Term } from "../../core/linear-rule.js";
import { Milp } from "../../core/milp.js";
import type { Problem, Unit } from "../../core/problem.js";
import { FREE, unitPeriodsOf } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";
import { System } from "../../model/system.js";
import { Grid } from "../../network/grid.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { addDispatch, idleUnit } from "../../parts/units/model/unit.js";
import { linearRulesOf } from "../../scenario/rules.js";
import type { Clock } from "../../solve/clock.js";
import { solveLazily } from "../../solve/highs/lazy-lp.js";
import type { Solution } from "../../solve/highs.js";
import { Solver, WARM_SIMPLEX } from "../../solve/highs.js";

/** Above this many unit-periods, reserve that is merely required is left out: it would need rows for every unit. */
const MOST_WITH_REQUIREMENTS = 5000;

/** The scenario without what ties a unit's periods together. Only costs of starts and stops below 0, or curves, can beat it. */
export function withFreeUnits(scenario: Scenario): Scenario {
  const units = scenario.units.map((unit) => {
    const {
      minUpHours,
      minDownHours,
      rampUpMwPerHour,
      rampDownMwPerHour,
      startupLimitMw,
      shutdownLimitMw,
      shutdownLimitWithReserveMw,
      maxStarts,
      startupCurveMw,
      shutdownCurveMw,
      initialCurvePeriods,
      unfinishedStarts,
      initialMw,
      nextStopHours,
      ...free
    } = unit;
    return { ...free, mustRun: unit.mustRun && !unit.forcedOutages };
  });
  return { ...scenario, units };
}

export function isRelaxedByFreeUnits({ units, plants }: Problem): boolean {
  const gains = (costs: number[] = []): boolean => costs.some((cost) => cost < 0);
  return (
    !plants.some(({ moveCost }) => gains(moveCost.flat())) &&
    !units.some(
      (unit) =>
        unit.offCurves || [unit.restartCost, unit.firstStartCost, unit.startFuelCost, [unit.shutdownCost]].some(gains),
    )
  );
}

/**
 * An LP of a problem with free units, each of which may be on in part. Most are then no more than a few steps of a merit
 * order, with no rows of their own, so that weeks of a fleet solve in the time of one window.
 */
export class MeritOrderModel {
  readonly milp = new Milp();
  readonly system: System;

  constructor(given: Problem) {
    const { milp } = this;
    const terms = linearRulesOf(given).flatMap((rule) => rule.terms);
    const problem = unitPeriodsOf(given) > MOST_WITH_REQUIREMENTS ? withoutRequirements(given, terms) : given;
    const { units, plants, reserves } = problem;
    const withStatus = new Set([
      ...plants.flatMap(({ modes }) => modes),
      ...terms.flatMap(({ list, index, quantity }) => (list === "units" && quantity !== "mw" ? index : [])),
    ]);
    const countsFuel = terms.some(({ list }) => list === "fuels");
    const wanted = reserves.map(({ isWanted }) => isWanted.includes(true));
    const idle = idleUnit(problem);

    const supplies = units.map((unit, index): Supply => {
      const needsStatus =
        withStatus.has(index) ||
        unit.meteredFuel ||
        (countsFuel && unit.startFuelCost) ||
        wanted.some((isWanted, product) => isWanted && unit.providesReserve[product]);
      if (!needsStatus) return { ...idle, mw: addSteps(milp, unit) };
      const on = Array.from(unit.status, (status) => (status === FREE ? milp.variable(0, 1) : status));
      const start = on.map(() => milp.variable(0, Number(withStatus.has(index) || countsFuel)));
      return { on, start, ...addDispatch(milp, unit, reserves, { on, start: idle.start, stop: idle.stop }) };
    });
    for (const { modes } of plants)
      for (const t of idle.on.keys()) milp.atMost(sum(modes.map((unit) => supplies[unit].on[t])), 1);
    this.system = new System(milp, problem, new Grid(problem), supplies);
  }

  solve(clock: Clock): Solution | undefined {
    return Solver.use(clock, (solver) => solveLazily(solver.setOptions(WARM_SIMPLEX), this));
  }
}

function withoutRequirements(problem: Problem, terms: Term[]): Problem {
  if (terms.some(({ list, quantity }) => list === "reserves" || quantity.endsWith("ReserveMw"))) return problem;
  const reserves = problem.reserves.map((reserve) =>
    reserve.mayEarn
      ? reserve
      : {
          ...reserve,
          requiredMw: reserve.requiredMw.map(() => 0),
          coversLargestUnit: false,
          isWanted: reserve.isWanted.map(() => false),
        },
  );
  return { ...problem, reserves };
}

/** By period: output along the convex hull of being off and being on. */
function addSteps(milp: Milp, { curves, status }: Unit): Linear[] {
  const hulls = new Map<Curve, Curve>();
  return curves.map((curve, t) => {
    if (status[t] === 0) return 0;
    if (!hulls.has(curve)) {
      const costs = curve.mw[0] > 0 ? [0, ...curve.cost] : curve.cost.with(0, Math.min(0, curve.cost[0]));
      hulls.set(
        curve,
        convexEnvelope(curveThrough(curve.mw[0] > 0 ? [0, ...curve.mw] : curve.mw, costs, 0, highest(curve.mw))),
      );
    }
    const { mw, cost, slope } = (status[t] === FREE && hulls.get(curve)) || convexEnvelope(curve);
    milp.constantCost += cost[0];
    return plus(mw[0], ...slope.map((price, k) => milp.variable(0, mw[k + 1] - mw[k], price)));
  });
}
