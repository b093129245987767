import type { Reach, Unit } from "../../core/problem.js";

/** How high and how low a unit can be in each period, going forward from its initial state. */
export function reachOf(unit: Unit): Reach {
  const reach: Reach = { mostMw: [], leastMw: [] };
  let couldBeOn = unit.isInitiallyOn;
  let couldBeOff = !unit.isInitiallyOn;
  let topMw = unit.initialMw ?? Infinity;
  let bottomMw = unit.initialMw ?? 0;
  unit.status.forEach((status, t) => {
    const canStart = couldBeOff && unit.mayStart[t];
    const canStop =
      couldBeOn && unit.mayStop[t] && (t === 0 || unit.trips?.[t] || bottomMw <= unit.shutdownLimitMw + 1e-6);
    topMw = Math.min(
      unit.maxMw[t],
      Math.max(couldBeOn ? topMw + unit.rampUpMw[t] : 0, canStart ? unit.startupLimitMw[t] : 0),
    );
    bottomMw = Math.max(unit.minMw[t], canStart ? 0 : bottomMw - unit.rampDownMw[t]);
    couldBeOn = status !== 0 && (couldBeOn || canStart);
    couldBeOff = status !== 1 && (couldBeOff || canStop);
    // The unit's own rules conflict here. It goes on afresh, so that it is not blamed for every later period too.
    if (!couldBeOn && !couldBeOff) {
      couldBeOn = status !== 0;
      couldBeOff = status !== 1;
      topMw = unit.maxMw[t];
      bottomMw = unit.minMw[t];
    }
    reach.mostMw.push(couldBeOn ? topMw : 0);
    reach.leastMw.push(couldBeOn && !couldBeOff ? bottomMw : 0);
  });
  return reach;
}
