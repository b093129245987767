export { type Fault, InputError } from "./core/faults.js";
export { TooLargeError } from "./formats/decode.js";
export type { NamedFile } from "./formats/input.js";
export {
  type FormatName,
  type ReadOptions,
  readScenario,
  readScenarioFiles,
  type ScenarioFile,
} from "./formats/read.js";
export { scenarioToXlsx } from "./formats/scenario-xlsx.js";
export { readSchedule, type ScheduleFile } from "./formats/schedule-file.js";
export type { Progress, Result } from "./parts/common/result.js";
export type { Scenario } from "./parts/common/scenario.js";
export { resultToHtml } from "./reports/html/report.js";
export { resultToCsv, resultToCsvChunks } from "./reports/result-csv.js";
export { resultToXlsx, resultToXlsxChunks } from "./reports/result-xlsx.js";
export type { TableName } from "./reports/table-names.js";
export { tableToCsvChunks } from "./reports/tables.js";
export { applyChanges } from "./scenario/changes.js";
export type { Options } from "./scenario/options.js";
export { type ParsedScenario, parseScenario } from "./scenario/parse.js";
export type { ScenarioStage as Stage } from "./scenario/stages/schema.js";
export { withCommitmentFrom } from "./schedule/commitment-from.js";
export type { GivenSchedule } from "./schedule/given.js";
export type { Question } from "./schedule/question.js";
export { withStateFrom } from "./schedule/state-from.js";
export { verifyResult } from "./schedule/verify-result.js";
export type { SavedWindow, SolveControls } from "./studies/controls.js";
export { explain } from "./studies/explain/explain.js";
export { exportMps } from "./studies/export.js";
export { simulate } from "./studies/simulation/simulate.js";
export { checkSchedule, solve } from "./studies/solve.js";
