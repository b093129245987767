import { pipeline, Readable } from "node:stream";
import { promisify } from "node:util";
import { createGunzip, gunzip } from "node:zlib";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { isPacked, plainSizeOf, unpack } from "../jobs/documents.js";
import { ownerOf } from "./access.js";
import { type Loan, type MemoryBudget, SMALL_BYTES } from "./memory-budget.js";

const SLICE_BYTES = 32 * 1024;
/** About what unpacking one reply holds in its buffers. */
const UNPACKING_BYTES = 256 * 1024;
const JSON_TYPE = "application/json; charset=utf-8";
const gunzipAsync = promisify(gunzip);

export type Json = string | Buffer | Readable;

/** A stored document as it is held for a request. Requests for the same one share its bytes. */
export interface HeldDocument {
  bytes: Buffer;
  sharedName: string;
}

/** A download that is still being written. Each piece is gzipped by itself. */
export interface PackedPieces {
  pieces: AsyncIterable<Uint8Array>;
  /** Their size in all, once the last is written. */
  packedBytes: Promise<number>;
  /** A small one is never refused. */
  isLarge: boolean;
}

/** What a request holds until its reply is ready. */
export function loanOf(request: FastifyRequest): Loan {
  return request.getDecorator<Loan>("loan");
}

/** Calls `listener` once, when the reply has gone out or never will. */
export function whenClosed(reply: FastifyReply, listener: () => void): void {
  const { socket } = reply.request.raw;
  const closed = (): void => {
    reply.raw.off("close", closed);
    socket.off("close", closed);
    listener();
  };
  if (socket.destroyed || reply.raw.destroyed) return void process.nextTick(listener);
  reply.raw.on("close", closed);
  // A reply that waits behind another on its connection hears nothing of that connection's end.
  socket.setMaxListeners(0).on("close", closed);
}

/** Counts large replies against the budget until their sockets are done with them, and drops readers that stall. */
export class Replies {
  constructor(
    private readonly budget: MemoryBudget,
    private readonly stallMs: number,
  ) {}

  /** Covers whatever the routes of `app` send as text or bytes. */
  guard(app: FastifyInstance): void {
    app.decorateRequest("loan", null);
    app.addHook("preParsing", async (request) => request.setDecorator("loan", this.budget.lend(ownerOf(request))));
    app.addHook("onSend", async (request, reply, payload) => {
      loanOf(request)?.release();
      const isLarge = (typeof payload === "string" || payload instanceof Uint8Array) && payload.length > SMALL_BYTES;
      if (!isLarge || request.method === "HEAD") return payload;
      const bytes = typeof payload === "string" ? Buffer.from(payload) : payload;
      // An error, or the news that a request has taken effect, must get through.
      this.holdUntilClosed(reply, (loan) => loan[reply.statusCode === 200 ? "take" : "overdraw"](bytes.length));
      reply.header("content-length", bytes.length);
      return this.watched(reply, slices(bytes));
    });
  }

  /**
   * Prepares a stored JSON document, between `before` and `after`. A large one is unpacked only as fast as it is read,
   * so a slow reader costs no more than its packed size.
   */
  async document(reply: FastifyReply, held: HeldDocument, before = "", after = ""): Promise<Json> {
    const { bytes, sharedName } = held;
    const plainSize = plainSizeOf(bytes);
    reply.type(JSON_TYPE);
    if (plainSize <= SMALL_BYTES) return Buffer.concat([Buffer.from(before), await unpack(bytes), Buffer.from(after)]);

    const acceptsGzip = /(^|,)\s*gzip\s*(,|$)/i.test(String(reply.request.headers["accept-encoding"]));
    const staysPacked = acceptsGzip && isPacked(bytes) && before === "" && after === "";
    this.holdUntilClosed(reply, (loan) => {
      loan.take(bytes.length, sharedName);
      loan.take(staysPacked ? SLICE_BYTES : UNPACKING_BYTES);
    });
    reply.header("vary", "accept-encoding");
    if (staysPacked) {
      reply.header("content-encoding", "gzip").header("content-length", bytes.length);
      return this.watched(reply, slices(bytes));
    }
    reply.header("content-length", Buffer.byteLength(before) + plainSize + Buffer.byteLength(after));
    return this.watched(reply, unpacked(bytes, before, after));
  }

  /** Prepares a download that is unpacked only as fast as it is read. Its pieces count once they are all written. */
  download(reply: FastifyReply, { pieces, packedBytes, isLarge }: PackedPieces): Readable {
    this.holdUntilClosed(reply, (loan) => {
      loan.take(isLarge ? UNPACKING_BYTES : 0);
      let isOpen = true;
      whenClosed(reply, () => {
        isOpen = false;
      });
      packedBytes.then(
        (bytes) => isOpen && loan.overdraw(bytes),
        () => {},
      );
    });
    return this.watched(reply, unpackedPieces(pieces));
  }

  private holdUntilClosed(reply: FastifyReply, take: (loan: Loan) => void): void {
    loanOf(reply.request).release();
    const loan = this.budget.lend(ownerOf(reply.request));
    whenClosed(reply, () => loan.release());
    take(loan);
  }

  /** A chunk is asked for only once the socket has taken the last, so a long pause between two is a stalled reader. */
  private watched(reply: FastifyReply, chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Readable {
    const timer = setTimeout(() => reply.request.raw.socket.destroy(), this.stallMs);
    async function* timed(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        timer.refresh();
        yield chunk;
      }
    }
    const stream = Readable.from(timed(), { objectMode: false });
    whenClosed(reply, () => {
      clearTimeout(timer);
      stream.destroy();
    });
    return stream;
  }
}

export function sendJson(reply: FastifyReply, json: Json): FastifyReply {
  return reply.type(JSON_TYPE).send(json);
}

function* slices(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) yield bytes.subarray(at, at + SLICE_BYTES);
}

async function* unpackedPieces(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const piece of pieces) yield await gunzipAsync(piece);
}

async function* unpacked(bytes: Buffer, before: string, after: string): AsyncGenerator<Uint8Array> {
  yield Buffer.from(before);
  if (isPacked(bytes)) yield* pipeline(Readable.from([bytes]), createGunzip({ chunkSize: SLICE_BYTES }), () => {});
  else yield* slices(bytes);
  yield Buffer.from(after);
}
