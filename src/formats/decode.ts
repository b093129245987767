import { constants } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { ensureString } from "ensure-string";
import { replaceCodePoint } from "entities/decode";
import { quote, refusal } from "./notes.js";

export interface NamedFile {
  /** For messages, and to tell the files of a folder apart. It is never opened. */
  name: string;
  bytes: Uint8Array;
}

export const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;

/** A file that is larger than allowed, as sent or once it is unpacked. */
export class TooLargeError extends Error {
  override readonly name = "TooLargeError";

  constructor(readonly maxBytes: number) {
    super(`The input is larger than the limit of ${maxBytes} bytes, counted after gzip and zip are undone.`);
  }
}

export const GZIP = [0x1f, 0x8b];

/** No text of ours holds these. They show a binary file, or an encoding that is not the one it was read in. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const CONTROL_CHARACTER = /[\x00\x80-\x9f]/;

/** The text of a request's body or a file, with or without gzip. */
export function decodeText(bytes: Uint8Array, maxBytes = DEFAULT_MAX_BYTES): string {
  if (bytes.length > maxBytes) throw new TooLargeError(maxBytes);
  return toText(startsWith(bytes, GZIP) ? gunzip(bytes, maxBytes) : bytes);
}

/** Text from UTF-8, from UTF-16 with a BOM, or from Windows-1252. */
export function toText(bytes: Uint8Array): string {
  if (bytes.length > constants.MAX_STRING_LENGTH) throw new TooLargeError(constants.MAX_STRING_LENGTH);
  // Node 20 leaves Windows-1252's own signs, such as € and –, as control characters. HTML has the same table.
  const text = ensureString(bytes).replace(/[\x80-\x9f]/g, (sign) =>
    String.fromCharCode(replaceCodePoint(sign.charCodeAt(0))),
  );
  const at = text.search(CONTROL_CHARACTER);
  if (at < 0) return text;
  const place = at > 20 ? `after ${quote(text.slice(at - 20, at))}` : "at its start";
  const remedy = 'If it is text, save it as UTF-8. Excel calls that "CSV UTF-8".';
  throw refusal(`This is not text, or its encoding is not known: it has an invalid character ${place}. ${remedy}`);
}

export function startsWith(bytes: Uint8Array, signature: number[]): boolean {
  return signature.every((byte, index) => bytes[index] === byte);
}

export function gunzip(bytes: Uint8Array, maxBytes: number): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: Math.min(maxBytes, constants.MAX_LENGTH) });
  } catch (error) {
    if (error instanceof RangeError) throw new TooLargeError(maxBytes);
    throw refusal(`The gzip data is damaged or cut short: ${(error as Error).message}.`);
  }
}
