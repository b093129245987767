import { createHash } from "node:crypto";
import { once } from "node:events";
import { realpath, rm } from "node:fs/promises";
import { connect, createServer, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const LONGEST_SOCKET_PATH_BYTES = 100;

/**
 * Claims a directory for this process. The lock is a listening socket: unlike a process id in a file, it is free the
 * moment that its holder dies, and it works between containers that share the directory.
 */
export async function lockDirectory(directory: string): Promise<Server> {
  const path = socketPath(await realpath(directory));
  try {
    return await listen(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
  }
  if (await isAnswered(path)) {
    throw new Error("another gridcommit process is using it. Give each its own, or share jobs through REDIS_URL.");
  }
  await rm(path, { force: true });
  return listen(path);
}

function socketPath(directory: string): string {
  const name = `gridcommit-${createHash("sha256").update(directory).digest("hex").slice(0, 24)}`;
  if (process.platform === "win32") return `\\\\.\\pipe\\${name}`;
  const inside = join(directory, "lock");
  return Buffer.byteLength(inside) <= LONGEST_SOCKET_PATH_BYTES ? inside : join(tmpdir(), name);
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).listen(path);
  await once(server, "listening");
  return server.unref();
}

async function isAnswered(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
