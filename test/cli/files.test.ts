import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { Sandbox } from "../service/support/processes.js";
import { example, gridcommit } from "./support.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

test("convert writes a workbook that solves, and solve writes its result as one", async () => {
  const [input, output, misnamed] = ["in.xlsx", "out.xlsx", "table.xlsx"].map((name) =>
    join(sandbox.directory(), name),
  );
  expect(await gridcommit(["convert", example("course.dat"), "--xlsx", input])).toMatchObject({ code: 0, stdout: "" });
  const { code, stderr } = await gridcommit(["solve", input, "--xlsx", output, "--csv", misnamed]);
  expect(code).toBe(0);
  expect(readFileSync(output, "latin1")).toMatch(/^PK.*xl\/workbook\.xml/s);
  expect(stderr).toBe(`Warning: ${misnamed}: --csv writes CSV, whatever the name. For a workbook, use --xlsx.\n`);
});

test("a folder is read as its files", async () => {
  const folder = fileURLToPath(new URL("../formats/pypsa/one-bus", import.meta.url));
  const { stdout } = await gridcommit(["solve", folder, "--json"]);
  expect(JSON.parse(stdout).totalCost).toBeCloseTo(75370.655, 2);
});
