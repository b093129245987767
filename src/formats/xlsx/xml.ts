import { createRequire } from "node:module";
import { InputError } from "../../core/faults.js";
import type { NamedFile } from "../input.js";
import { refusal } from "../notes.js";

export type Attributes = Record<string, string | undefined>;

export interface XmlVisitor {
  /** Names of elements come without their namespace prefix. Values of attributes are not decoded. */
  open?(name: string, attributes: () => Attributes, decode: (text: string) => string): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** The part of saxen that is used here. It ships no types. */
interface Parser {
  on(event: "openTag", handler: NonNullable<XmlVisitor["open"]>): void;
  on(event: "closeTag" | "cdata", handler: (nameOrText: string) => void): void;
  on(event: "text", handler: (text: string, decode: (text: string) => string) => void): void;
  write(xml: string): void;
  end(): void;
}

const CHUNK_BYTES = 1 << 16;

/** Streams a workbook's part through a visitor, so that a large sheet is never held as text or as a tree. */
export function visitXml({ name, bytes }: NamedFile, visitor: XmlVisitor): void {
  const saxen: { Parser: new () => Parser } = createRequire(import.meta.url)("saxen");
  const parser = new saxen.Parser();
  const local = (tag: string): string => tag.slice(tag.indexOf(":") + 1);
  parser.on("openTag", (tag, attributes, decode) => visitor.open?.(local(tag), attributes, decode));
  parser.on("closeTag", (tag) => visitor.close?.(local(tag)));
  parser.on("text", (text, decode) => visitor.text?.(decode(text)));
  parser.on("cdata", (text) => visitor.text?.(text));
  const decoder = new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8");
  try {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
    }
    parser.end();
  } catch (error) {
    throw error instanceof InputError ? error : damaged(`${name} is not valid XML`);
  }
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
    open(name, attributes, decode) {
      if (name === within) isWithin = true;
      if (name !== wanted || !isWithin) return;
      const entries = Object.entries(attributes()).map(([key, value = ""]) => [key.replace(/^.*:/, ""), decode(value)]);
      elements.push(Object.fromEntries(entries));
    },
    close(name) {
      if (name === within) isWithin = false;
    },
  });
  return elements;
}
