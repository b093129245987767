// Solves the files of a folder, and lists those that miss the optimum in its optima.json. The scripts beside this one
// write such folders with the tools themselves. Usage: node bench/peers/compare.js FOLDER [NAME...]
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError, readScenarioFiles, solve } from "../../dist/index.js";

const TOLERANCE = 2e-6;

const [folder, ...wanted] = process.argv.slice(2);
const optima = JSON.parse(readFileSync(join(folder, "optima.json"), "utf8"));

function filesAt(path) {
  const paths = statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : [path];
  return paths.map((name) => ({ name, bytes: readFileSync(name) }));
}

/** An optimum of null means that the tool finds the file infeasible. */
async function judge(name, optimum) {
  try {
    const { scenario } = readScenarioFiles(filesAt(join(folder, name)));
    const { outcome, totalCost } = await solve(scenario, { gap: 1e-7, timeLimitSeconds: 60, pricing: "none" });
    const agrees =
      optimum === null
        ? outcome === "infeasible"
        : totalCost !== null && Math.abs(totalCost - optimum) <= TOLERANCE * Math.abs(optimum) + 0.01;
    return agrees ? ["agree"] : ["differ", `${outcome} at ${totalCost}, against ${optimum}`];
  } catch (error) {
    if (!(error instanceof InputError)) return ["fail", error.message];
    return optimum === null ? ["agree"] : ["refused", error.message];
  }
}

const counts = { agree: 0, differ: 0, refused: 0, fail: 0 };
for (const name of wanted.length > 0 ? wanted : Object.keys(optima)) {
  const [verdict, detail] = await judge(name, optima[name]);
  counts[verdict]++;
  if (detail) console.log(`${name}: ${verdict}: ${detail.split("\n")[0]}`);
}
console.log(counts, `${Object.values(optima).filter((optimum) => optimum === null).length} are infeasible.`);
process.exitCode = counts.differ + counts.fail > 0 ? 1 : 0;
