import { CsvError, type Info, parse } from "csv-parse/sync";
import type { InputFile } from "../input.js";
import { refusal } from "../notes.js";
import { findHeader, MOST_HEADERS_JUDGED, MOST_TITLE_ROWS } from "./header.js";
import type { Row, Sheet } from "./sheet.js";

/** The parser is some 30 times slower on these. */
const MOST_RAGGED_ROWS = 10_000;
const DELIMITERS = [";", "\t", ",", "|"];

/** A CSV file from its header on, which also shows the delimiter. Nothing if it has no header of ours. */
export function readCsvSheet(file: InputFile): Sheet | undefined {
  const name = file.name || "The file";
  const title = file.baseName.replace(/\.\w+$/, "");
  const lines = file.tableText.split(/\r\n?|\n/);
  const readings = lines.slice(0, MOST_TITLE_ROWS).flatMap((line, index) => {
    const present = DELIMITERS.filter((delimiter) => line.includes(delimiter));
    // One column shows no delimiter, so a comma in it is part of a number.
    return (present.length > 0 ? present : [""]).map((delimiter) => {
      const texts = line.split(delimiter || ";", MOST_HEADERS_JUDGED);
      return { index, delimiter, texts: texts.map((text) => text.replaceAll('"', "").trim()) };
    });
  });
  const header = findHeader(
    readings.map(({ texts }) => texts),
    title,
  );
  if (!header) return undefined;
  const { index, delimiter } = readings[header.index];
  return { name, title, delimiter, rows: parseRows(name, lines.slice(index).join("\n"), delimiter || ";", index) };
}

/** The rows that are not blank, as trimmed text. Lines must end in a line feed alone. */
export function parseRows(name: string, text: string, delimiter: string, linesBefore = 0): Row[] {
  try {
    const rows: Row[] = [];
    let lastLine = 0;
    const addRow = (record: string[], { lines, invalid_field_length }: Info): null => {
      lastLine = lines;
      if (invalid_field_length > MOST_RAGGED_ROWS) {
        throw refusal(`More than ${MOST_RAGGED_ROWS} rows differ in their number of cells.`, name);
      }
      if (record.some(Boolean)) rows.push({ number: linesBefore + lines, values: record.map((cell) => cell.trim()) });
      return null;
    };
    const leniency = { relax_column_count: true, relax_quotes: true, skip_empty_lines: true, trim: true };
    const options = { delimiter, record_delimiter: "\n", ...leniency, on_record: addRow };
    // The header goes apart, so that rows which all end in a delimiter do not count as ragged.
    parse(text, { ...options, to: 1 });
    parse(text, { ...options, from_line: lastLine + 1 });
    return rows.filter(({ values }) => values.some(Boolean));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw refusal(
      "A quote is not closed, or text follows a closing quote.",
      `${name}, line ${linesBefore + Number(error.lines)}`,
    );
  }
}
