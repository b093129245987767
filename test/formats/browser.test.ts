import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { resultToHtml, solve } from "../../src/index.js";
import { Sandbox } from "../service/support/processes.js";
import { findProgram, hasProgram } from "../support/needs.js";
import { example } from "./support.js";

if (hasProgram("chromium")) {
  const sandbox = new Sandbox();
  const browser = await chromium.launch({ executablePath: findProgram("chromium") });
  afterAll(() => Promise.all([browser.close(), sandbox.close()]));

  /** `troubles` gathers errors, dialogs, and requests for anything that is not under `home`, which are not sent. */
  async function open(url, home = url) {
    const page = await browser.newPage();
    page.setDefaultTimeout(90_000);
    const troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    page.on("dialog", (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
    await page.route(
      (target) => !target.href.startsWith(home),
      (route) => troubles.push(route.request().url()) && route.abort(),
    );
    await page.goto(url);
    return { page, troubles };
  }

  async function openReport(scenario) {
    const path = join(sandbox.directory(), "report.html");
    writeFileSync(path, resultToHtml(scenario, await solve(scenario, { gap: 0.01 })));
    return open(pathToFileURL(path).href);
  }

  test("a trader's report opens with the position against the price, in local time and currency", async () => {
    const { page, troubles } = await openReport(example("portfolio.json"));
    const charts = await page.locator(".chart svg").allTextContents();
    expect(charts[0]).toContain("Net sold (MW)Price (€/MWh)Time on 2026-10-14 (Europe/Berlin)");
    for (const label of ["GT+ST", "Emissions", "Level (% of capacity)", "Water value"])
      expect(charts.join()).toContain(label);
    expect(troubles).toEqual([]);
  });

  test.each([
    ["day-ahead.json", ["Power (MW)", "Price ($/MWh)", "Cold start", "Level (MWh)", "Reserve (MW)"]],
    ["network.json", ["Power (MW)", "Highest bus", "Start", "Congestion at north", "north-city"]],
    ["infeasible.json", ["Most that can run"]],
  ])("the report of %s draws its charts offline", async (name, labels) => {
    const { page, troubles } = await openReport(example(name));
    const charts = await page.locator(".chart svg").allTextContents();
    expect(charts).toEqual(labels.map((label) => expect.stringContaining(label)));
    expect(troubles).toEqual([]);
  });

  test("markup in names stays text, in tooltips too", async () => {
    const id = "</script><img src=x onerror=alert(1)>";
    const { page, troubles } = await openReport({ name: id, demandMw: [5], units: [{ id, maxMw: 9 }] });
    await page.locator(".chart").first().hover();
    await page.locator(".chart span", { hasText: id }).first().waitFor();
    expect(await page.locator("h1").textContent()).toBe(id);
    expect(await page.locator("img").count()).toBe(0);
    expect(troubles).toEqual([]);
  });

  test("an example runs from /docs as it stands, and its job's report draws", async () => {
    const service = await sandbox.stack("embedded");
    const { page, troubles } = await open(`${service.url}/docs`, service.url);
    const operation = page.locator(".opblock-post", { has: page.locator('[data-path="/v1/jobs"]') });
    await operation.locator(".opblock-summary-control").click();
    const [tryOut, execute] = ["Try it out", "Execute"].map((name) => operation.getByRole("button", { name }));
    await tryOut.or(execute).first().waitFor();
    if (await tryOut.isVisible()) await tryOut.click();
    const [reply] = await Promise.all([page.waitForResponse(/\/v1\/jobs/), execute.click()]);
    expect(reply.ok()).toBe(true);
    const jobUrl = `${service.url}/v1/jobs/${(await reply.json()).id}`;
    expect((await (await fetch(`${jobUrl}?wait=60`)).json()).result.outcome).toBe("optimal");

    await page.goto(`${jobUrl}/report.html`);
    expect(await page.locator(".chart svg").first().textContent()).toContain("Demand");
    expect(troubles).toEqual([]);
  });
}
