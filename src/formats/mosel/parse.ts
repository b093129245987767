import { quote, refusal } from "../notes.js";

export interface Entry {
  /** In capitals. */
  key: string;
  line: number;
  values: number[];
  /** The line of each value. */
  valueLines: number[];
}

interface Token {
  text: string;
  line: number;
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The `KEY: value` and `KEY: [values]` entries of a Mosel initializations file. */
export function parseEntries(text: string): Entry[] {
  const tokens = tokenize(text);
  let ahead = tokens.next().value;
  const take = (): Token | undefined => {
    const token = ahead;
    ahead = tokens.next().value;
    return token;
  };

  const entries: Entry[] = [];
  for (let label = take(); label; label = take()) {
    const key = label.text.replace(/^(["'])(.*)\1$/, "$2").toUpperCase();
    if (!/^[A-Z_]\w{0,60}$/.test(key) || take()?.text !== ":") {
      const place = entries.length > 0 ? `Line ${label.line}, after ${entries.at(-1)?.key}` : `Line ${label.line}`;
      throw refusal(`Expected a key and a colon, such as "PMAX:", but found ${quote(label.text)}.`, place);
    }
    const entry: Entry = { key, line: label.line, values: [], valueLines: [] };
    const first = take();
    if (!first) throw refusal("The file ends before its value.", placeOf(entry));
    if (first.text === "[") readList(entry, take);
    else addNumber(entry, first);
    entries.push(entry);
    if (ahead?.text === "," || ahead?.text === ";") take();
  }
  return entries;
}

export function placeOf({ line, key }: Pick<Entry, "line" | "key">): string {
  return `Line ${line}, ${key}`;
}

function readList(entry: Entry, take: () => Token | undefined): void {
  let followsValue = false;
  for (let token = take(); token?.text !== "]"; token = take()) {
    if (!token) throw refusal('The "[" is never closed.', placeOf(entry));
    const place = placeOf({ ...entry, line: token.line });
    if (token.text === "(") throw refusal("Indexes in round brackets are not supported. List every value.", place);
    if (token.text === "[") throw refusal('A second "[" comes before the first is closed.', place);
    if (token.text !== ",") {
      // A word before a colon is the next key, not a bad number.
      if (/^[a-z_]/i.test(token.text) && take()?.text === ":") {
        throw refusal(`The "[" is not closed before ${quote(token.text)} on line ${token.line}.`, placeOf(entry));
      }
      addNumber(entry, token);
    } else if (!followsValue) throw refusal("A value is missing before a comma.", place);
    followsValue = token.text !== ",";
  }
}

function addNumber(entry: Entry, { text, line }: Token): void {
  const digits = text.replace("\u2212", "-");
  if (!NUMBER.test(digits) || !Number.isFinite(Number(digits))) {
    throw refusal(`${quote(text)} is not a number.`, placeOf({ ...entry, line }));
  }
  entry.values.push(Number(digits));
  entry.valueLines.push(line);
}

function* tokenize(text: string): Generator<Token, undefined> {
  const isOneLine = !/[\r\n]/.test(text);
  let line = 1;
  for (const [token] of text
    .replace(/\r\n?/g, "\n")
    .matchAll(/\(![\s\S]*?(?:!\)|$)|![^\n]*|\n|[[\]:,;()]|[^\s[\]:,;()!]+/g)) {
    if (token.startsWith("(!")) {
      if (token.length < 4 || !token.endsWith("!)")) throw refusal('The comment "(!" is never closed.', `Line ${line}`);
      line += token.split("\n").length - 1;
    } else if (token === "\n") line++;
    else if (!token.startsWith("!")) yield { text: token, line };
    else if (isOneLine && /\w["']?\s*:\s*[[\d]/.test(token)) {
      const cause = "The file has no line breaks, so a comment hides the keys after it.";
      throw refusal(`${cause} With curl, send it with --data-binary, not -d.`, "Line 1");
    }
  }
  return undefined;
}
