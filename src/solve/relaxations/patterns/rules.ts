import type { Reserve } from "../../../core/problem.js";
import type { Pattern, Point, State } from "./pattern.js";

/** A rule of one member's own: a function that is linear in its schedule stays at or below 0. */
export interface Rule {
  ofPattern(pattern: Pattern): number;
  /** A point's part of that function. */
  ofPoint(state: State, point: Point): number;
}

/** The weights of a state's further points add up to no more than those of the patterns that have the state. */
export function pointsRule(state: State): Rule {
  return {
    ofPattern: ({ states }) => -Number(states[state.t] === state),
    ofPoint: (own, point) => Number(own === state && point !== state.points[0]),
  };
}

export interface Ramp {
  /** The later of its two periods. */
  t: number;
  isUp: boolean;
  rampMw: number;
  /** By product, for the reserves that share the ramp. It is empty to leave them out. */
  reserves: Reserve[];
}

/** Between two periods on, the rise or fall stays within the ramp. It counts in shares of `sizeMw`. */
export function rampRule({ t, isUp, rampMw, reserves }: Ramp, sizeMw: number): Rule {
  const sign = isUp ? 1 : -1;
  const ofPoint = (state: State, { mw, reserveMw }: Point): number => {
    if (state.t === t - 1 && !state.stopsNext) return (-sign * mw) / sizeMw;
    if (state.t !== t || state.isStart) return 0;
    let excessMw = sign * mw - rampMw;
    for (let product = 0; product < reserves.length; product++) {
      if (reserves[product].sharesRamp && reserves[product].isUp === isUp) excessMw += reserveMw[product];
    }
    return excessMw / sizeMw;
  };
  const atFirstPoint = (state?: State): number => (state ? ofPoint(state, state.points[0]) : 0);
  return { ofPoint, ofPattern: ({ states }) => atFirstPoint(states[t - 1]) + atFirstPoint(states[t]) };
}
