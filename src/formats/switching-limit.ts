/**
 * The cap on output at a start or before a stop, for formats whose ramps act on output above the minimum and so
 * govern starts and stops too.
 */
export function switchingLimitMw(minMw: number, limitMw = Infinity, rampMw = Infinity): number | undefined {
  const capMw = Math.min(limitMw, Number((minMw + rampMw).toPrecision(15)));
  return capMw === Infinity ? undefined : capMw;
}
