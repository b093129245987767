import { createRequire } from "node:module";
import type AdmZip from "adm-zip";
import type { Allowance } from "./allowance.js";
import { type NamedFile, TooLargeError } from "./decode.js";
import { quote, refusal } from "./notes.js";

/** The signatures of an archive with entries, and of an empty one. */
export const ZIP = [
  [0x50, 0x4b, 0x03, 0x04],
  [0x50, 0x4b, 0x05, 0x06],
];

const STORED = 0;
const DEFLATED = 8;

/** An archive's files, in memory. The sizes that it declares are checked first, and none may inflate past its own. */
export function unzip(bytes: Uint8Array, maxBytes: number, allowance: Allowance): NamedFile[] {
  const Archive: typeof AdmZip = createRequire(import.meta.url)("adm-zip");
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const archive = unlessDamaged(() => new Archive(buffer, { noSort: true }));
  allowance.countFiles(unlessDamaged(() => archive.getEntryCount()));
  const entries = unlessDamaged(() => archive.getEntries()).filter(({ isDirectory }) => !isDirectory);
  let totalBytes = 0;
  for (const { header, entryName } of entries) {
    if (header.flags & 1) throw refusal("The archive is password-protected. Save it without a password.");
    if (header.method !== STORED && header.method !== DEFLATED) {
      throw refusal(`${quote(entryName)} is packed by a method that is not supported. Use plain zip (Deflate).`);
    }
    totalBytes += header.method === STORED ? header.compressedSize : header.size;
  }
  if (totalBytes > maxBytes) throw new TooLargeError(maxBytes);
  return entries.map((entry) => ({
    name: entry.entryName.replaceAll("\\", "/"),
    bytes: unlessDamaged(() => entry.getData()),
  }));
}

function unlessDamaged<Value>(action: () => Value): Value {
  try {
    return action();
  } catch {
    throw refusal("The zip archive or workbook is damaged or cut short. Save or copy it again.");
  }
}
