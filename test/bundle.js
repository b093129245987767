// The tests start gridcommit some 200 times, and half of each start goes into finding and reading a thousand modules.
// So a long run starts a bundle of the build. The tests of the package and of `npm start` use the build itself.
import { rmSync } from "node:fs";
import { basename, resolve } from "node:path";
import { build } from "rolldown";

/** As deep as the modules that read package.json. */
const FOLDER = resolve(".cache/gridcommit");
const ENTRIES = ["cli/main", "jobs/threads/solver-entry", "http/tasks/task-entry", "formats/pypsa/hdf5-entry"];
/** These look for files beside their own. */
const UNBUNDLED =
  /^(highs|h5wasm|jsonc-parser|piscina|pino|fs-native-extensions|msgpackr-extract|@fastify\/swagger-ui)($|\/)/;

export default async function bundleForLongRuns({ vitest }) {
  if (vitest.state.getPaths().filter((path) => /test\/(service|cli)\//.test(path)).length < 3) return;
  rmSync(FOLDER, { recursive: true, force: true });
  await build({
    input: Object.fromEntries(ENTRIES.map((entry) => [basename(entry), `dist/${entry}.js`])),
    platform: "node",
    external: UNBUNDLED,
    output: { dir: FOLDER, keepNames: true, minify: { compress: false, mangle: false } },
  });
  process.env.GRIDCOMMIT_MAIN = `${FOLDER}/main.js`;
}
