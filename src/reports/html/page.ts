import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { type Content, Html, html } from "../../parts/common/display/html.js";

const STYLE = `
body { margin: 0 auto; padding: 28px 24px; max-width: 1040px; font: 15px/1.45 system-ui, sans-serif; color: #1b1f27; background: #fff; }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 26px 0 8px; padding-bottom: 4px; font-size: 17px; border-bottom: 1px solid #d9dde5; break-after: avoid; }
h1, li, td { overflow-wrap: anywhere; }
p, ul { margin: 8px 0; }
.note { color: #59616e; font-size: 13px; break-after: avoid; }
dl { display: flex; flex-wrap: wrap; gap: 12px; margin: 16px 0 12px; }
dl div { flex: 1 1 auto; padding: 10px 14px; border-radius: 6px; background: #f3f5f8; }
dt { color: #59616e; font-size: 13px; }
dd { margin: 0; font-size: 21px; font-weight: 600; }
dl .optimal { background: #dcefe9; }
dl .feasible { background: #f7f1d5; }
dl .infeasible, dl .noSolution { background: #f8e5d6; }
section, .table { overflow-x: auto; }
.chart { min-width: 680px; break-inside: avoid; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 10px; text-align: right; border-bottom: 1px solid #eef0f4; }
th { color: #59616e; font-size: 13px; font-weight: 600; }
th:first-child, td:first-child, .left { text-align: left; }
td:first-child { min-width: 7em; }
td:not(:first-child, .left) { overflow-wrap: normal; }
tr { break-inside: avoid; }
.meter { display: inline-block; width: 100px; height: 10px; margin-left: 8px; background: #eef0f4; }
.left .meter { width: 320px; }
.meter span { display: block; height: 100%; background: #44aa99; }
footer { margin-top: 24px; }
@media print {
  body { padding: 0; font-size: 12px; print-color-adjust: exact; }
  dd { font-size: 16px; }
  table, th, .note { font-size: 10px; }
  section, .table { overflow: visible; }
  .chart, .chart > div:first-child, .chart svg { position: static !important; width: 100% !important; height: auto !important; min-width: 0; }
}`;

/** Draws each chart from the JSON after it. The viewBox lets it shrink to a printed page. */
const DRAW_CHARTS = `
for (const element of document.querySelectorAll(".chart")) {
  const chart = echarts.init(element, null, { renderer: "svg" });
  chart.setOption(JSON.parse(element.nextElementSibling.textContent));
  const fit = () => element.querySelector("svg").setAttribute("viewBox", [0, 0, chart.getWidth(), chart.getHeight()].join(" "));
  fit();
  addEventListener("resize", () => matchMedia("print").matches || (chart.resize(), fit()));
}`;

let cachedScript: { source: Html; hash: string } | undefined;

function script(): { source: Html; hash: string } {
  if (cachedScript) return cachedScript;
  const library = readFileSync(createRequire(import.meta.url).resolve("echarts/dist/echarts.common.min"), "utf8");
  // A browser hashes the script after it has made every line end a line feed.
  const source = `${library};${DRAW_CHARTS}`.replace(/\r\n?/g, "\n");
  cachedScript = { source: new Html(source), hash: createHash("sha256").update(source).digest("base64") };
  return cachedScript;
}

/** A whole document. Its policy lets it load nothing, and run no script but its own. */
export function page(title: string, body: Content): string {
  const { source, hash } = script();
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
${body}
<noscript><p class="note">The charts need JavaScript.</p></noscript>
<script>${source}</script>
</body>
</html>
`.markup;
}
