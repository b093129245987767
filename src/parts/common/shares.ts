import { valueAt } from "../../core/fields.js";
import type { Block, Term } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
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
  const activeHere = activePeriods(window, terms, from, to);
  const evenShare = activeHere / (activeHere + activePeriods(window, terms, to, block.to) || 1);
  const limitFor = (left: number, loosestLater: number): number => {
    if (!Number.isFinite(left)) return left;
    // The even share, moved to where both this window and the later ones can reach it.
    const share = clamp(left * evenShare, here.least, here.most);
    return withLeeway(window, clamp(share, left - later.most, left - later.least), left - loosestLater);
  };
  return { min: limitFor(block.min - used, later.most), max: limitFor(block.max - used, later.least) };
}

/** How many of the periods can add to a sum. One in which all of its units are out cannot. */
function activePeriods({ rangeOf }: Window, terms: Term[], from: number, to: number): number {
  const ranges = terms.map(rangeOf);
  const isActive = (t: number): boolean =>
    ranges.some(
      ({ least, most }, k) => valueAt(terms[k].factor, t) !== 0 && (valueAt(least, t) !== 0 || valueAt(most, t) !== 0),
    );
  let count = 0;
  for (let t = from; t < to; t++) count += Number(isActive(t));
  return count;
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
