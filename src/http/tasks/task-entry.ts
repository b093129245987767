import { parentPort } from "node:worker_threads";
import { Problem } from "../problem.js";
import type { TaskReply } from "./task-thread.js";
import { performTask } from "./tasks.js";

parentPort?.on("message", async ({ name, input }) => {
  let reply: TaskReply;
  try {
    reply = { output: await performTask(name, input) };
  } catch (error) {
    reply = error instanceof Problem ? { problem: [error.code, error.message, error.faults] } : { error };
  }
  parentPort?.postMessage(reply);
});
