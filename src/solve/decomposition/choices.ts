import { FREE } from "../../scenario/problem.js";
import type { Plan } from "../unit-program/pricer.js";
import type { Block } from "./block.js";
import type { Generation } from "./generation.js";
import { type Doubt, planOnWherever } from "./rounding.js";

const MOST_COMMITMENTS = 3;

/** Units of a block to hold to a status. */
export interface Choice {
  block: Block;
  count: number;
  status: Int8Array;
  plans: Plan[];
}

/**
 * Each commitment's weight rounded up, and one unit on wherever any of them is. The one most on comes first. Only the
 * periods in dispute are fixed, so that the unit can still help in others.
 */
export function choicesFor({ master, program }: Generation, doubt: Doubt): Choice[] {
  const { block, commitments } = doubt;
  const isDisputed = (t: number): boolean => commitments.some(({ on }) => on[t] !== commitments[0].on[t]);
  const choiceOf = (on: Uint8Array, count: number, plans: Plan[]): Choice => {
    const status = block.status.map((given, t) => (given === FREE && isDisputed(t) ? on[t] : given));
    return { block, count, status, plans };
  };
  const choices = commitments
    .toSorted((a, b) => (b.weight % 1) - (a.weight % 1))
    .slice(0, MOST_COMMITMENTS)
    .map(({ on, weight }) => choiceOf(on, Math.ceil(weight), []));
  const onCount = ({ status }: Choice): number => status.filter((given) => given === 1).length;
  choices.sort((a, b) => onCount(b) - onCount(a));
  const plan = planOnWherever(master, program, doubt, 0);
  const widest = plan && choiceOf(plan.on, 1, [plan]);
  return widest && onCount(widest) > onCount(choices[0]) ? [widest, ...choices] : choices;
}
