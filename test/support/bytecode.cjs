// Loads the files of the tests' bundle from V8's bytecode, which the first process to run each leaves beside it.
// From Node 22 on, NODE_COMPILE_CACHE does this.
const { existsSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const { createRequire, wrap } = require("node:module");
const { cachedDataVersionTag } = require("node:v8");
const { Script } = require("node:vm");

/** By then, most of the functions that a start needs have been compiled. */
const WARM_MS = 1500;

require.extensions[".bundle"] = (loaded, path) => {
  const cache = `${path}.${cachedDataVersionTag()}`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(wrap(readFileSync(path, "utf8").replace(/^#!/, "//")), { filename: path, cachedData });
  script.runInThisContext()(loaded.exports, createRequire(path), loaded, path, loaded.path);
  if (cachedData) return;
  const save = () => {
    const draft = `${cache}.${Math.random()}`;
    try {
      writeFileSync(draft, script.createCachedData());
      renameSync(draft, cache);
    } catch {
      // Some tests fill the disk. Another process will save it.
    }
  };
  setTimeout(save, WARM_MS).unref();
  process.setMaxListeners(0).once("exit", save);
};
