import type { Checker } from "../../core/checker.js";
import { clearlyExceeds, lowest, valueAt } from "../../core/fields.js";
import type { Catalogue } from "../../core/lists.js";
import { idsAmong } from "../../core/lists.js";
import { ELECTRICITY } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import type { PartInput } from "../part.js";
import type { ScenarioLine, ScenarioNetwork } from "./schema.js";

/** Few of a network's limits ever enter the model, so a bus or a line costs far less than a unit. */
const weight = (): number => 0.1;

export const input: PartInput = {
  lists: [
    { name: "buses", within: "network", noun: "bus", counted: ["bus", "buses"], weight },
    {
      name: "lines",
      within: "network",
      noun: "line",
      counted: ["line", "lines"],
      isScheduled: true,
      quantities: ["flowMw", "shiftMw"],
      weight,
    },
  ],
  check(check, catalogue) {
    checkDemand(check);
    const network = check.child("network");
    const busIds = idsAmong(catalogue, ({ name }) => name === "buses").ids;
    if (!network || busIds.size === 0) return;
    if (network.periodCount === 0 && check.value.periodCount === undefined && network.isSound("buses")) {
      network.fault(
        ["buses"],
        "At least one bus needs demandMw: its length is the number of periods. Or give periodCount.",
      );
    }
    checkLines(network, busIds);
    checkContingencies(network, catalogue);
  },
};

function checkDemand(check: Checker<Scenario>): void {
  const { demandMw, network, periodCount } = check.value;
  if (demandMw === undefined && network === undefined && periodCount === undefined) {
    check.fault(["demandMw"], "Required when there is no network. If there is no demand, give periodCount.");
  }
  if (demandMw && network) check.fault(["demandMw"], "With a network, give demandMw at its buses instead.");
  if (demandMw && check.isSound("demandMw") && lowest(demandMw) < 0) {
    check.warn(`Demand is negative in period ${demandMw.findIndex((mw) => mw < 0) + 1}.`);
  }
}

function checkLines(network: Checker<ScenarioNetwork>, busIds: Set<string>): void {
  const carriers = new Map(
    network
      .items("buses")
      .map(({ value }) => [value.id, typeof value.carrier === "string" ? value.carrier : ELECTRICITY]),
  );
  for (const line of network.items("lines")) {
    checkKindOfLine(line, carriers);
    const { id, from, to, reactance, limitMw, emergencyLimitMw } = line.value;
    line.checkReference(["from"], "bus", busIds);
    line.checkReference(["to"], "bus", busIds);
    if (from === to && line.isSound("from", "to")) line.fault(["to"], `The line joins bus "${from}" to itself.`);
    if (typeof reactance === "number" && Math.abs(reactance) < 1e-12) {
      line.fault(["reactance"], "Must not be 0. Leave it out for a controllable link.");
    }
    if (limitMw === undefined || emergencyLimitMw === undefined || !line.isSound("limitMw", "emergencyLimitMw"))
      continue;
    const isTighter = (t: number): boolean => clearlyExceeds(valueAt(limitMw, t), valueAt(emergencyLimitMw, t));
    if (line.findPeriod([limitMw, emergencyLimitMw], isTighter)) {
      line.warn(`Line "${id}" has an emergencyLimitMw below its limitMw.`);
    }
  }
}

/** Some fields are for links alone, and some for lines with a reactance. */
function checkKindOfLine(line: Checker<ScenarioLine>, carriers: Map<string, string>): void {
  const { from, to, reactance, limitMw = 1, inService, minShiftMw = 0, maxShiftMw = 0 } = line.value;
  const isLink = reactance === undefined;
  if (isLink && line.value.emergencyOverloadCost !== undefined)
    line.fault(["emergencyOverloadCost"], "Needs a reactance: no loss moves a link's flow.");
  for (const field of isLink ? (["minShiftMw", "maxShiftMw"] as const) : (["lossFactor", "flowCost"] as const)) {
    if (line.value[field])
      line.fault(
        [field],
        isLink ? "Needs a reactance: a link's flow is chosen freely." : "Only a link, with no reactance, has this.",
      );
  }
  if (isLink || !line.isSound("from", "to", "limitMw", "minShiftMw", "maxShiftMw")) return;
  if (carriers.has(from) && carriers.has(to) && carriers.get(from) !== carriers.get(to))
    line.fault(
      ["to"],
      `A line with a reactance cannot join ${carriers.get(from)} to ${carriers.get(to)}. Use a converter.`,
    );
  const closed = inService === undefined && line.findPeriod([limitMw], (t) => valueAt(limitMw, t) === 0);
  if (closed)
    line.fault(
      ["limitMw"],
      `A limit of 0${closed.label} ties the angles at its ends, which blocks the lines beside it. For an outage use inService. If the limit is meant, add inService: 1.`,
    );
  const crossed = line.findPeriod([minShiftMw, maxShiftMw], (t) => valueAt(minShiftMw, t) > valueAt(maxShiftMw, t));
  if (crossed)
    line.fault(
      ["minShiftMw"],
      `minShiftMw (${valueAt(minShiftMw, crossed.index)}) is above maxShiftMw (${valueAt(maxShiftMw, crossed.index)})${crossed.label}.`,
    );
}

function checkContingencies(network: Checker<ScenarioNetwork>, catalogue: Catalogue): void {
  const [lineIds, unitIds] = ["lines", "units"].map((list) => idsAmong(catalogue, ({ name }) => name === list).ids);
  const linkIds = new Set(
    network.items("lines").flatMap(({ value }) => (value.reactance === undefined ? value.id : [])),
  );
  const checkLost = <Value>(check: Checker<Value>, field: keyof Value & string, noun: "line" | "unit"): void => {
    const ids = check.isSound(field) ? ((check.value[field] ?? []) as string[]) : [];
    for (const [index, id] of ids.entries()) {
      check.checkReference([field, index], noun, noun === "line" ? lineIds : unitIds);
      if (noun === "line" && linkIds.has(id))
        check.fault([field, index], `Line "${id}" is a controllable link; only a line with a reactance can be lost.`);
      if (field !== "contingencies" && ids.indexOf(id) < index) check.fault([field, index], `"${id}" is named twice.`);
    }
  };
  checkLost(network, "contingencies", "line");
  checkLost(network, "unitContingencies", "unit");
  const taken = new Set([
    ...lineIds,
    ...(network.isSound("unitContingencies") ? (network.value.unitContingencies ?? []) : []),
  ]);
  for (const joint of network.items("jointContingencies")) {
    const { id, lines, units } = joint.value;
    checkLost(joint, "lines", "line");
    checkLost(joint, "units", "unit");
    if (!lines?.length && !units?.length) joint.fault([], "Give lines, units or both.");
    if (taken.has(id)) joint.fault(["id"], `The id ${JSON.stringify(id)} is already in use.`);
    taken.add(id);
  }
}
