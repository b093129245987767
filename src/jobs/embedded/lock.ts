import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";

/**
 * Claims a directory until the handle is closed. The system holds the lock, so only one process can win it, it is free
 * the moment that its holder dies, and it works between containers that share the directory.
 */
export async function lockDirectory(directory: string): Promise<FileHandle> {
  // A native module, which a service on Redis has no need to load.
  const { tryLock } = await import("fs-native-extensions");
  const file = await open(join(directory, "gridcommit.lock"), "a", 0o600);
  if (tryLock(file.fd)) return file;
  await file.close();
  throw new Error("another gridcommit process is using it. Give each its own, or share jobs through REDIS_URL.");
}
