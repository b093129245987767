import { expect, onTestFinished, test } from "vitest";
import { SolverThread } from "../../src/jobs/threads/solver-thread.js";

const entry = new URL("./support/misbehaving-solver.js", import.meta.url);

function misbehavingSolver() {
  const thread = new SolverThread({ entry, memoryMb: 64 });
  onTestFinished(() => thread.close());
  return (scenario = {}, options = {}, signal = undefined) =>
    thread.solve({ scenarioJson: JSON.stringify(scenario), options }, { signal });
}

test("a solver that overruns its time limit is ended", async () => {
  const solve = misbehavingSolver();
  const { resultJson } = await solve({ misdeed: "hang" }, { timeLimitSeconds: 0.01 });
  expect(JSON.parse(resultJson)).toMatchObject({ outcome: "noSolution", solver: { stoppedBy: "timeLimit" } });
  expect((await solve()).resultJson).toMatch(/^\d+$/);
});

test("a solver that ignores a cancel is ended, and its last schedule is kept", async () => {
  const incumbent = { outcome: "feasible", totalCost: 7, warnings: [], solver: {} };
  const { resultJson, summary } = await misbehavingSolver()({ misdeed: "hang", incumbent }, {}, AbortSignal.abort());
  expect(summary).toMatchObject({ outcome: "feasible", totalCost: 7 });
  expect(JSON.parse(resultJson).solver.stoppedBy).toBe("cancel");
});

test("a cancelled solve keeps its last schedule when a shutdown closes its thread", async () => {
  const thread = new SolverThread({ entry });
  const incumbent = { outcome: "feasible", totalCost: 7, warnings: [], solver: {} };
  const { summary } = await thread.solve(
    { scenarioJson: JSON.stringify({ misdeed: "hang", incumbent }), options: {} },
    { signal: AbortSignal.abort(), onProgress: () => thread.close() },
  );
  expect(summary).toMatchObject({ outcome: "feasible", totalCost: 7 });
});

test.each([
  ["crash", "solverCrashed"],
  ["hoard", "outOfMemory"],
])("a solver's %s fails that solve alone", async (misdeed, code) => {
  const solve = misbehavingSolver();
  await expect(solve({ misdeed })).rejects.toMatchObject({ code });
  expect((await solve()).resultJson).toMatch(/^\d+$/);
});

test("a thread is kept warm until its heap has grown large", async () => {
  const solve = misbehavingSolver();
  const threadOf = async (misdeed) => (await solve({ misdeed })).resultJson;
  const first = await threadOf("none");
  expect(await threadOf("grow")).toBe(first);
  expect(await threadOf("none")).not.toBe(first);
});
