import { HttpProblem } from "../problem.js";
import { performTask, type TaskInput, type TaskName } from "./tasks.js";

export interface Task {
  name: TaskName;
  input: TaskInput<TaskName>;
}

/** An error loses its class and fields between threads, so an `HttpProblem` crosses as its arguments. */
export type TaskReply = { output: unknown } | { problem: ConstructorParameters<typeof HttpProblem> };

export default async function runTask({ name, input }: Task): Promise<TaskReply> {
  try {
    return { output: await performTask(name, input) };
  } catch (error) {
    if (error instanceof HttpProblem) return { problem: [error.code, error.message, error.faults] };
    throw error;
  }
}
