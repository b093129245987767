/** Applies `join` to the series, the arrays of numbers, at the same place in values of one shape. */
export function combine<Value>(parts: Value[], join: (series: number[][]) => number[]): Value {
  const [first] = parts;
  if (typeof first !== "object" || first === null) return first;
  const at = (key: string | number): unknown =>
    combine(
      parts.map((part) => (part as Record<string, unknown>)[key]),
      join,
    );
  if (!Array.isArray(first)) return Object.fromEntries(Object.keys(first).map((key) => [key, at(key)])) as Value;
  return (typeof first[0] === "number" ? join(parts as number[][]) : first.map((_, index) => at(index))) as Value;
}

export function keepPeriods<Value>(value: Value, from: number, periodCount: number): Value {
  return combine([value], ([series]) => series.slice(from, from + periodCount));
}

/** One after another. A series that nothing is added to is not copied. */
export function stitch<Value>(parts: Value[]): Value {
  return combine(parts, (series) => {
    if (series.every((part, index) => index === 0 || part.length === 0)) return series[0];
    // Several times as fast as `flat`.
    const whole: number[] = [];
    for (const part of series) for (const value of part) whole.push(value);
    // Pushing leaves spare room, which a copy has not.
    return whole.slice();
  });
}

/** The same, with one array for all the series of one constant, as most are. Nothing may change it afterwards. */
export function withSharedConstants<Value>(value: Value): Value {
  const constants = new Map<number, number[]>();
  return combine([value], ([series]) => {
    if (series.some((own) => own !== series[0])) return series;
    if (!constants.has(series[0])) constants.set(series[0], series);
    return constants.get(series[0]) ?? series;
  });
}
