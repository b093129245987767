import { promisify } from "node:util";
import { gunzip, gunzipSync, gzip, gzipSync } from "node:zlib";
import { DamagedError } from "./record.js";

/**
 * The large parts of a job, kept apart from its record. A name is letters, then maybe a number. A backend stores any,
 * so a new kind of job only adds its own here.
 */
export type DocumentName =
  "scenario" | "study" | "baseResult" | "result" | "caseIds" | "commitment" | `changes${number}` | `windows${number}`;

/** `null` removes a document. */
export type Documents<Content = string | Uint8Array> = { [Name in DocumentName]?: Content | null };

/** Below this, the trip to the thread pool takes longer than the work. */
const QUICK_BYTES = 64 * 1024;
/** Within a tenth of the default level's size on results, in under half its time. */
const GZIP = { level: 4 };
const gzipAsync = promisify(gzip);
const gunzipAsync = promisify(gunzip);

/** Documents are stored gzipped, but format version 1 stored plain JSON. */
export function isPacked(bytes: Uint8Array): boolean {
  return bytes.length >= 18 && bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** The size once unpacked, which gzip keeps in its last four bytes. */
export function plainSizeOf(bytes: Uint8Array): number {
  if (!isPacked(bytes)) return bytes.length;
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - 4, true);
}

export async function pack(content: string | Uint8Array): Promise<Buffer> {
  if (typeof content !== "string" && isPacked(content)) {
    return Buffer.from(content.buffer, content.byteOffset, content.length);
  }
  return content.length <= QUICK_BYTES ? gzipSync(content, GZIP) : gzipAsync(content, GZIP);
}

export async function packAll(documents: Documents = {}): Promise<Documents<Buffer>> {
  const packed: Documents<Buffer> = {};
  for (const [name, content] of entriesOf(documents)) packed[name] = content === null ? null : await pack(content);
  return packed;
}

export async function unpack(bytes: Buffer): Promise<Buffer> {
  if (!isPacked(bytes)) return bytes;
  try {
    return plainSizeOf(bytes) <= QUICK_BYTES ? gunzipSync(bytes) : await gunzipAsync(bytes);
  } catch {
    throw new DamagedError("A stored document is damaged. Submit the job again.");
  }
}

export function entriesOf<Content>(documents: Documents<Content>): [DocumentName, Content | null][] {
  return Object.entries(documents).filter(([, content]) => content !== undefined) as [DocumentName, Content | null][];
}
