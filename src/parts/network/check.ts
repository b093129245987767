import type { Checker } from "../../core/checker.js";
import { clearlyExceeds, lowest, valueAt } from "../../core/fields.js";
import { idsAmong } from "../../core/lists.js";
import type { Scenario } from "../common/scenario.js";
import type { PartInput } from "../part.js";
import type { ScenarioNetwork } from "./schema.js";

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
      quantities: ["flowMw"],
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
    checkLines(network, busIds, idsAmong(catalogue, ({ name }) => name === "lines").ids);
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

function checkLines(network: Checker<ScenarioNetwork>, busIds: Set<string>, lineIds: Set<string>): void {
  const lines = network.items("lines");
  for (const line of lines) {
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
  if (!network.isSound("contingencies")) return;
  const linkIds = new Set(lines.filter(({ value }) => value.reactance === undefined).map(({ value }) => value.id));
  network.value.contingencies?.forEach((id, index) => {
    network.checkReference(["contingencies", index], "line", lineIds);
    if (!linkIds.has(id)) return;
    network.fault(
      ["contingencies", index],
      `Line "${id}" is a controllable link; only a line with a reactance can be lost.`,
    );
  });
}
