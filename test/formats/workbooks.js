import AdmZip from "adm-zip";

export function zipOf(files) {
  const archive = new AdmZip();
  for (const [name, content] of Object.entries(files)) archive.addFile(name, Buffer.from(content));
  return archive.toBuffer();
}

const STYLES = { date: 1, clock: 2, percent: 3, money: 4, duration: 5, kilowatts: 6 };
const xmlText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** A cell is a value, or `{ value, style, formula, type }` or `{ xml }` for what a program other than ours may store. */
function cellXml(cell, reference) {
  if (cell === null) return "";
  if (cell.xml) return cell.xml;
  if (typeof cell === "string") return `<c r="${reference}" t="inlineStr"><is><t>${xmlText(cell)}</t></is></c>`;
  const { value = "", style, formula, type = "n" } = typeof cell === "object" ? cell : { value: cell };
  return `<c r="${reference}" t="${type}" s="${STYLES[style] ?? 0}">${formula ? `<f>${formula}</f>` : ""}<v>${value}</v></c>`;
}

/** A workbook from rows by sheet name, written without the library that the product writes with. */
export function workbookOf(sheets, { merges = {}, properties = "", hidden = [], hiddenLine = 99 } = {}) {
  const names = Object.keys(sheets);
  const link = (id, type, target) => `<Relationship Id="${id}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`;
  const sheetXml = (name) => {
    const rows = sheets[name].map((cells, row) => {
      const xml = cells.map((cell, column) => cellXml(cell, `${String.fromCharCode(65 + column)}${row + 1}`));
      return `<row r="${row + 1}" hidden="${row + 1 === hiddenLine}">${xml.join("")}</row>`;
    });
    const merged = (merges[name] ?? []).map((range) => `<mergeCell ref="${range}"/>`).join("");
    const columns = `<cols><col min="${hiddenLine}" max="${hiddenLine}" hidden="1"/></cols>`;
    return `<worksheet>${columns}<sheetData>${rows.join("")}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`;
  };
  const sheetList = names.map(
    (name, k) =>
      `<sheet name="${xmlText(name)}" state="${hidden.includes(name) ? "hidden" : "visible"}" r:id="s${k}"/>`,
  );
  const sheetLinks = names.map((_, k) => link(`s${k}`, "worksheet", `/xl/worksheets/${k}.xml`));
  const formats = `<numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="[Red]#,##0 &quot;USD&quot;"/><numFmt numFmtId="166" formatCode="0 &quot;kW&quot;"/>`;
  const styles = [0, 164, 20, 9, 165, 46, 166].map((id) => `<xf numFmtId="${id}"/>`).join("");
  return zipOf({
    "[Content_Types].xml": "<Types/>",
    "_rels/.rels": `<Relationships>${link("w", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook>${properties}<sheets>${sheetList.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${sheetLinks.join("")}${link("y", "styles", "styles.xml")}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts>${formats}</numFmts><cellXfs>${styles}</cellXfs></styleSheet>`,
    ...Object.fromEntries(names.map((name, k) => [`xl/worksheets/${k}.xml`, sheetXml(name)])),
  });
}
