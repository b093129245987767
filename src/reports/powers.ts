import type { Power, View } from "../parts/common/display/view.js";
import { PARTS } from "../parts/index.js";

export function powersOf(view: View): Power[] {
  return PARTS.flatMap(({ report }) => report.powers(view));
}
