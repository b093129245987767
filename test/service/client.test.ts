import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { nameInnerSchemas } from "../../src/http/schemas/named.js";
import { findProgram, sharedDir } from "../support/needs.js";
import { apiKeysFor, keyOf, useReceiver, useSandbox } from "./support/api.js";
import { endlessJob } from "./support/scenarios.js";

const cwd = fileURLToPath(new URL("client/", import.meta.url));
const run = (program, args, env = {}) => promisify(execFile)(program, args, { cwd, env: { ...process.env, ...env } });
const node = (...args) => run(process.execPath, args);
const sandbox = useSandbox("test");
const settings = { API_KEYS: apiKeysFor("ann"), WEBHOOK_ALLOWED_HOSTS: "127.0.0.1" };

const DOCUMENT = `${cwd}../../../openapi/openapi.json`;
const { paths, components } = JSON.parse(readFileSync(DOCUMENT, "utf8"));
const operations = Object.entries(paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ ...operation, route: `${method.toUpperCase()} ${path}` })),
);

function exampleInDocs(language, url) {
  const [, code] = new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(
    readFileSync(`${cwd}../../../${language === "python" ? "README.md" : "docs/api.md"}`, "utf8"),
  );
  return code.replace("http://127.0.0.1:8080", url).replace("KEY", keyOf("ann"));
}

test("every object and enum has a name, and no two generated names can collide", () => {
  const unnamedIn = (value, place) =>
    Object.entries(value).flatMap(([key, part]) => {
      if (typeof part !== "object" || part === null || key === "examples") return [];
      return part.type === "object" || Array.isArray(part.enum)
        ? [`${place}/${key}`]
        : unnamedIn(part, `${place}/${key}`);
    });
  expect(Object.entries(components.schemas).flatMap(([name, schema]) => unnamedIn(schema, name))).toEqual([]);
  expect(
    operations.flatMap(({ route, requestBody, responses }) => unnamedIn({ requestBody, responses }, route)),
  ).toEqual([]);

  // Generators name an operation's types and its parameters' enums after it, and have types of their own.
  const suffixes = ["Data", "Error", "Errors", "Response", "Responses"];
  const names = [
    ...Object.keys(components.schemas),
    ...operations.flatMap(({ operationId, parameters = [] }) =>
      [...suffixes, ...parameters.map(({ name }) => name)].map((suffix) => operationId + suffix),
    ),
    ...["Options", "ClientOptions", "Client", "AuthenticatedClient", "File", "Response", "Unset", "Any"],
  ];
  const repeatedIn = (list) =>
    list.map((name) => name.toLowerCase().replace(/[^a-z\d]/g, "")).filter((name, at, all) => all.indexOf(name) < at);
  expect(repeatedIn(names)).toEqual([]);
  expect(
    Object.values(components.schemas).flatMap(({ properties = {} }) => repeatedIn(Object.keys(properties))),
  ).toEqual([]);
});

test("an inner schema does not take the name of another", () => {
  const object = (properties) => ({ type: "object", properties });
  const schemas = { Job: object({ summary: object({ cost: { type: "number" } }) }), JobSummary: object({}) };
  nameInnerSchemas(schemas);
  expect(schemas).toEqual({
    Job: object({ summary: { $ref: "#/components/schemas/JobSummaryField" } }),
    JobSummary: object({}),
    JobSummaryField: object({ cost: { type: "number" } }),
  });
});

test("a generated TypeScript client compiles, and calls every route", async ({ skip }) => {
  skip(!existsSync(`${cwd}node_modules/@hey-api`) && !process.env.CI, "needs: npm ci --prefix test/service/client");
  const { url } = await sandbox.stack("embedded", settings);
  const generated = await node("node_modules/.bin/openapi-ts", "-i", DOCUMENT, "-o", "generated/gridcommit");
  expect(generated.stdout + generated.stderr).not.toMatch(/warn/i);
  writeFileSync(`${cwd}generated/from-docs.ts`, exampleInDocs("ts", url));
  expect((await run(`${cwd}../../../node_modules/.bin/tsc`, []).catch((error) => error)).stdout).toBe("");

  const { useService } = await import(`${cwd}generated/dist/user.js`);
  const { answered, seen } = await useService(url, keyOf("ann"), endlessJob(), (await useReceiver()).url);
  expect(answered).toEqual(operations.map(({ route }) => route).sort());
  expect(seen).toEqual({
    outputMw: [120, 260],
    isListed: true,
    lastEvent: expect.objectContaining({ status: "completed" }),
    variantCost: 380 * 50,
    isExplained: true,
    checks: [
      [true, 370 * 45 + 10 * 90],
      [true, 380 * 45],
    ],
    downloads: { scenario: [120, 260], csv: true, workbook: "PK", report: true },
    cancelledStatus: "cancelled",
    faultPointers: ["/scenario/units/0/maxMw"],
    goneCode: "notFound",
    deletedJobs: 1,
    caseCost: 380 * 50,
    batchCount: 1,
    convertedUnit: "gas",
  });
  expect((await node("generated/dist/generated/from-docs.js")).stdout).toBe("optimal 17100 [ 120, 260 ]\n");
});

test("a generated Python client calls every route, and a real fleet comes back solved from Redis", async ({ skip }) => {
  const fleet = `${sharedDir}pglib-uc/rts_gmlc/2020-01-27.json`;
  const hasAll = findProgram("openapi-python-client") && findProgram("redis-server") && existsSync(fleet);
  skip(!hasAll, "needs openapi-python-client and its python on the PATH, redis-server and ../shared");
  const PYTHONPATH = `${sandbox.directory()}/client`;
  await run("openapi-python-client", [
    "generate",
    "--path",
    DOCUMENT,
    "--output-path",
    PYTHONPATH,
    "--fail-on-warning",
  ]);
  const { url } = await sandbox.splitStack("redis", settings);
  const python = async (...args) => (await run("python", args, { PYTHONPATH })).stdout;

  expect(JSON.parse(await python("user.py", url, keyOf("ann"), (await useReceiver()).url, fleet))).toEqual({
    called: operations.map(({ operationId }) => operationId.replace(/[A-Z]/g, "_$&").toLowerCase()).sort(),
    fleet: ["optimal", 73, true],
    fleetCost: expect.closeTo(1.23e6, -5),
    costs: [380 * 45, 380 * 50, 380 * 50],
    workbook: "PK",
    goneCode: "notFound",
  });
  expect(await python("-c", exampleInDocs("python", url))).toBe("optimal 17100 [120, 260]\n");
});
