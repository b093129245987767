import { Problem } from "../problem.js";
import { performTask, type TaskInput, type TaskName } from "./tasks.js";

export interface Task {
  name: TaskName;
  input: TaskInput<TaskName>;
}

/** An error loses its class and fields between threads, so a `Problem` crosses as its arguments. */
export type TaskReply = { output: unknown } | { problem: ConstructorParameters<typeof Problem> };

export default async function runTask({ name, input }: Task): Promise<TaskReply> {
  try {
    return { output: await performTask(name, input) };
  } catch (error) {
    if (error instanceof Problem) return { problem: [error.code, error.message, error.faults] };
    throw error;
  }
}
