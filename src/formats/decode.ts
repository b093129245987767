import { constants, isUtf8 } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { refusal } from "./notes.js";

export const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;

/** A file that is larger than allowed, as sent or once it is unpacked. */
export class TooLargeError extends Error {
  override readonly name = "TooLargeError";

  constructor(readonly maxBytes: number) {
    super(`The input is larger than the limit of ${maxBytes} bytes, counted after gzip and zip are undone.`);
  }
}

export const GZIP = [0x1f, 0x8b];

const BINARY_KINDS: [signature: number[], message: string][] = [
  [[0x50, 0x4b, 0x03, 0x04], "This is a zip archive or a workbook, not text."],
  [
    [0xd0, 0xcf, 0x11, 0xe0],
    "This workbook is password-protected, or in Excel's old format (.xls). Save it as .xlsx with no password.",
  ],
  [[0xff, 0xfe, 0x00, 0x00], "This is UTF-32 text. Save it as UTF-8."],
  [[0x00, 0x00, 0xfe, 0xff], "This is UTF-32 text. Save it as UTF-8."],
];

/**
 * A file's text, from UTF-8 or UTF-16, with or without gzip and a BOM. Other text is read as Windows-1252 if the
 * caller can pass on a warning, and refused if not.
 */
export function decodeText(bytes: Uint8Array, maxBytes = DEFAULT_MAX_BYTES, warn?: (message: string) => void): string {
  const limit = Math.min(maxBytes, constants.MAX_STRING_LENGTH);
  if (bytes.length > limit) throw new TooLargeError(limit);
  const plain = startsWith(bytes, GZIP) ? gunzip(bytes, limit) : bytes;
  for (const [signature, message] of BINARY_KINDS) if (startsWith(plain, signature)) throw refusal(message);

  const encoding = utf16Encoding(plain) ?? (isUtf8(plain) ? "utf-8" : "windows-1252");
  if (encoding === "windows-1252") {
    if (!warn) throw refusal("The text is neither UTF-8 nor UTF-16. Save it as UTF-8.");
    warn("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.");
  }
  let text: string;
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1, which has no € or dashes.
    text = encoding === "utf-8" ? decoder.decode(plain) : decoder.decode(plain, { stream: true }) + decoder.decode();
  } catch {
    throw refusal(`The text is damaged or cut short: it is not valid ${encoding.toUpperCase()}.`);
  }
  if (text.includes("\0")) throw refusal("This is not a text file: it holds NUL bytes.");
  return text.replace(/^\uFEFF+/, "");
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

/** Without a BOM, UTF-16 shows in the zero byte of each of its first characters. */
function utf16Encoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (startsWith(bytes, [0xff, 0xfe]) || (bytes[0] > 0 && bytes[1] === 0)) return "utf-16le";
  if (startsWith(bytes, [0xfe, 0xff]) || (bytes[0] === 0 && bytes[1] > 0)) return "utf-16be";
  return undefined;
}
