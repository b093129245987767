import type { Span } from "../core/blocks.js";
import type { Checker } from "../core/checker.js";
import type { IntegerRules } from "../core/integer-rules.js";
import type { Linear } from "../core/linear.js";
import type { ScenarioRule } from "../core/linear-rule.js";
import type { Catalogue, List } from "../core/lists.js";
import type { Port, Problem, QuantityRange } from "../core/problem.js";
import type { Prices, Schedule } from "../core/schedule.js";
import type { Violations } from "../core/violations.js";
import type { Audit, ScheduledResource, SystemState } from "./common/audit.js";
import type { Bill } from "./common/bill.js";
import type { Conversion } from "./common/conversion.js";
import type { Content } from "./common/display/html.js";
import type { CsvSubject, Earnings, Power, PricedCap, TextColumn, View } from "./common/display/view.js";
import type { Explainer, Obstacle } from "./common/explainer.js";
import type { GivenItems } from "./common/given.js";
import type { Costs, Finding, Result, ScheduleReport } from "./common/result.js";
import type { Scenario } from "./common/scenario.js";
import type { Settlement } from "./common/settlement.js";
import type { Cap, Shortage } from "./common/shortage.js";
import type { Resource, SystemSoFar } from "./common/system.js";
import type { Guide, Handover, Past, Window } from "./common/window.js";

/**
 * A kind of resource or of system rule. Each facet is one file of the kind's folder. A kind adds its own fields to
 * `Problem`, `Schedule`, `Prices`, `SystemState` and `Handover` by declaration merging, in the file that fills them.
 * Whatever a right answer depends on is required, so a kind with nothing to give says so. The optional hooks add
 * detail to a message or a page, but for `prices`, `integerRules` and `implied`, which few kinds need.
 */
export interface Part {
  input: PartInput;
  model: PartModel;
  verifier: PartVerifier;
  results: PartResults;
  diagnosis: PartDiagnosis;
  rolling: PartRolling;
  report: PartReport;
}

export const none = (): never[] => [];
export const noFields = (): Record<string, never> => ({});

export interface PartInput {
  lists: List[];
  /** Rules that tie one field to another. Unique ids, buses and the lengths of series are checked for every kind. */
  check(check: Checker<Scenario>, catalogue: Catalogue): void;
}

export interface PartModel {
  toProblem(scenario: Scenario, conversion: Conversion): Partial<Problem>;
  /** All that the kind can inject or take, but for what units give while on. Reach and merit order follow from these. */
  ports(problem: Problem): Port[];
  /** By name, such as `chargeMw`: the bounds of that quantity of an item of the kind's list. */
  ranges: Record<string, (problem: Problem, index: number) => QuantityRange>;
  /** A kind with a list of resources is added before the balance, and any other after it. */
  add(system: SystemSoFar): PartTerms;
}

/** What a kind has added to one model. */
export interface PartTerms {
  /** One for each item of its list of resources. */
  resources: Resource[];
  /** By name, such as `chargeMw`: that quantity of an item of the kind's list, by period. */
  quantities: Record<string, (index: number) => Linear[]>;
  read(values: ArrayLike<number>): Partial<Schedule>;
  /** `busDuals` is by bus, then period: $ for one more MW of demand. A rule on flows adds its share to them. */
  prices?(duals: ArrayLike<number>, busDuals: number[][]): Partial<Prices>;
  /** Rules that need integer variables. LPs leave them out. */
  integerRules?: IntegerRules;
  /** For the first prices: what resources with a state do, given each column's cost less its pay. Without it they rest. */
  respond?(costOf: (term: Linear) => number, write: (term: Linear, value: number) => void): void;
}

export const NO_TERMS: PartTerms = { resources: [], quantities: {}, read: noFields };

/** Reads the scenario as the user wrote it, and never the model. */
export interface PartVerifier {
  resources(scenario: Scenario, schedule: Schedule): ScheduledResource[];
  /** By name: that quantity of an item of the kind's list, by period. */
  quantities: Record<string, (audit: Audit, index: number) => number[]>;
  /** What follows from the schedule. The audit has the state of the kinds before this one. */
  state(audit: Audit): Partial<SystemState>;
  verify(check: Violations, audit: Audit): void;
  charge(bill: Bill, audit: Audit): void;
}

export interface PartResults {
  /** With `warnings` on any priced slack that is used. A kind that is newer than stored results may give nothing. */
  report(audit: Audit, bill: Bill): Partial<ScheduleReport> | undefined;

  /** The kind's fields of a report, with prices and revenue. */
  settle(report: ScheduleReport, settlement: Settlement): Partial<ScheduleReport> | undefined;

  /** The reverse of `report`. */
  scheduleIn(result: Result, scenario: Scenario): Partial<Schedule>;
  /** For a kind with values that follow from its others, such as a store's level: what a check makes of those left out. */
  implied?: ImpliedValues;
}

export interface ImpliedValues {
  /** The kind's fields without the values that were filled in, but follow from those given. */
  without(schedule: Schedule, given: GivenItems): Partial<Schedule>;
  /** What follows from the given values in `schedule`, which are laid over the model's `filled`. */
  follow(problem: Problem, given: GivenItems, schedule: Schedule, filled: Schedule): Partial<Schedule>;
}

export interface PartDiagnosis {
  /** The kind's fields of the elastic problem, which has no costs but for missing hard rules. */
  elastic(problem: Problem): Partial<Problem>;
  /** The kind's fields without those hard rules, for the verifier. */
  lenient(scenario: Scenario): Partial<Scenario>;
  /** The hard rules that a schedule of the elastic problem misses. */
  shortages(elastic: Problem, audit: Audit): Shortage[];
  /** A proof, with no solve, that a period is infeasible. */
  screen?(explainer: Explainer, periodIndex: number): Finding | undefined;
  /** The kind's limits over the whole horizon, for a proof that one cannot be kept. */
  caps?(explainer: Explainer): Cap[];
  /** Why the kind's resources inject no more, or no less. With no schedule, each goes as far as it can. */
  obstacles?(explainer: Explainer, wanted: "more" | "less", periodIndex: number, schedule?: Schedule): Obstacle[];
  /** Why the kind's providers hold no more of these products, which are all of one direction. */
  reserveObstacles?(explainer: Explainer, products: number[], periodIndex: number, schedule: Schedule): Obstacle[];
}

export interface PartRolling {
  /** Whether what one window does with this kind is worth something to the later ones, so that it needs a guide. */
  needsGuide(scenario: Scenario): boolean;
  /** The kind's fields, made ready for their series to be cut to the periods from `from` up to `to`. */
  beforeSlice(scenario: Scenario, from: number, to: number): Partial<Scenario>;
  /** The kind's fields for longer periods, each of which stands for one of `groups`. `coarse` has the means of the series. */
  coarsened(coarse: Scenario, fine: Scenario, groups: number[][]): Partial<Scenario>;
  /** For the first periods of a longer scenario: the kind's fields without what is owed only later. */
  unfinished(first: Scenario): Partial<Scenario>;
  /** For a scenario that starts within the result whose commitment it takes: warnings on state that is not taken too. */
  stateWarnings(scenario: Scenario): string[];
  /** The kind's fields of a window, whose series are cut already. */
  window(sliced: Scenario, window: Window): Partial<Scenario>;
  /** The kind's fields of a new scenario that goes on from an earlier solve. What the scenario states itself holds. */
  goOn(scenario: Scenario, past: Past): Partial<Scenario>;
  /** Priced rules that draw a window to its guide, in its own periods. Linear rules get theirs without asking. */
  steering(window: Window): ScenarioRule[];
  /** What the kept periods of a window leave to the next. */
  handOver(before: Handover, kept: Audit): Handover;
  /**
   * For a bound on the whole from its parts: the kind's fields of one part, which buys its first state and sells its last at
   * the guide's prices. None if the kind cannot be cut so.
   */
  unlinked(part: Problem, whole: Problem, span: Span, guide?: Guide): Partial<Problem> | undefined;
}

/** For a kind whose periods do not depend on each other. */
export const STATELESS: PartRolling = {
  needsGuide: () => false,
  coarsened: noFields,
  unlinked: noFields,
  goOn: noFields,
  steering: none,
  beforeSlice: noFields,
  unfinished: noFields,
  stateWarnings: none,
  window: noFields,
  handOver: noFields,
};

/** Each function is called only for a result with a schedule. */
export interface PartReport {
  costNames: Partial<Record<keyof Costs, string>>;
  csvSubjects(view: View): CsvSubject[];
  textColumns?(view: View): TextColumn[];
  /** What each resource gives and takes. The dispatch chart and the curtailment follow from these. */
  powers(view: View): Power[];
  /** For a trader's profit by asset. Called only with prices. */
  earnings(view: View): Earnings[];
  /** Tables that the terminal shows below the schedule, each with its headings first. */
  textTables?(view: View): string[][][];
  /** Limits over several periods, with which the report of a long run opens. */
  caps?(view: View): PricedCap[];
  /** What the report shows before the dispatch. */
  lead?(view: View): Content;
  charts?(view: View): Content;
  tables?(view: View): Content;
}
