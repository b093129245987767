import type { Series } from "../../core/fields.js";
import { largestSize, lowest, total, valueAt } from "../../core/fields.js";
import { beyondRounding } from "../../core/schedule.js";
import type { LineInput, NetworkInput } from "../input.js";
import { jointContingenciesOf, limitOf, outagesOf } from "../input.js";
import { Mesh } from "./mesh.js";
import { reachesIn } from "./reach.js";

/** A line's flow after the loss that takes it furthest past its limit. */
export interface WorstLoss {
  /** Its number, as `lossIdOf` takes it. */
  loss: number;
  flowMw: number;
  limitMw: number;
}

export interface LineState {
  flowMw: number[];
  /** By period, where some loss takes the line to its emergency limit or beyond. */
  worstLoss: (WorstLoss | undefined)[];
  /** The worst excess: only that with nothing lost, for a line whose losses are charged apart. */
  overloadMw: number[];
  /** For such a line: the sum of its excesses after each loss. */
  lossesOverloadMw?: number[];
}

/** What the flows follow from. */
export interface Flowing {
  /** By period, then bus, with the links' ends counted in. */
  injectionMw: Float64Array[];
  /** Both by line, then period. */
  linkMw: (number[] | undefined)[];
  shiftMw?: (number[] | undefined)[];
  units: { id: string; bus: number; mw: number[]; participation: Series }[];
}

export const AT_LIMIT_MW = 1e-4;

/** Some periods with the same lines in service. */
interface Stretch {
  periods: number[];
  mesh: Mesh;
  /** By joint contingency: the mesh that it leaves, if that is in one piece. */
  remains?: (Mesh | undefined)[];
}

/** The verifier's own DC power flow. */
export class PowerFlow {
  /** By period, then bus. */
  readonly islandOfBus: number[][] = [];
  readonly #lines: LineInput[];
  readonly #whole: Mesh;
  readonly #stretches: Stretch[];
  readonly #joint: { lines: number[]; units: string[] }[];

  constructor(network: NetworkInput = { buses: [{ id: "" }] }, periodCount: number) {
    const { buses, lines = [], nMinus1 = false } = network;
    this.#lines = lines;
    const busOf = new Map(buses.map(({ id }, bus) => [id, bus]));
    const wires = lines.flatMap(({ from, to, reactance }, line) =>
      reactance === undefined ? [] : { line, from: busOf.get(from) ?? 0, to: busOf.get(to) ?? 0, reactance },
    );
    const named = new Set(network.contingencies);
    this.#whole = new Mesh(buses.length, lines.length, wires, (line) => nMinus1 || named.has(lines[line].id));
    this.#stretches = outagesOf(network, periodCount).map(({ outLines, periods }) => {
      const mesh = outLines.size > 0 ? this.#whole.without([...outLines]) : this.#whole;
      for (const t of periods) this.islandOfBus[t] = mesh.islandOfBus;
      return { periods, mesh };
    });
    this.#joint = jointContingenciesOf(network).map(({ lines: ids = [], units = [] }) => ({
      lines: ids.map((id) => lines.findIndex((line) => line.id === id)),
      units,
    }));
  }

  lineStates(flowing: Flowing): LineState[] {
    const { injectionMw, linkMw, shiftMw } = flowing;
    const none = injectionMw.map(() => 0);
    const states = this.#lines.map(
      ({ emergencyOverloadCost }, line): LineState => ({
        flowMw: linkMw[line] ?? none.slice(),
        worstLoss: [],
        overloadMw: none,
        lossesOverloadMw: emergencyOverloadCost === undefined ? undefined : none.slice(),
      }),
    );
    if (states.length === 0) return states;
    for (const stretch of this.#stretches) {
      for (const t of stretch.periods) {
        const flowMw = stretch.mesh.flows(
          injectionMw[t],
          shiftMw?.some(Boolean) ? (line) => shiftMw[line]?.[t] ?? 0 : undefined,
        );
        for (const { line } of stretch.mesh.wires) states[line].flowMw[t] = flowMw[line];
      }
    }
    const loaded = this.#stretches.map(({ mesh, periods }) => ({
      mesh,
      peakMw: Float64Array.from(states, ({ flowMw }) =>
        periods.reduce((peak, t) => Math.max(peak, Math.abs(flowMw[t])), 0),
      ),
    }));
    const ratingMwOf = (line: number): number => lowest(limitOf(this.#lines[line], true, true));
    const reaches = loaded.length > 1 ? reachesIn(this.#whole, loaded, ratingMwOf) : [];
    for (const [k, stretch] of this.#stretches.entries()) {
      const headroomMw = this.#loseEachLine(stretch, states, loaded[k].peakMw, reaches[k]);
      if (this.#joint.length > 0) this.#loseJointly(stretch, states, flowing, headroomMw);
    }
    for (const [line, state] of states.entries()) {
      const [forthMw, backMw] = [true, false].map((isForward) => limitOf(this.#lines[line], isForward, false));
      for (let t = 0; t < none.length; t++) {
        const loss = state.lossesOverloadMw ? undefined : state.worstLoss[t];
        const excessMw = Math.max(
          state.flowMw[t] - valueAt(forthMw, t),
          -state.flowMw[t] - valueAt(backMw, t),
          loss ? Math.abs(loss.flowMw) - loss.limitMw : 0,
        );
        if (excessMw <= 0) continue;
        if (state.overloadMw === none) state.overloadMw = none.slice();
        state.overloadMw[t] = excessMw;
      }
    }
    return states;
  }

  /** Returns, by line, how far a loss must move its flow to take it to a limit in any period. */
  #loseEachLine(
    { periods, mesh }: Stretch,
    states: LineState[],
    peakMw: Float64Array,
    reachMwOf?: (line: number) => number,
  ): number[] {
    const largestMw = peakMw.reduce((most, mw) => Math.max(most, mw), 0);
    return states.map((state, line) => {
      const headroomMw = this.#headroomMw(line, state, periods);
      if (headroomMw === Infinity || (reachMwOf && reachMwOf(line) < headroomMw)) return headroomMw;
      const { lostLines, shares } = mesh.takeoversBy(line, headroomMw, largestMw, Boolean(state.lossesOverloadMw));
      for (let k = 0, leastMoveMw = headroomMw; k < shares.length; k++) {
        if (Math.abs(shares[k]) * peakMw[lostLines[k]] < leastMoveMw) continue;
        const lostMw = states[lostLines[k]].flowMw;
        let isWorst = false;
        for (const t of periods)
          isWorst = this.#note(line, state, t, lostLines[k], state.flowMw[t] + shares[k] * lostMw[t]) || isWorst;
        if (isWorst) leastMoveMw = this.#headroomMw(line, state, periods);
      }
      return headroomMw;
    });
  }

  /** Solves the network that is left, with the lost output dealt out to the other units of its island. */
  #loseJointly(
    stretch: Stretch,
    states: LineState[],
    { injectionMw, shiftMw, units }: Flowing,
    headroomMw: number[],
  ): void {
    const { mesh, periods } = stretch;
    stretch.remains ??= this.#joint.map(({ lines }) => {
      const left = mesh.wires.some(({ line }) => lines.includes(line)) ? mesh.without(lines) : mesh;
      return left.islandCount === mesh.islandCount ? left : undefined;
    });
    const watched = [...states.keys()].filter((line) => headroomMw[line] < Infinity);
    const areSharesFixed = units.every(({ participation }) =>
      periods.every((t) => valueAt(participation, t) === valueAt(participation, periods[0])),
    );
    for (const [k, { lines, units: ids }] of this.#joint.entries()) {
      const left = stretch.remains[k];
      const lost = units.filter(({ id }) => ids.includes(id));
      if (!left || (left === mesh && lost.length === 0)) continue;
      const helpers = lost.map(({ bus }) =>
        units.filter((unit) => !lost.includes(unit) && mesh.islandOfBus[unit.bus] === mesh.islandOfBus[bus]),
      );
      /** None if a loss has no unit to pick it up. */
      const dealtOut = (beforeMw: Float64Array, lostMw: number[], t: number): Float64Array | undefined => {
        const afterMw = beforeMw.slice();
        for (const [position, { bus }] of lost.entries()) {
          const weight = total(helpers[position].map(({ participation }) => valueAt(participation, t)));
          if (weight === 0) return undefined;
          afterMw[bus] -= lostMw[position];
          for (const other of helpers[position])
            afterMw[other.bus] += (lostMw[position] * valueAt(other.participation, t)) / weight;
        }
        return afterMw;
      };
      const note = (line: number, t: number, mw: number): void => {
        const beforeMw = states[line].flowMw[t];
        if (Math.abs(mw - beforeMw) < headroomMw[line] || lines.includes(line)) return;
        this.#note(line, states[line], t, states.length + k, Math.abs(mw - beforeMw) < 1e-9 ? beforeMw : mw);
      };
      // The loss of one unit moves the flows in step with its output, so one solve serves all periods.
      if (left === mesh && lost.length === 1 && areSharesFixed) {
        const [{ mw }] = lost;
        const oneMw = dealtOut(new Float64Array(mesh.busCount), [1], periods[0]);
        if (!oneMw) continue;
        const [moves, mostMw] = [mesh.flows(oneMw), largestSize(periods.map((t) => mw[t]))];
        for (const line of watched) {
          if (Math.abs(moves[line]) * mostMw < headroomMw[line]) continue;
          for (const t of periods) note(line, t, states[line].flowMw[t] + moves[line] * mw[t]);
        }
        continue;
      }
      for (const t of periods) {
        const afterMw = dealtOut(
          injectionMw[t],
          lost.map(({ mw }) => mw[t]),
          t,
        );
        if (!afterMw) continue;
        const flowMw = left.flows(afterMw, shiftMw?.some(Boolean) ? (line) => shiftMw[line]?.[t] ?? 0 : undefined);
        for (const line of watched)
          note(line, t, this.#lines[line].reactance === undefined ? states[line].flowMw[t] : flowMw[line]);
      }
    }
  }

  /** Keeps a flow after a loss if it is at its limit, and the worst so far. */
  #note(line: number, { worstLoss, lossesOverloadMw }: LineState, t: number, loss: number, flowMw: number): boolean {
    const limitMw = valueAt(limitOf(this.#lines[line], flowMw >= 0, true), t);
    if (lossesOverloadMw) lossesOverloadMw[t] += beyondRounding(Math.max(0, Math.abs(flowMw) - limitMw));
    if (!(Math.abs(flowMw) - limitMw > excessToBeatMw(worstLoss[t]))) return false;
    worstLoss[t] = { loss, flowMw, limitMw };
    return true;
  }

  /** How far a loss must move a flow to be the worst of some period, or to be charged. */
  #headroomMw(line: number, { flowMw, worstLoss, lossesOverloadMw }: LineState, periods: number[]): number {
    const forthMw = limitOf(this.#lines[line], true, true);
    const backMw = limitOf(this.#lines[line], false, true);
    let leastMw = Infinity;
    for (const t of periods)
      leastMw = Math.min(
        leastMw,
        Math.min(valueAt(forthMw, t) - flowMw[t], valueAt(backMw, t) + flowMw[t]) +
          excessToBeatMw(lossesOverloadMw ? undefined : worstLoss[t]),
      );
    return leastMw;
  }
}

function excessToBeatMw(worst: WorstLoss | undefined): number {
  return worst ? Math.abs(worst.flowMw) - worst.limitMw : -AT_LIMIT_MW;
}
