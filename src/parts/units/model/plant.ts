import { type Linear, minus, sum } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import type { Plant, Reserve, Unit } from "../../../core/problem.js";
import { moveCostOf } from "../../../core/problem.js";
import { addCommitment, addMaxStarts, addMinUpAndDownTimes, type Commitment, plannedStops } from "./commitment.js";
import { addStartCosts } from "./start-costs.js";
import { addDispatch, type Restriction, type UnitTerms } from "./unit.js";

/**
 * Each mode is a unit whose times and limits hold whenever it is entered or left. Its starts and stops are only the
 * moves from and to off. The arguments and the result are by mode.
 */
export function addPlant(
  milp: Milp,
  plant: Plant,
  modes: Unit[],
  reserves: Reserve[],
  restrictions: (Restriction | undefined)[] = [],
): UnitTerms[] {
  const commitments = modes.map((unit, mode) => addCommitment(milp, unit, restrictions[mode]?.status ?? unit.status));
  const moves = commitments[0].on.map((_, t) => addMoves(milp, plant, modes, commitments, t));
  const off = modes.length;
  const terms = modes.map((unit, mode): UnitTerms => {
    const commitment = commitments[mode];
    const start = moves.map((move) => move[off][mode]);
    const stop = moves.map((move) => move[mode][off]);
    addMinUpAndDownTimes(milp, unit, commitment);
    addMaxStarts(milp, unit, start);
    milp.addCost(unit.shutdownCost, sum(plannedStops(unit, stop)));
    const { mw, reserveMw, fuel } = addDispatch(milp, unit, reserves, commitment, restrictions[mode]?.nearMw);
    return { mw, reserveMw, fuel, on: commitment.on, start, stop };
  });
  const starters = modes.map((unit, mode) => ({ unit, start: terms[mode].start }));
  const plantStop = moves.map((_, t) => sum(terms.map(({ stop }) => stop[t])));
  addStartCosts(milp, starters, plantStop, 1);
  return terms;
}

/**
 * The moves into period `t`, by the state left and the state entered. Every entry into a mode and every exit is one of
 * them, and only a plant that was off can start, which keeps the modes exclusive (Morales-España, Correa-Posada and
 * Ramos, 2016).
 */
function addMoves(milp: Milp, plant: Plant, modes: Unit[], commitments: Commitment[], t: number): Linear[][] {
  const wasOff = minus(1, ...commitments.map(({ on }, mode) => on[t - 1] ?? Number(modes[mode].isInitiallyOn)));
  const isOff = minus(1, ...commitments.map(({ on }) => on[t]));
  const exits = [...commitments.map(({ stop }) => stop[t]), wasOff];
  const entries = [...commitments.map(({ start }) => start[t]), isOff];
  const moves = exits.map((exit, from) =>
    entries.map((entry, to) => {
      const cost = moveCostOf(plant, modes, from, to, t);
      if (from === to || exit === 0 || entry === 0 || cost === Infinity) return 0;
      return milp.variable(Number(exit === 1 && entry === 1), 1, cost);
    }),
  );
  for (const mode of modes.keys()) {
    milp.equal(sum(moves[mode]), exits[mode]);
    milp.equal(sum(moves.map((fromState) => fromState[mode])), entries[mode]);
  }
  milp.atMost(sum(moves[modes.length]), wasOff);
  return moves;
}
