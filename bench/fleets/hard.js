import { measure } from "./measure.js";
import { everyday } from "./recipes.js";
import { read } from "./scenarios.js";

const OPTIONS = { gap: 0.001, timeLimitSeconds: 40 };
const BASELINE_SECONDS = 120;

/** RTS-GMLC on its network with what owners add to it, and its files that are slow as they stand. */
export async function hard({ nodal, baseline }) {
  const against = { baseline, capSeconds: BASELINE_SECONDS };
  const named = (text) => nodal.filter(({ name }) => name.includes(text));
  for (const { name, path } of named("day-ahead"))
    for (const recipe of ["batteries", "pumps", "futures"])
      await measure(`${name} with ${recipe}`, everyday(read(path), recipe), OPTIONS, against);
  for (const { name, path } of named("five-minutes")) await measure(name, read(path), OPTIONS, against);
  for (const { name, path } of named("four-weeks-capped")) await measure(name, read(path), { ...OPTIONS, gap: 0.005 });
}

/** The first fleet of each set for a day, under a hard cap 0.5% above the least that it can emit. */
export async function tightCap({ sets }) {
  for (const [{ name, path }] of [...sets.values()].filter((files) => files.length > 0)) {
    await measure(`${name} day`, everyday(read(path), "day"), OPTIONS);
    const capped = everyday(read(path), "day+cap");
    const [{ violationCost, ...cap }] = capped.constraints;
    const cleanest = { ...capped, constraints: [{ ...cap, max: 0, violationCost: 100 * violationCost }] };
    const { result } = await measure("  least emissions", cleanest, OPTIONS);
    const max = 1.005 * result.constraints[0].value[0];
    await measure("  0.5% above them", { ...capped, constraints: [{ ...cap, max }] }, OPTIONS);
  }
}
