// node bench/service.js [overhead] [throughput] [fleet] [--fleet PGLIB_UC_FILE]. With no part named, it runs all.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { measureThroughput, measureUnderFleet } from "./service/load.js";
import { measureOverhead } from "./service/overhead.js";

const defaultFleet = fileURLToPath(new URL("../../shared/pglib-uc/ferc/2015-01-01_lw.json", import.meta.url));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { fleet: { type: "string", default: defaultFleet } },
});

const parts = {
  overhead: ["A textbook case, POST to result: the median case", measureOverhead],
  throughput: ["Jobs a second, and resident memory", measureThroughput],
  fleet: ["GET a job while a large fleet solves", () => measureUnderFleet(values.fleet)],
};
const names = positionals.length > 0 ? positionals : Object.keys(parts);
const unknown = names.find((name) => !Object.hasOwn(parts, name));
if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${Object.keys(parts).join(", ")}.`);

for (const name of names) {
  const [title, measure] = parts[name];
  console.log(`\n${title}`);
  if (name === "fleet" && !existsSync(values.fleet)) console.log("Skipped: give a pglib-uc file with --fleet.");
  else console.table(await measure());
}
