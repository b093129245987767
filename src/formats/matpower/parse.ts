import { type Notes, quote, refusal } from "../notes.js";

export interface MatrixRow {
  /** Such as `Line 12, gen 3`. */
  place: string;
  /** Unparsed: a column that is not used may hold an expression. */
  cells: string[];
}

/** A case's fields by name. A single value is a matrix of one cell. */
export type CaseFields = Map<string, MatrixRow[]>;

const TOKEN = /'(?:[^'\n]|'')*'|"[^"\n]*"|[%#][^\n]*|\.\.\.[^\n]*\n?|[\n;,=[\]{}]|(?:(?!\.\.\.)[^\s;,=[\]{}%#'"])+|\S/g;
const BLOCK_COMMENT_MARK = /^\s*%([{}])\s*$/;
const CLOSERS: Record<string, string> = { "[": "]", "{": "}" };

interface Token {
  text: string;
  line: number;
}

/** The literal assignments of a MATLAB or Octave file. Any other statement might change them, so it is refused. */
export function parseCase(text: string, notes: Notes): CaseFields {
  const fields: CaseFields = new Map();
  for (const statement of statementsOf(text)) {
    const [{ text: target, line }, equals, first] = statement;
    if (/^(function|end|endfunction|return|define_constants)$/.test(target)) continue;
    const isBracketed = first && CLOSERS[first.text] === statement.at(-1)?.text;
    if (!/^[a-z][\w.]*$/i.test(target) || equals?.text !== "=" || !(isBracketed || statement.length === 3)) {
      const code = quote(
        statement
          .slice(0, 30)
          .map((token) => token.text)
          .join(" "),
      );
      const fix = "Run the file in MATPOWER, and save the result with savecase.";
      throw refusal(`Code is not run, and ${code} is more than a value. ${fix}`, `Line ${line}`);
    }
    const name = target.replace(/^\w+\./, "");
    if (fields.has(name)) notes.fault(`Line ${line}`, `${target} is set twice.`);
    fields.set(name, rowsOf(isBracketed ? statement.slice(3, -1) : [first], name));
  }
  return fields;
}

function* statementsOf(text: string): Generator<Token[]> {
  let statement: Token[] = [];
  let line = 1;
  let depth = 0;
  for (const [token] of withoutBlockComments(text).matchAll(TOKEN)) {
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
    if (depth <= 0 && (token === "\n" || token === ";")) {
      if (statement.length > 0) yield statement;
      statement = [];
    } else if (!/^([%#]|\.\.\.)/.test(token)) statement.push({ text: token, line });
    if (token.endsWith("\n")) line++;
  }
  if (depth > 0) throw refusal("A bracket is not closed: the file may be cut short.", `Line ${statement[0].line}`);
  if (statement.length > 0) yield statement;
}

function withoutBlockComments(text: string): string {
  let depth = 0;
  const lines = text.split(/\r\n?|\n/).map((line) => {
    const [, mark] = line.match(BLOCK_COMMENT_MARK) ?? [];
    if (mark) depth = Math.max(0, depth + (mark === "{" ? 1 : -1));
    return depth > 0 ? "" : line;
  });
  return lines.join("\n");
}

function rowsOf(tokens: Token[], name: string): MatrixRow[] {
  const rows: MatrixRow[] = [];
  let row: MatrixRow | undefined;
  for (const { text, line } of tokens) {
    if (text === "\n" || text === ";") row = undefined;
    else if (text !== ",") {
      if (!row) {
        row = { place: `Line ${line}, ${name} row ${rows.length + 1}`, cells: [] };
        rows.push(row);
      }
      row.cells.push(text);
    }
  }
  return rows;
}

/** The number in a column, counted from 1 as MATPOWER's manual does. Without a `fallback`, the column is required. */
export function numberIn({ place, cells }: MatrixRow, column: number, fallback?: number): number {
  const text = cells[column - 1];
  if (text === undefined && fallback !== undefined) return fallback;
  if (text === undefined) throw refusal(`Has ${cells.length} columns, but needs at least ${column}.`, place);
  if (/^[+-]?inf$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (!/^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i.test(text)) {
    throw refusal(`${quote(text)} in column ${column} is not a plain number.`, place);
  }
  return Number(text.replace(/d/i, "e"));
}
