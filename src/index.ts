export { TooLargeError } from "./formats/decode.js";
export type { NamedFile } from "./formats/input.js";
export {
  type FormatName,
  type ReadOptions,
  readScenario,
  readScenarioFiles,
  readSpreadsheets,
  type ScenarioFile,
} from "./formats/read.js";
export { resultToHtml } from "./formats/report/report.js";
export { resultToCsv } from "./formats/result-csv.js";
export { resultToXlsx } from "./formats/result-xlsx.js";
export { scenarioToXlsx } from "./formats/scenario-xlsx.js";
export { readSchedule, type ScheduleFile } from "./formats/schedule-file.js";
export { applyChanges } from "./scenario/changes.js";
export { type Fault, InputError } from "./scenario/faults.js";
export type { Options } from "./scenario/options.js";
export { type ParsedScenario, parseScenario } from "./scenario/parse.js";
export type { Scenario } from "./scenario/schema.js";
export { withCommitmentFrom } from "./schedule/commitment-from.js";
export type { GivenSchedule } from "./schedule/given.js";
export type { Question } from "./schedule/question.js";
export type { Progress, Result } from "./schedule/result.js";
export { verifyResult } from "./schedule/verify-result.js";
export type { SavedWindow, SolveControls } from "./solve/controls.js";
export { explain } from "./solve/explain/explain.js";
export { exportMps } from "./solve/export.js";
export { checkSchedule, solve } from "./solve/solve.js";
