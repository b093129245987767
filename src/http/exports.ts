// A thread writes an export at its own pace, and hands each piece over gzipped. So a slow reader holds no thread, and
// costs no more than the export's packed size.
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { MessageChannel } from "node:worker_threads";
import type { FastifyReply } from "fastify";
import { plainSizeOf } from "../jobs/documents.js";
import { SMALL_BYTES } from "./memory-budget.js";
import { HttpProblem } from "./problem.js";
import { type PackedPieces, whenClosed } from "./replies.js";
import type { TaskRunner } from "./tasks/task-runner.js";
import type { ExportInput } from "./tasks/tasks.js";

/** A result's CSV or workbook, once its first piece is there. Until then, a fault can still become an error reply. */
export async function beginExport(
  tasks: TaskRunner,
  reply: FastifyReply,
  format: "csv" | "xlsx",
  stored: ExportInput,
): Promise<PackedPieces> {
  const { port1: inlet, port2: port } = new MessageChannel();
  const pieces = new PassThrough({ objectMode: true }).on("error", () => {});
  inlet.on("message", (piece: Uint8Array | null) => (piece ? pieces.write(piece) : pieces.end()));
  whenClosed(reply, () => {
    // This stops the thread's writing.
    inlet.close();
    pieces.destroy(new HttpProblem("badRequest", "The client left before its download began."));
  });
  const packedBytes = tasks.run(reply.request, format, { ...stored, port }, [stored.scenarioJson, stored.resultJson]);
  packedBytes.catch((error) => pieces.destroy(error));
  await once(pieces, "readable");
  return { pieces, packedBytes, isLarge: plainSizeOf(stored.resultJson) > SMALL_BYTES };
}
