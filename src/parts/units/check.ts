import type { Checker } from "../../core/checker.js";
import { clearlyExceeds, highest, lowest, valueAt } from "../../core/fields.js";
import { idsAmong } from "../../core/lists.js";
import { rounded } from "../../core/words.js";
import { periodHoursOf } from "../common/demand.js";
import type { PartInput } from "../part.js";
import { providerWeight } from "../reserves/schema.js";
import { awaitsStart, fixedStatusesOf, isOut, unfinishedStartsOf } from "./availability.js";
import type { ScenarioUnit } from "./schema.js";

type UnitChecker = Checker<ScenarioUnit>;

const EXCLUSIVE_FIELDS = [
  ["segmentPrices", "costCurve"],
  ["marginalCost", "costCurve"],
  ["quadraticCost", "costCurve"],
  ["quadraticCost", "segmentPrices"],
  ["quadraticCost", "fuelCurve"],
  ["startupCost", "startupTiers"],
] as const;

export const input: PartInput = {
  lists: [
    {
      name: "units",
      noun: "unit",
      counted: ["unit", "units"],
      resource: "supplier",
      mostReserveMw: ({ maxMw, offlineReserveMw = 0 }: ScenarioUnit) => highest(maxMw) + highest(offlineReserveMw),
      isScheduled: true,
      quantities: ["mw", "mwh", "on", "starts", "upReserveMw", "downReserveMw"],
      weight: providerWeight,
    },
  ],
  check(check, catalogue) {
    const busIds = idsAmong(catalogue, ({ name }) => name === "buses").ids;
    for (const unit of check.items("units")) {
      checkUnit(unit);
      if (check.isSound("periodMinutes")) {
        checkOffCurves(unit, periodHoursOf(check.value));
        checkUnfinishedStarts(unit, periodHoursOf(check.value));
      }
      if (unit.value.byproducts && !check.value.network)
        unit.fault(["byproducts"], "Needs a network, with a bus for each carrier.");
      else for (const byproduct of unit.items("byproducts")) byproduct.checkReference(["bus"], "bus", busIds);
    }
  },
};

function checkUnit(check: UnitChecker): void {
  const mayRun = (t: number): boolean => !isPlannedOut(check.value, t);
  if (check.isSound("minMw", "maxMw") && !check.findPeriod([check.value.minMw ?? 0, check.value.maxMw], mayRun))
    check.checkOrder("minMw", "maxMw", true);
  for (const [field, rival] of EXCLUSIVE_FIELDS) {
    const value = check.value[field];
    if (value && check.value[rival]) check.fault([field], `Give either ${field} or ${rival}, not both.`);
  }
  const { costCurve, fuelCurve } = check.value;
  if (costCurve && check.isSound("costCurve")) checkCurve(check, "costCurve", costCurve);
  if (fuelCurve && check.isSound("fuelCurve")) {
    checkCurve(
      check,
      "fuelCurve",
      fuelCurve.map(({ mw, fuel }) => ({ mw, cost: fuel })),
    );
  }
  checkTiers(check);
  checkInitialState(check);
  checkSwitchingLimits(check);
  checkCommitment(check);
  checkOutages(check);
}

const isPlannedOut = ({ id, minMw, maxMw }: ScenarioUnit, t: number): boolean => isOut({ id, minMw, maxMw }, t);

function checkOutages(check: UnitChecker): void {
  const { forcedOutageRate, meanRepairHours } = check.value;
  if (forcedOutageRate && meanRepairHours === undefined)
    check.fault(["meanRepairHours"], "Required with a forcedOutageRate.");
  for (const outage of check.items("forcedOutages")) {
    if (check.periodCount === 0 || !(outage.value.periodIndex >= check.periodCount)) continue;
    outage.fault(["periodIndex"], `Lies beyond the horizon, whose last period has the index ${check.periodCount - 1}.`);
  }
}

function checkOffCurves(check: UnitChecker, periodHours: number): void {
  if (!check.isSound("startupCurveMw", "shutdownCurveMw", "minDownHours", "initialCurvePeriods")) return;
  const {
    minDownHours = 0,
    startupCurveMw = [],
    initialCurvePeriods = 0,
    initialStatusHours = -Infinity,
  } = check.value;
  for (const field of ["startupCurveMw", "shutdownCurveMw"] as const) {
    const periods = check.value[field]?.length ?? 0;
    // A time off is at least one period, and minDownHours is rounded up to periods.
    if (periods <= 1 || clearlyExceeds(minDownHours, (periods - 1) * periodHours)) continue;
    check.fault(
      [field],
      `Takes ${rounded(periods * periodHours)} h, which does not fit in minDownHours (${minDownHours}).`,
    );
  }
  if (initialCurvePeriods > startupCurveMw.length)
    check.fault(["initialCurvePeriods"], `Is more than the ${startupCurveMw.length} periods of startupCurveMw.`);
  if (initialCurvePeriods > 0 && initialStatusHours > 0)
    check.fault(["initialCurvePeriods"], "The unit begins on, so no start is under way.");
}

function checkUnfinishedStarts(check: UnitChecker, periodHours: number): void {
  const { value: unit, periodCount } = check;
  const needed = ["unfinishedStarts", "startupCurveMw", "forcedOutages", "commitment", "minMw"] as const;
  if (!unit.unfinishedStarts || !check.isSound(...needed)) return;
  const fault = (message: string): void => check.fault(["unfinishedStarts"], message);
  const due = unfinishedStartsOf(unit).find((t) => t < periodCount);
  const fixed = fixedStatusesOf(unit);
  const on = Array.from({ length: periodCount }).findIndex(
    (_, t) => (unit.mustRun || fixed?.[t] === 1) && awaitsStart(unit, t, periodHours),
  );
  if (!unit.startupCurveMw) fault("Needs a startupCurveMw.");
  else if (due !== undefined) fault(`Period ${due + 1} lies within the horizon. Give that start in commitment.`);
  else if (on >= 0) fault(`The unit must be on in period ${on + 1}, too shortly before such a start.`);
}

function checkCurve(check: UnitChecker, field: string, points: NonNullable<ScenarioUnit["costCurve"]>): void {
  const { minMw = 0, maxMw } = check.value;
  if (!check.isSound("minMw", "maxMw")) return;
  const runs = (t: number): boolean => !isPlannedOut(check.value, t);

  for (let index = 1; index < points.length; index++) {
    const before = points[index - 1];
    const point = points[index];
    const isRepeat = (t: number): boolean =>
      !clearlyExceeds(valueAt(before.mw, t), valueAt(point.mw, t)) &&
      !clearlyExceeds(Math.abs(valueAt(point.cost, t) - valueAt(before.cost, t)) + 1, 1);
    const period = check.findPeriod(
      [before.mw, point.mw, before.cost, point.cost, minMw, maxMw],
      (t) => runs(t) && valueAt(point.mw, t) <= valueAt(before.mw, t) && !isRepeat(t),
    );
    if (!period) continue;
    const beforeMw = valueAt(before.mw, period.index);
    const mw = valueAt(point.mw, period.index);
    check.fault([field, index, "mw"], `Outputs must rise, but ${mw} MW follows ${beforeMw} MW${period.label}.`);
    return;
  }

  const first = points[0].mw;
  const last = points[points.length - 1].mw;
  const period = check.findPeriod(
    [first, last, minMw, maxMw],
    (t) =>
      runs(t) &&
      (clearlyExceeds(valueAt(first, t), valueAt(minMw, t)) || clearlyExceeds(valueAt(maxMw, t), valueAt(last, t))),
  );
  if (!period) return;
  const [from, to, min, max] = [first, last, minMw, maxMw].map((values) => valueAt(values, period.index));
  check.fault(
    [field],
    `The curve covers ${from} to ${to} MW${period.label}, but must cover minMw to maxMw: ${min} to ${max} MW.`,
  );
}

function checkTiers(check: UnitChecker): void {
  const tiers = check.value.startupTiers;
  if (!tiers || !check.isSound("startupTiers")) return;
  for (let index = 1; index < tiers.length; index++) {
    const before = tiers[index - 1].hoursOff;
    const hoursOff = tiers[index].hoursOff;
    if (hoursOff > before) continue;
    check.fault(["startupTiers", index, "hoursOff"], `hoursOff must rise, but ${hoursOff} follows ${before}.`);
  }
}

function checkInitialState(check: UnitChecker): void {
  const { id, initialStatusHours = -Infinity, initialMw, initialUpReserveMw, maxMw } = check.value;
  if (initialStatusHours === 0) {
    check.fault(["initialStatusHours"], "Must not be 0: give +n for n hours on, or -n for n hours off.");
  }
  if (!check.isSound("initialStatusHours", "initialMw", "initialUpReserveMw")) return;
  if (initialUpReserveMw && (initialMw === undefined || initialStatusHours < 0)) {
    check.fault(["initialUpReserveMw"], "Needs initialMw and a positive initialStatusHours.");
  }
  if (!initialMw) return;
  if (initialStatusHours < 0) {
    check.fault(
      ["initialMw"],
      `The unit starts off, so it cannot be at ${initialMw} MW. Set initialStatusHours above 0.`,
    );
  } else if (check.isSound("maxMw") && highest(maxMw) > 0 && clearlyExceeds(initialMw, highest(maxMw))) {
    check.warn(`Unit "${id}" has an initialMw (${initialMw}) above its maxMw (${highest(maxMw)}).`);
  }
}

function checkSwitchingLimits(check: UnitChecker): void {
  if (!check.isSound("minMw")) return;
  const lowestMinMw = lowest(check.value.minMw ?? 0);
  for (const field of ["startupLimitMw", "shutdownLimitMw", "shutdownLimitWithReserveMw"] as const) {
    const limitMw = check.isSound(field) ? highest(check.value[field] ?? Infinity) : Infinity;
    if (!clearlyExceeds(lowestMinMw, limitMw)) continue;
    check.fault([field], `${field} (${limitMw}) is below minMw (${lowestMinMw}), so the unit could never meet it.`);
  }
}

function checkCommitment(check: UnitChecker): void {
  const { commitment, mustRun } = check.value;
  if (!commitment || !check.isSound("commitment", "mustRun", "minMw", "maxMw", "forcedOutages")) return;
  fixedStatusesOf(check.value)
    ?.slice(0, check.periodCount)
    .forEach((status, t) => {
      const isOutage = isOut(check.value, t);
      if (status === 1 && isOutage)
        check.fault(
          ["commitment", t],
          `On in period ${t + 1}, where maxMw is ${valueAt(check.value.maxMw, t) === 0 ? 0 : "below minMw"}: an outage.`,
        );
      if (status === 0 && mustRun && !isOutage)
        check.fault(["commitment", t], `Off in period ${t + 1}, but mustRun is set.`);
    });
}
