import { PowerFlow } from "../network/power-flow.js";
import { total, valueAt } from "../scenario/fields.js";
import type { Scenario } from "../scenario/schema.js";
import { busDemandOf, periodHoursOf, providersOf } from "../scenario/system.js";
import { allowance, Breaches } from "./violations.js";
import type { Schedule } from "./schedule.js";
import { type SystemState, systemStateOf } from "./system-state.js";
import { verifyStore } from "../parts/storage/verify.js";
import { verifyUnit } from "../parts/units/verify.js";

/** Checks schedules against the scenario as the user wrote it. It shares no code with the model. */
export class Verifier {
  readonly #powerFlow: PowerFlow;

  constructor(readonly scenario: Scenario) {
    this.#powerFlow = new PowerFlow(scenario);
  }

  stateOf(schedule: Schedule): SystemState {
    return systemStateOf(this.scenario, schedule, this.#powerFlow);
  }

  /** The rules that the schedule breaks: none, if it is valid. */
  breaches(schedule: Schedule, state = this.stateOf(schedule)): string[] {
    const check = new Breaches();
    this.unitBreaches(schedule, check);
    this.#checkResources(check, schedule);
    this.#checkBalance(check, schedule, state);
    this.#checkReserves(check, schedule, state);
    this.scenario.network?.lines?.forEach(({ id, overloadCost }, line) => {
      check.subject = `Line "${id}"`;
      const { overloadMw, flowMw } = state.lines[line];
      if (overloadCost !== undefined) return;
      for (const [t, mw] of overloadMw.entries()) check.atMost(mw, 0, "its limit", t, allowance(flowMw[t]));
    });
    this.scenario.budgets?.forEach(({ id, max }, budget) => {
      check.subject = `Budget "${id}"`;
      check.atMost(state.budgetUsed[budget], max, "max");
    });
    return check.messages;
  }

  /** The rules that the units break, each on its own. */
  unitBreaches(schedule: Schedule, check = new Breaches()): string[] {
    const { units, reserves = [] } = this.scenario;
    const periodHours = periodHoursOf(this.scenario);
    units.forEach((unit, index) => {
      check.subject = `Unit "${unit.id}"`;
      verifyUnit(check, unit, schedule.units[index], reserves, periodHours);
    });
    return check.messages;
  }

  #checkResources(check: Breaches, schedule: Schedule): void {
    const { renewables = [], storage = [], flexibleLoads = [], reserves = [] } = this.scenario;
    const periodHours = periodHoursOf(this.scenario);
    storage.forEach((store, index) => {
      check.subject = `Storage "${store.id}"`;
      verifyStore(check, store, schedule.storage[index], reserves, periodHours);
    });
    renewables.forEach(({ id, minMw = 0, maxMw }, index) => {
      check.subject = `Renewable "${id}"`;
      schedule.renewableMw[index].forEach((mw, t) => {
        check.between(valueAt(minMw, t), mw, valueAt(maxMw, t), "its output limits", t);
      });
    });
    flexibleLoads.forEach(({ id, maxMw }, index) => {
      check.subject = `Flexible load "${id}"`;
      for (const [t, mw] of schedule.flexibleLoadMw[index].entries())
        check.between(0, mw, valueAt(maxMw, t), "maxMw", t);
    });
  }

  #checkBalance(check: Breaches, { unservedMw, surplusMw }: Schedule, { injectionMw }: SystemState): void {
    const { unservedEnergyCost, surplusEnergyCost } = this.scenario;
    const demandMw = busDemandOf(this.scenario);
    check.subject = "The system";
    injectionMw.forEach((injections, t) => {
      const imbalanceMw: number[] = [];
      this.#powerFlow.islandOfBus.forEach((island, bus) => {
        imbalanceMw[island] = (imbalanceMw[island] ?? 0) + injections[bus];
        const sheddableMw = unservedEnergyCost === undefined ? 0 : Math.max(0, demandMw[bus][t]);
        check.between(0, unservedMw[bus][t], sheddableMw, "the limit on unserved energy", t);
        check.between(0, surplusMw[bus][t], surplusEnergyCost === undefined ? 0 : Infinity, "the limit on surplus", t);
      });
      const allowedMw = allowance(total(demandMw.map((mw) => Math.abs(mw[t]))) / 100);
      for (const mw of imbalanceMw) check.atMost(Math.abs(mw), 0, "the balance of supply and demand", t, allowedMw);
    });
  }

  #checkReserves(check: Breaches, schedule: Schedule, state: SystemState): void {
    const { units, storage = [], reserves = [] } = this.scenario;
    const [resources, holders] = [
      [...units, ...storage],
      [...schedule.units, ...schedule.storage],
    ] as const;
    providersOf(this.scenario).forEach((providers, product) => {
      check.subject = `Reserve "${reserves[product].id}"`;
      resources.forEach(({ id }, index) => {
        const [mostMw, rule] = [providers.has(id) ? Infinity : 0, `the share allowed to "${id}"`];
        holders[index].reserveMw[product]?.forEach((mw, t) => {
          check.between(0, mw, mostMw, rule, t);
        });
      });
      if (reserves[product].shortfallCost !== undefined) return;
      const { heldMw, requiredMw } = state.reserves[product];
      for (const [t, mw] of heldMw.entries()) check.atLeast(mw, requiredMw[t], "its requirement", t);
    });
  }
}
