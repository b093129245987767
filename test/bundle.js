// The tests start gridcommit some 200 times, and most of each start goes into finding and compiling a thousand modules.
// So a long run starts a bundle of the build, and keeps its bytecode. The tests of the package and of `npm start` use the
// build itself.
import { rmSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { build } from "rolldown";

/** As deep as the modules that read package.json. */
const FOLDER = resolve(".cache/gridcommit");
const ENTRIES = ["cli/main", "jobs/threads/solver-entry", "http/tasks/task-entry"];
/** These load code from beside their own. */
const UNBUNDLED = /^(highs|jsonc-parser|fs-native-extensions|msgpackr-extract)($|\/)/;

const keepFolders = {
  name: "keep-folders",
  transform: {
    filter: { id: /node_modules/, code: "__dirname" },
    handler: (code, id) => code.replaceAll("__dirname", JSON.stringify(dirname(id))),
  },
};

export default async function bundleForLongRuns({ vitest }) {
  if (vitest.state.getPaths().filter((path) => /test\/(service|cli)\//.test(path)).length < 3) return;
  rmSync(FOLDER, { recursive: true, force: true });
  await build({
    input: Object.fromEntries(ENTRIES.map((entry) => [basename(entry), `dist/${entry}.js`])),
    platform: "node",
    external: UNBUNDLED,
    plugins: [keepFolders],
    // Node 20 can keep the bytecode of CommonJS only.
    output: {
      dir: FOLDER,
      format: "cjs",
      dynamicImportInCjs: false,
      entryFileNames: "[name].bundle",
      chunkFileNames: "[name]-[hash].bundle",
      keepNames: true,
      strict: true,
    },
  });
  const write = (name, text) => writeFileSync(`${FOLDER}/${name}`, text);
  const loader = JSON.stringify(resolve("test/support/bytecode.cjs"));
  for (const name of ENTRIES.map((entry) => basename(entry)))
    write(`${name}.js`, `require(${loader});\nmodule.exports = require("./${name}.bundle");`);
  write("hdf5-entry.js", 'import("../../dist/formats/pypsa/hdf5-entry.js");');
  write("package.json", '{"type": "commonjs"}');
  process.env.GRIDCOMMIT_MAIN = `${FOLDER}/main.js`;
}
