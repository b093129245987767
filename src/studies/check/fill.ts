import { isObject } from "../../core/checker.js";
import { type Problem, unitPeriodsOf } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { Model } from "../../model/model.js";
import { Grid } from "../../network/grid.js";
import { busFinder } from "../../parts/common/demand.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { WEIGHTS } from "../../parts/common/shortage.js";
import { withEachPart } from "../../parts/index.js";
import { defaultGap, type Options } from "../../scenario/options.js";
import { toProblem } from "../../scenario/to-problem.js";
import { type Given, givenItemsOf } from "../../schedule/given.js";
import { overlay } from "../../schedule/overlay.js";
import { resourcesOf } from "../../schedule/system-state.js";
import type { Verifier } from "../../schedule/verify.js";
import type { Clock } from "../../solve/clock.js";
import { sharpenAround } from "../../solve/highs/dispatch.js";
import { solveLazily } from "../../solve/highs/lazy-lp.js";
import { Solver } from "../../solve/highs.js";
import { scaleOf } from "../../solve/search.js";
import { elasticProblem } from "../diagnosis/elastic.js";
import { addPins, freeGivenShares, type Pin, tellApart } from "./pins.js";

/** The least penalty for a broken rule, as a multiple of the dearest price in the scenario. */
const PENALTY_OVER_PRICES = 10;
/** A given value holds before any rule does. */
const PIN_WEIGHT = 10 * WEIGHTS.surplus;
/** Penalties dwarf the costs, so a wider gap would leave the costs to chance. */
const PENALISED_GAP = 1e-7;

/** Completes a given schedule. */
export class Filling {
  readonly #problem: Problem;
  readonly #gap: number;

  /** `verifier` has the user's scenario, and `loosened` is the one to solve. */
  constructor(
    private readonly verifier: Verifier,
    loosened: Scenario,
    private readonly given: Given,
    private readonly pins: Pin[],
    options: Options,
    private readonly clock: Clock,
  ) {
    const problem = toProblem(loosened);
    tellApart(problem, given);
    freeGivenShares(problem, given);
    const { unservedMw, surplusMw } = given;
    this.#problem = {
      ...problem,
      demandMw: problem.demandMw.map((demandMw, bus) =>
        demandMw.map((mw, t) => mw - (unservedMw?.[bus][t] ?? 0) + (surplusMw?.[bus][t] ?? 0)),
      ),
      ...(unservedMw && { unservedCost: undefined }),
      ...(surplusMw && { surplusCost: undefined }),
    };
    this.#gap = options.gap ?? defaultGap(unitPeriodsOf(problem));
  }

  /** None if that breaks a rule of the loosened scenario, or time runs out. */
  atLeastCost(): Schedule | undefined {
    const filled = this.#solve(this.#problem, this.#gap);
    return filled && this.#overlaid(filled);
  }

  /** Misses the hard rules least, in the order of a diagnosis, and then costs least. */
  breakingLeast(): Schedule | undefined {
    const { verifier, given } = this;
    const { scenario } = verifier;
    const scale = PENALTY_OVER_PRICES * dearestPriceIn(this.#problem);
    const penalised = withPenalties(
      this.#problem,
      { ...elasticProblem(this.#problem), units: this.#problem.units },
      scale,
    );
    const solve = (problem: Problem): Schedule | undefined => this.#solve(problem, PENALISED_GAP, PIN_WEIGHT * scale);
    const first = solve(penalised);
    if (!first) return undefined;

    // A model cannot take a value beyond a resource's own limits. The rest must balance that value all the same.
    const busOf = busFinder(scenario);
    const modelled = resourcesOf(scenario, first);
    const demandMw = penalised.demandMw.map((mw) => [...mw]);
    let isShifted = false;
    for (const [index, { bus, mw }] of resourcesOf(scenario, overlay(verifier, given, first)).entries()) {
      for (const [t, givenMw] of mw.entries()) {
        const beyondMw = givenMw - modelled[index].mw[t];
        if (Math.abs(beyondMw) < 1e-6) continue;
        demandMw[busOf(bus)][t] -= beyondMw;
        isShifted = true;
      }
    }
    const filled = (isShifted && solve({ ...penalised, demandMw })) || first;
    return this.#overlaid(filled);
  }

  #overlaid(filled: Schedule): Schedule {
    const schedule = overlay(this.verifier, this.given, filled);
    return withEachPart<Schedule>(schedule, ({ results }) =>
      results.implied?.follow(this.#problem, (name) => givenItemsOf(this.given, name), schedule, filled),
    );
  }

  /** Tangents to quadratic costs are added until they no longer matter. */
  #solve(first: Problem, gap: number, missCost?: number): Schedule | undefined {
    const grid = new Grid(first);
    let schedule: Schedule | undefined;
    for (let problem = first; ; ) {
      const model = new Model(problem, grid);
      addPins(model.system, this.pins, missCost);
      const solution = Solver.use(this.clock, (solver) => solveModel(solver, model, gap));
      if (!solution) return schedule;
      schedule = model.scheduleFrom(solution.values);
      const sharper = sharpenAround(problem, schedule);
      const mostGain = missCost === undefined ? 0.02 * this.#gap * scaleOf(solution.objective) : 0;
      if (sharper.problem === problem || sharper.gain <= mostGain) return schedule;
      problem = sharper.problem;
    }
  }
}

/** As an LP where that is enough. */
function solveModel(
  solver: Solver,
  model: Model,
  gap: number,
): { values: Float64Array; objective: number } | undefined {
  const { milp, system } = model;
  const relaxed = solveLazily(solver, model);
  if (!relaxed) return undefined;
  const isWhole = (column: number): boolean =>
    Math.abs(relaxed.values[column] - Math.round(relaxed.values[column])) < 1e-9;
  const breaksIntegerRules = system.boundsToEnforce(relaxed.values, model.scheduleFrom(relaxed.values)).length > 0;
  if (milp.integerColumns.every(isWhole) && !breaksIntegerRules) return relaxed;

  model.completeForBranching();
  solver.setOptions({ mip_rel_gap: gap, mip_feasibility_tolerance: 1e-8 });
  for (;;) {
    solver.load(milp).requireIntegers(milp.integerColumns);
    const { status } = solver.branch({ onSolution() {}, onBounds: () => solver.clock.isUp() });
    if (status === "infeasible" || !solver.hasSolution) return undefined;
    const solution = solver.solution();
    if (!system.addBrokenRows(solution.values)) return solution;
  }
}

/** $ for one MW in one period, of whatever is not a status. */
function dearestPriceIn(problem: Problem): number {
  const { milp } = new Model(problem, new Grid(problem));
  const statuses = new Set(milp.integerColumns);
  const prices = [
    ...milp.cost.filter((_, column) => !statuses.has(column)),
    ...problem.lines.map((line) => Math.max(line.overloadCost ?? 0, line.emergencyOverloadCost ?? 0)),
  ];
  return prices.reduce((most, price) => Math.max(most, Math.abs(price)), 1);
}

/** The problem with its own costs and, scaled up, those that only the elastic one has: its prices on hard rules. */
function withPenalties<Value>(own: Value, elastic: unknown, scale: number): Value {
  if (own === elastic) return own;
  if (Array.isArray(own) && Array.isArray(elastic)) {
    return (isObject(own[0]) ? own.map((item, index) => withPenalties(item, elastic[index], scale)) : own) as Value;
  }
  if (!isObject(own) || !isObject(elastic)) return own;
  const fields = Object.entries(elastic).map(([name, value]) => {
    if (own[name] !== undefined || !name.endsWith("Cost")) return [name, withPenalties(own[name], value, scale)];
    return [name, Array.isArray(value) ? value.map((cost) => cost * scale) : value && Number(value) * scale];
  });
  return { ...own, ...Object.fromEntries(fields) };
}
