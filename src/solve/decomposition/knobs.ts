const cache = new Map<string, number>();
export function K(name: string, value: number): number {
  if (!cache.has(name)) cache.set(name, Number(process.env[`K_${name}`] ?? Number.NaN));
  const set = cache.get(name) as number;
  return Number.isNaN(set) ? value : set;
}
export const trace = (...parts: unknown[]): void => {
  if (K("trace", 0)) process.stderr.write(`${performance.now().toFixed(0)} ${parts.join(" ")}\n`);
};
