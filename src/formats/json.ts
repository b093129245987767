import { printParseErrorCode, visit } from "jsonc-parser";
import { type Notes, quote, refusal } from "./notes.js";

const DEEPEST_NESTING = 64;

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidCommentToken: "JSON has no comments",
  InvalidSymbol: "expected a number, text in double quotes, true, false or null",
  PropertyNameExpected: "expected a field name in double quotes, with no comma after the last field",
  ValueExpected: "expected a value, with no comma after the last one",
  EndOfFileExpected: "the text goes on after the end of the document",
};

/** Like `JSON.parse`, but it gives the line of an error and refuses a repeated key, which would hide data. */
export function parseJson(text: string, notes: Notes): unknown {
  const keysByDepth: Set<string>[] = [];
  let end: number | undefined;
  const at = (line: number, column: number): string => `Line ${line + 1}, column ${column + 1}`;
  const open = (): void => {
    if (keysByDepth.push(new Set()) > DEEPEST_NESTING) throw refusal(`JSON is nested over ${DEEPEST_NESTING} deep.`);
  };
  const close = (): void => void keysByDepth.pop();

  visit(
    text,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty(key, _offset, _length, line, column) {
        const keys = keysByDepth[keysByDepth.length - 1];
        if (keys.has(key)) notes.fault(at(line, column), `The key ${quote(key)} comes twice in one object.`);
        keys.add(key);
      },
      onError(code, offset, length, line, column) {
        const name = printParseErrorCode(code);
        // Julia's parser stops at the end of the document, so published files have stray braces there.
        if (name === "EndOfFileExpected" && /^[\s}]*$/.test(text.slice(offset))) {
          notes.warn(`A stray "}" after the end of the document, on line ${line + 1}, is ignored.`);
          end = offset;
          return;
        }
        const cause = CAUSES[name] ?? name.replace(/\B[A-Z]/g, " $&").toLowerCase();
        const found = offset < text.length ? `at ${quote(text.slice(offset, offset + length))}` : "as it ends too soon";
        throw refusal(`Not valid JSON ${found}: ${cause}.`, at(line, column));
      },
    },
    { disallowComments: true },
  );
  notes.throwFaults();
  try {
    return JSON.parse(text.slice(0, end));
  } catch (error) {
    throw refusal(`Not valid JSON: ${(error as Error).message}`);
  }
}
