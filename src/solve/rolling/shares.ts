import { sumRange } from "../../model/system/linear-rule.js";
import type { Block, Term } from "../../scenario/linear-rule.js";
import type { Window } from "./window.js";

/** A limit that lies between a window's even share and the loosest that later windows allow, by its leeway. */
export function withLeeway({ leeway }: Window, even: number, loosest: number): number {
  return even + leeway * (loosest - even);
}

/** The limits on a window's part of a block. `used` is the block's sum over the periods before the window. */
export function limitsInWindow(window: Window, terms: Term[], block: Block, used: number): Pick<Block, "min" | "max"> {
  const { to, rangeOf } = window;
  if (block.to <= to) return { min: block.min - used, max: block.max - used };
  const from = Math.max(block.from, window.from);
  const here = sumRange(terms, { from, to }, rangeOf);
  const later = sumRange(terms, { from: to, to: block.to }, rangeOf);
  const limitFor = (left: number, loosestLater: number): number => {
    if (!Number.isFinite(left)) return left;
    // The even share by time, moved to where both this window and the later ones can reach it.
    const share = clamp((left * (to - from)) / (block.to - from), here.least, here.most);
    return withLeeway(window, clamp(share, left - later.most, left - later.least), left - loosestLater);
  };
  return { min: limitFor(block.min - used, later.most), max: limitFor(block.max - used, later.least) };
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
