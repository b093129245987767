import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

const LAYERS = ["scenario", "schedule", "model", "solve", "formats", "jobs", "http", "cli"];

const imports = LAYERS.flatMap((layer) =>
  readdirSync(join("src", layer), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) => {
      const file = join("src", layer, name);
      const paths = [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)];
      return paths.map(([, path]) => ({ file, layer, target: join(dirname(file), path).split(sep)[1] }));
    }),
);

test("imports point one way", () => {
  expect(imports.length).toBeGreaterThan(LAYERS.length);
  expect(imports.filter(({ layer, target }) => LAYERS.indexOf(target) > LAYERS.indexOf(layer))).toEqual([]);
});
