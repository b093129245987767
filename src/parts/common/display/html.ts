/** Markup that is safe as it stands. All other values are escaped on their way into it. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | Content[];

const LONGEST_TEXT = 1500;
const MOST_ITEMS = 50;
/** For a table that picks its most notable rows. */
export const MOST_ROWS = 20;

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.reduce((markup, part, index) => markup + render(contents[index - 1]) + part));
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join("");
  if (content === false || content === undefined) return "";
  return shorten(String(content), LONGEST_TEXT).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function section(title: string, ...contents: Content[]): Html {
  return html`<section><h2>${title}</h2>${contents}</section>\n`;
}

export function note(text: string): Html {
  return html`<p class="note">${text}</p>`;
}

function leftOut(count: number): Content {
  return count > MOST_ITEMS && note(`The first ${MOST_ITEMS} of ${count} are shown. The JSON result has them all.`);
}

export function list(items: string[]): Html {
  return html`<ul>${items.slice(0, MOST_ITEMS).map((item) => html`<li>${item}</li>`)}</ul>${leftOut(items.length)}`;
}

export type HtmlColumn<Row> = [heading: string, cell: (row: Row) => Content, align?: "left"];

/** The first column is set to the left, and the others to the right unless they say so. */
export function table<Row>(rows: Row[], allColumns: (HtmlColumn<Row> | false | undefined)[]): Html {
  const columns = allColumns.filter((column) => Array.isArray(column));
  const head = columns.map(([heading, , align]) => html`<th scope="col" class="${align}">${heading}</th>`);
  const body = rows
    .slice(0, MOST_ITEMS)
    .map((row) => html`<tr>${columns.map(([, cell, align]) => html`<td class="${align}">${cell(row)}</td>`)}</tr>\n`);
  return html`<div class="table"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>${leftOut(rows.length)}`;
}

/** A bar in a table's cell, from 0 to 1. */
export function meter(share: number): Html {
  return html`<span class="meter"><span style="width:${(100 * Math.min(1, Math.abs(share))).toFixed(1)}%"></span></span>`;
}
