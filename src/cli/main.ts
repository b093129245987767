#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { z } from "zod";
import { InputError } from "../core/faults.js";
import { shapeFaults } from "../core/shape.js";
import { FORMAT_NAMES } from "../formats/read.js";
import { printable } from "../reports/result-text.js";
import { TABLE_NAMES } from "../reports/table-names.js";
import { optionsSchema } from "../scenario/options.js";
import type { BaseFlags } from "./base.js";
import type { BatchFlags } from "./batch.js";
import type { ConvertFlags, ExportFlags } from "./convert.js";
import { EXIT_CODES } from "./exit-codes.js";
import { NoResultError } from "./remote.js";
import type { SolveFlags } from "./run.js";
import type { SimulateFlags } from "./simulate.js";
import type { SolveCommandFlags } from "./solve.js";
import type { ExplainFlags } from "./studies.js";

const ROLES = [
  ["serve", "run the API and a worker in one process"],
  ["api", "run the API alone (needs REDIS_URL)"],
  ["worker", "run a worker alone (needs REDIS_URL)"],
] as const;

const SCENARIO_FILES = "a scenario in any format (- for standard input), or the files or folder of one";
const SOLVE_HELP = `
Exit codes: 0 a schedule, 1 a failure, 2 bad input, 3 infeasible, 4 stopped before a whole schedule.
Ctrl-C stops the solve and keeps its best schedule. With --server, GRIDCOMMIT_API_KEY holds the key.`;

function numberFor(schema: z.ZodType): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    const [fault] = shapeFaults(schema, Number.isNaN(value) ? text : value);
    if (fault) throw new InvalidArgumentError(fault.message);
    return value;
  };
}

function serverUrl(text: string): URL {
  if (/^https?:\/\/[^@]+$/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new InvalidArgumentError("Must be a URL such as http://127.0.0.1:8080.");
}

/** Each command is loaded only when it is run, which shortens the start of all. */
function buildProgram(): Command {
  const { version, description } = createRequire(import.meta.url)("../../package.json");
  const program = new Command("gridcommit").description(description).version(version).exitOverride();
  const commandWithInput = (name: string, files = SCENARIO_FILES): Command =>
    program
      .command(name)
      .argument("<file...>", files)
      .addOption(new Option("--format <name>", "the file's format (default: detected)").choices(FORMAT_NAMES))
      .option("--from <date>", "for an RTS-GMLC folder: the first day, such as 2020-07-10")
      .option("--days <n>", "for an RTS-GMLC folder: how many days (default: all)", Number)
      .option("--approximate", "read another tool's file even where the optimum may differ from that tool's");
  const { gap, timeLimitSeconds, method, pricing, window } = optionsSchema.shape;
  const { periods, lookaheadPeriods } = window.unwrap().shape;

  const commandWithResult = (name: string, files?: string): Command =>
    commandWithInput(name, files)
      .option(
        "--gap <fraction>",
        "relative gap at which to stop: 0.01 is 1% (default: 0.001, or 1e-6 if small)",
        numberFor(gap),
      )
      .option(
        "--time-limit <seconds>",
        "for all of the solve (default: 300, or 60 a day of a long run)",
        numberFor(timeLimitSeconds),
      )
      .addOption(new Option("--method <name>", "default: auto").choices(method.unwrap().options))
      .addOption(new Option("--pricing <name>", "default: fixedCommitment").choices(pricing.unwrap().options))
      .option("--json", "print the result as JSON")
      .option("--csv <file>", "write the schedule as CSV (- for standard output)")
      .addOption(new Option("--table <name>", "with --csv: one narrow table").choices(TABLE_NAMES))
      .option("--xlsx <file>", "write the result as an Excel workbook")
      .option("--html <file>", "write the report (- for standard output)")
      .option("--server <url>", "solve on a running service", serverUrl);
  const commandThatSolves = (name: string, files?: string): Command =>
    commandWithResult(name, files)
      .option("--hedging", "with futures: also find what hedging gains over committing for the mean future")
      .option(
        "--window <periods>",
        "solve as a rolling horizon, keeping this many periods a window",
        numberFor(periods),
      )
      .option(
        "--lookahead <periods>",
        "further periods solved with each window (default: 0)",
        numberFor(lookaheadPeriods),
      );
  const baseOption = (): Option =>
    new Option(
      "--base <result>",
      "the scenario's saved result or, with --server, its job's id (default: solve it first)",
    );

  const commitmentOption = (): Option =>
    new Option("--commitment-from <result>", "fix each unit's commitment to that of a saved result");
  const stateOption = (): Option =>
    new Option(
      "--state-from <file...>",
      "go on from an earlier scenario and, last, its saved result; with --server, from a job's id",
    );

  commandThatSolves("solve")
    .description("solve a scenario and print its schedule")
    .addOption(commitmentOption())
    .addOption(stateOption())
    .addHelpText("after", SOLVE_HELP)
    .action(async (paths: string[], flags: SolveCommandFlags) => {
      process.exitCode = await (await import("./solve.js")).solveCommand(paths, flags);
    });
  const seed = numberFor(z.int().min(0));
  const realTimeOption = (): Option =>
    new Option(
      "--real-time-minutes <minutes>",
      "for an RTS-GMLC folder: real time's periods (default: the folder's)",
    ).argParser(numberFor(z.number().positive()));
  commandWithResult("simulate", 'JSON with "scenario" and "stages", or an RTS-GMLC folder')
    .description("run day-ahead and real-time stages against what happens, and settle them")
    .addOption(realTimeOption())
    .option("--changes <file>", "merge these changes into the scenario, as for a variant")
    .option("--outage-seed <seed>", "draw forced outages from the units' forcedOutageRate", seed)
    .addHelpText("after", SOLVE_HELP)
    .action(async (paths: string[], flags: SimulateFlags) => {
      process.exitCode = await (await import("./simulate.js")).simulateCommand(paths, flags);
    });

  commandWithInput(
    "batch",
    "the body of POST /v1/batches (- for standard input) or, with --draws, a scenario in any format",
  )
    .description("solve many cases of one scenario, and summarize them")
    .option("--draws <count>", "the cases are this many draws of forced outages", numberFor(z.int().min(1)))
    .option("--seed <seed>", "with --draws (default: 1)", seed)
    .option("--simulate", "with --draws: simulate each with the file's stages")
    .addOption(realTimeOption())
    .option("--gap <fraction>", "relative gap at which each case stops", numberFor(gap))
    .option("--time-limit <seconds>", "for each case (default: 300)", numberFor(timeLimitSeconds))
    .addOption(new Option("--method <name>", "default: auto").choices(method.unwrap().options))
    .addOption(new Option("--pricing <name>", "default: fixedCommitment").choices(pricing.unwrap().options))
    .option("--commitment-from <source>", "fix the commitment to that of a saved result or, with --server, of a job id")
    .option("--workers <count>", "cases at once (default: one a core)", numberFor(z.int().min(1).max(256)))
    .option("--json", "print the counts, the summary and the cases as JSON")
    .option("--csv <file>", "write one row a case (- for standard output)")
    .addOption(new Option("--table <name>", "with --csv: this table over all cases").choices(TABLE_NAMES))
    .option("--html <file>", "write the report (- for standard output)")
    .option("--results <directory>", "write each case's result, and with --html the worst cases' reports")
    .addOption(
      new Option("--server <url>", "solve on a running service").argParser(serverUrl).conflicts(["workers", "results"]),
    )
    .action(async (paths: string[], flags: BatchFlags) => {
      process.exitCode = await (await import("./batch.js")).batchCommand(paths, flags);
    });
  commandWithInput("convert")
    .description("print a scenario as native JSON, or write it as a workbook")
    .option("--xlsx <file>", "write an Excel workbook that reads back the same")
    .addOption(commitmentOption())
    .addOption(stateOption())
    .action(async (paths: string[], flags: ConvertFlags) =>
      (await import("./convert.js")).convertCommand(paths, flags),
    );
  commandWithResult("check", "the scenario, and last the schedule: JSON, a result.csv, or a table with a column a unit")
    .usage("[options] <scenario...> <schedule>")
    .description("give a schedule's cost and the rules that it breaks")
    .addHelpText("after", "\nExit codes: 0 valid, 1 a failure, 2 bad input, 3 invalid, 4 stopped before a verdict.")
    .action(async (paths: string[], flags: SolveFlags) => {
      process.exitCode = await (await import("./studies.js")).checkCommand(paths, flags);
    });
  commandThatSolves("explain")
    .description("say why a unit is on or off in a period")
    .requiredOption("--unit <id>", "the unit to ask about")
    .requiredOption("--period <number>", "the period, counted from 1", numberFor(z.int().min(1)))
    .addOption(baseOption())
    .action(async (paths: string[], flags: ExplainFlags) => {
      process.exitCode = await (await import("./studies.js")).explainCommand(paths, flags);
    });
  commandThatSolves("variant", "the scenario, and last a JSON file with the changes")
    .usage("[options] <scenario...> <changes>")
    .description("solve a what-if, and compare it with its base")
    .addOption(baseOption())
    .action(async (paths: string[], flags: BaseFlags) => {
      process.exitCode = await (await import("./studies.js")).variantCommand(paths, flags);
    });
  commandWithInput("export")
    .description("write the full MILP, for any other solver")
    .requiredOption("--mps <file>", "the MPS file to write (- for standard output)")
    .action(async (paths: string[], flags: ExportFlags) => (await import("./convert.js")).exportCommand(paths, flags));

  for (const [role, summary] of ROLES) {
    program
      .command(role)
      .description(summary)
      .action(async () => {
        await (await import("./service.js")).runService(role);
      });
  }
  program
    .command("openapi")
    .description("print the OpenAPI document")
    .action(async () => {
      const document = await (await import("./service.js")).openApiDocument();
      console.log(typeof document === "string" ? document : JSON.stringify(document, null, 2));
    });
  return program;
}

/** Prints what went wrong, and gives the exit code. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_CODES.badInput;
  const message = error instanceof Error ? error.message : String(error);
  for (const line of message.split("\n")) console.error(`Error: ${printable(line)}`);
  if (error instanceof NoResultError) return EXIT_CODES.noSolution;
  return error instanceof InputError ? EXIT_CODES.badInput : EXIT_CODES.failed;
}

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exitCode = report(error);
});

buildProgram()
  .parseAsync()
  .catch((error) => {
    process.exitCode = report(error);
  });
