/**
 * The cap on output at a start or before a stop, for formats whose ramps act on output above the minimum and so
 * govern starts and stops too.
 */
export function switchingLimitMw(minMw: number, limitMw = Infinity, rampMw = Infinity): number | undefined {
  const capMw = Math.min(limitMw, Number((minMw + rampMw).toPrecision(15)));
  return capMw === Infinity ? undefined : capMw;
}

/** Outlasts any horizon. */
const FOR_EVER_HOURS = 1e6;

/** The minimum up time of a unit that may start but never stops, as a shutdown limit below its minimum implies. */
export function neverStopHours(initialStatusHours = 0): number {
  return FOR_EVER_HOURS + Math.max(0, initialStatusHours);
}
