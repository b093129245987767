import { total } from "../../core/fields.js";
import type { Problem, Reserve } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { tolerance } from "../../core/violations.js";
import { quoted, rounded } from "../../core/words.js";
import type { Explainer, Obstacle } from "../common/explainer.js";
import type { Finding } from "../common/result.js";
import { shortagesIn, WEIGHTS } from "../common/shortage.js";
import type { PartDiagnosis } from "../part.js";
import { limitOnShare } from "./obstacles.js";

export const diagnosis: PartDiagnosis = {
  // Only what is sold already stays sold.
  elastic: ({ reserves }) => ({
    reserves: reserves.map((reserve) => ({
      ...reserve,
      shortfallCost: reserve.requiredMw.map(() => (reserve.shortfallCost ? 0 : WEIGHTS.reserve)),
      sales: reserve.sales?.map((block) => ({
        ...block,
        mostMw: block.leastMw,
        revenue: 0,
        lotMw: undefined,
        breachCost: WEIGHTS.reserve,
      })),
    })),
  }),

  lenient: ({ reserves }) => ({
    reserves: reserves?.map((reserve) => ({
      ...reserve,
      shortfallCost: 0,
      firstSaleMw: undefined,
      saleLotMw: undefined,
    })),
  }),

  shortages: ({ reserves }, { schedule, state }) =>
    state.reserves.flatMap(({ shortfallMw, requiredMw, soldMw }, product) => {
      const { shortfallCost, sales } = reserves[product];
      const owedMw = sales?.[0].leastMw ?? 0;
      return [
        ...shortagesIn("reserveNotMet", shortfallMw, shortfallCost?.[0], (explainer, t, amount) =>
          reserveNotMet(explainer, t, amount, [product], requiredMw[t], schedule),
        ),
        ...shortagesIn("reserveNotMet", [owedMw - soldMw[0]], WEIGHTS.reserve, (explainer, t, amount) => {
          const id = explainer.scenario.reserves?.[product].id ?? "";
          const message =
            `${explainer.period(t)} is in a block for which ${rounded(owedMw)} MW of reserve "${id}" is sold, but with ` +
            `demand served only ${rounded(soldMw[0])} MW is left to sell all through it: ${rounded(amount)} MW short.`;
          return explainer.finding("reserveNotMet", t, [id], amount, message);
        }),
      ];
    }),

  /** Hard up products that no share serves together need more than demand leaves of all capacity. */
  screen(explainer, t) {
    const { problem } = explainer;
    const { reserves } = problem;
    const hard = [...reserves.keys()].filter(
      (k) => reserves[k].isUp && !reserves[k].shortfallCost && reserves[k].requiredMw[t] > 0,
    );
    if (hard.length === 0 || problem.unservedCost !== undefined) return undefined;
    const products: number[] = [];
    for (const product of hard.sort((a, b) => reserves[b].requiredMw[t] - reserves[a].requiredMw[t])) {
      const taken = servingAny(reserves, products);
      if (!servingAny(reserves, [product]).some((k) => taken.includes(k))) products.push(product);
    }
    products.sort((a, b) => a - b);
    const requiredMw = total(products.map((product) => reserves[product].requiredMw[t]));
    const missingMw = requiredMw - mostSpareMw(explainer, products, t);
    if (missingMw <= tolerance(explainer.capability.demandMw[t] / 100)) return undefined;
    return reserveNotMet(explainer, t, missingMw, products, requiredMw);
  },
};

/** These products, and those that count toward them. */
function servingAny(reserves: Reserve[], products: number[]): number[] {
  return [...reserves.keys()].filter((k) =>
    [k, ...reserves[k].countsToward].some((served) => products.includes(served)),
  );
}

/**
 * What demand leaves of all capacity. A unit's reserve can lie beyond the output that it can reach: while it is off, or
 * in a product that does not share its ramp.
 */
function mostSpareMw({ problem, capability, unitReach }: Explainer, products: number[], t: number): number {
  const serving = servingAny(problem.reserves, products);
  const beyondReachMw = problem.units.map(({ providesReserve, offlineReserveMw, status, maxMw }, index) => {
    const own = serving.filter((product) => providesReserve[product]).map((product) => problem.reserves[product]);
    const whileOffMw = own.some(({ allowsOffline }) => allowsOffline) ? (offlineReserveMw?.[t] ?? 0) : 0;
    const whileOnMw = status[t] !== 0 && own.some(({ sharesRamp }) => !sharesRamp) ? maxMw[t] : 0;
    return Math.max(0, Math.max(whileOffMw, whileOnMw) - unitReach[index].mostMw[t]);
  });
  return capability.mostMw[t] - capability.demandMw[t] + total(beyondReachMw);
}

function reserveNotMet(
  explainer: Explainer,
  t: number,
  amount: number,
  products: number[],
  requiredMw: number,
  schedule?: Schedule,
): Finding {
  const names = products.map((product) => explainer.scenario.reserves?.[product].id ?? "");
  const others = schedule
    ? explainer.reserveObstacles(servingAny(explainer.problem.reserves, products), t, schedule)
    : [];
  const { ids, text } = explainer.list([...obstaclesTo(explainer, products, t, schedule), ...others]);
  const heldMw = rounded(requiredMw - amount);
  const isCapacity = Math.abs(requiredMw - mostSpareMw(explainer, products, t) - amount) < 1e-4;
  const cause = isCapacity ? `at most ${heldMw} MW can be held` : `the closest schedule found holds ${heldMw} MW`;
  const message =
    `${explainer.period(t)} needs ${rounded(requiredMw)} MW of reserve ${quoted(names)}, but with demand served ` +
    `${cause}: ${rounded(amount)} MW short.${text}`;
  return explainer.finding("reserveNotMet", t, [...names, ...ids], amount, message);
}

/** What keeps each unit that provides the products from holding more. */
function obstaclesTo(explainer: Explainer, products: number[], t: number, schedule?: Schedule): Obstacle[] {
  const { scenario, problem } = explainer;
  const serving = servingAny(problem.reserves, products);
  const onOutput = problem.reserves[products[0]].isUp ? explainer.obstacles("more", t, schedule) : [];
  const onOutputById = new Map(onOutput.map((obstacle) => [obstacle.id, obstacle]));
  return problem.units.flatMap((unit, index) => {
    const { id } = scenario.units[index];
    const own = serving.filter((product) => unit.providesReserve[product]);
    if (own.length === 0) return [];
    const course = schedule?.units[index];
    if (!course) return onOutputById.get(id) ?? [];
    const heldMw = total(own.map((product) => course.reserveMw[product]?.[t] ?? 0));
    const obstacle = (reason: string): Obstacle => ({ id, bus: unit.bus, mw: unit.maxMw[t] - heldMw, reason });
    if (!course.on[t]) {
      return heldMw > 0
        ? obstacle(`holds ${rounded(heldMw)} MW while off, the most that it may`)
        : (onOutputById.get(id) ?? []);
    }
    const limit = limitOnShare(problem, index, course, widestOf(problem, own), t);
    return limit ? obstacle(`is held to ${rounded(heldMw)} MW of it by ${limit}`) : [];
  });
}

/** The product that the fewest response times limit. */
function widestOf({ reserves }: Problem, products: number[]): number {
  return products.reduce((a, b) => (reserves[b].responsePeriods > reserves[a].responsePeriods ? b : a));
}
