// Each asynchronous file call is a trip to the thread pool, and for a small job those trips take longer than the
// solve. So what stays in memory and is small is done on this thread; whatever waits for the disk is not.
import { createHash, subtle } from "node:crypto";
import { closeSync, fdatasync, open, writeFile, writeFileSync } from "node:fs";
import { promisify } from "node:util";

export const SMALL_FILE_BYTES = 64 * 1024;

const openAsync = promisify(open);
const writeAsync = promisify(writeFile);
const syncAsync = promisify(fdatasync);

export async function writeDurably(path: string, bytes: Buffer): Promise<void> {
  const descriptor = await openAsync(path, "w", 0o600);
  try {
    if (bytes.length <= SMALL_FILE_BYTES) writeFileSync(descriptor, bytes);
    else await writeAsync(descriptor, bytes);
    await syncAsync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export async function checksumOf(bytes: Buffer): Promise<string> {
  if (bytes.length <= SMALL_FILE_BYTES) return sha256(bytes);
  return Buffer.from(await subtle.digest("SHA-256", bytes)).toString("hex");
}

export function sha256(data: string | Buffer): string {
  return createHash("sha256").update(data).digest("hex");
}
