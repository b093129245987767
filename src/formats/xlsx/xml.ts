import { createRequire } from "node:module";
import { ensureString } from "ensure-string";
import { decodeXML } from "entities/decode";
import { InputError } from "../../core/faults.js";
import type { NamedFile } from "../input.js";
import { refusal } from "../notes.js";

export type Attributes = Record<string, string | undefined>;

export interface XmlVisitor {
  /** Names of elements come without their namespace prefix. Values of attributes are not decoded. */
  open?(name: string, attributes: () => Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** The part of saxen that is used here. It ships no types. */
interface Parser {
  on(event: "openTag", handler: NonNullable<XmlVisitor["open"]>): void;
  on(event: "closeTag" | "cdata" | "text", handler: (nameOrText: string) => void): void;
  parse(xml: string): void;
}

/** Styles, sheets and merged cells: far more than Excel itself allows. */
export const MOST_ELEMENTS = 100_000;

/** Passes a workbook's part through a visitor, so that a large sheet is never held as a tree. */
export function visitXml({ name, bytes }: NamedFile, visitor: XmlVisitor): void {
  const saxen: { Parser: new () => Parser } = createRequire(import.meta.url)("saxen");
  const parser = new saxen.Parser();
  const local = (tag: string): string => tag.slice(tag.indexOf(":") + 1);
  parser.on("openTag", (tag, attributes) => visitor.open?.(local(tag), attributes));
  parser.on("closeTag", (tag) => visitor.close?.(local(tag)));
  // saxen's own decoder cuts a reference such as &#128512; to 16 bits.
  parser.on("text", (text) => visitor.text?.(decodeXML(text)));
  parser.on("cdata", (text) => visitor.text?.(text));
  try {
    parser.parse(ensureString(bytes));
  } catch (error) {
    throw error instanceof InputError ? error : damaged(`${name} is not valid XML`);
  }
}

/** How many elements a part has, without parsing it. */
export function countElements({ bytes }: NamedFile): number {
  const [opening, slash] = Buffer.from("</");
  let count = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === opening && bytes[at + 1] !== slash) count++;
  return count;
}

export function damaged(cause: string): InputError {
  return refusal(`The workbook is damaged: ${cause}. Open it in a spreadsheet program, and save it again.`);
}

/** The decoded attributes of each element with this name, in a small part. */
export function elementsOf(part: NamedFile | undefined, wanted: string, within?: string): Attributes[] {
  const elements: Attributes[] = [];
  let isWithin = within === undefined;
  if (!part) return elements;
  visitXml(part, {
    open(name, attributes) {
      if (name === within) isWithin = true;
      if (name !== wanted || !isWithin) return;
      const entries = Object.entries(attributes()).map(([key, value = ""]) => [
        key.replace(/^.*:/, ""),
        decodeXML(value),
      ]);
      if (elements.push(Object.fromEntries(entries)) > MOST_ELEMENTS) throw damaged(`${part.name} is far too long`);
    },
    close(name) {
      if (name === within) isWithin = false;
    },
  });
  return elements;
}
