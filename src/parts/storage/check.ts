import type { Checker } from "../../core/checker.js";
import { clearlyExceeds, highest, valueAt } from "../../core/fields.js";
import type { Scenario } from "../common/scenario.js";
import type { PartInput } from "../part.js";
import { providerWeight } from "../reserves/schema.js";
import type { ScenarioStorage } from "./schema.js";
import { MOST_DELAY_PERIODS } from "./schema.js";

type StoreChecker = Checker<ScenarioStorage>;

export const input: PartInput = {
  lists: [
    {
      name: "storage",
      noun: "storage",
      counted: ["store", "stores"],
      resource: "supplier",
      mostReserveMw: ({ maxChargeMw, maxDischargeMw }: ScenarioStorage) =>
        highest(maxChargeMw) + highest(maxDischargeMw),
      hasLevel: true,
      isScheduled: true,
      quantities: ["chargeMw", "dischargeMw", "levelMwh", "chargeMwh", "dischargeMwh"],
      weight: providerWeight,
    },
  ],
  check: checkStorage,
};

function checkStorage(check: Checker<Scenario>): void {
  const stores = check.items("storage");
  const ids = new Set(stores.map(({ value }) => value.id).filter((id) => typeof id === "string"));
  const periodMinutes = check.isSound("periodMinutes") ? (check.value.periodMinutes ?? 60) : undefined;
  for (const store of stores) {
    store.checkOrder("minChargeMw", "maxChargeMw", true);
    store.checkOrder("minDischargeMw", "maxDischargeMw", true);
    checkLevels(store);
    if (store.value.allowsBothWays && (store.value.minChargeMw || store.value.minDischargeMw))
      store.fault(["allowsBothWays"], "Does not go with minChargeMw or minDischargeMw.");
    store.child("downstream")?.checkReference(["id"], "storage", ids);
    if (periodMinutes !== undefined) checkDelay(store, periodMinutes);
  }
  checkLoops(stores);
}

function checkLevels(check: StoreChecker): void {
  check.checkOrder("minMwh", "capacityMwh");
  if (check.periodCount === 0 || !check.isSound("capacityMwh", "minMwh")) return;
  const { capacityMwh, minMwh = 0, initialMwh, finalMinMwh, finalMaxMwh, finalValuePerMwh } = check.value;

  if (!check.isSound("initialMwh", "finalMinMwh", "finalMaxMwh")) return;
  const lastMinMwh = valueAt(minMwh, check.periodCount - 1);
  const lastCapacityMwh = valueAt(capacityMwh, check.periodCount - 1);
  const startMwh = initialMwh ?? valueAt(minMwh, 0);
  const sameMwh = startMwh > valueAt(capacityMwh, 0) ? Math.min(startMwh, lastCapacityMwh) : startMwh;
  const targetMwh = finalMinMwh ?? (finalValuePerMwh === undefined ? sameMwh : lastMinMwh);
  const target = `The end target (${targetMwh} MWh${finalMinMwh === undefined ? ", by default the initial level" : ""})`;
  if (clearlyExceeds(targetMwh, lastCapacityMwh)) {
    check.fault(["finalMinMwh"], `${target} is above capacityMwh (${lastCapacityMwh}).`);
  } else if (finalMaxMwh !== undefined && clearlyExceeds(lastMinMwh, finalMaxMwh)) {
    check.fault(["finalMaxMwh"], `finalMaxMwh (${finalMaxMwh}) is below the last minMwh (${lastMinMwh}).`);
  } else if (finalMaxMwh !== undefined && clearlyExceeds(targetMwh, finalMaxMwh)) {
    check.fault(["finalMaxMwh"], `${target} is above finalMaxMwh (${finalMaxMwh}). Give a lower finalMinMwh.`);
  }
}

function checkDelay(store: StoreChecker, periodMinutes: number): void {
  const link = store.child("downstream");
  const delayHours = link?.value.delayHours;
  if (!link || delayHours === undefined || !link.isSound("delayHours")) return;
  const periods = (delayHours * 60) / periodMinutes;
  if (periods > MOST_DELAY_PERIODS) {
    link.fault(["delayHours"], `${delayHours} h is more than ${MOST_DELAY_PERIODS} periods.`);
  } else if (Math.abs(periods - Math.round(periods)) > 1e-6 * Math.max(1, periods)) {
    link.fault(["delayHours"], `${delayHours} h is not a whole number of periods of ${periodMinutes} minutes.`);
  }
}

/** Follows the water from each store in turn. A store that is met twice on one such walk is in a loop. */
function checkLoops(stores: StoreChecker[]): void {
  const byId = new Map<unknown, StoreChecker>(stores.map((store) => [store.value.id, store]));
  const seen = new Set<StoreChecker>();
  for (const source of stores) {
    const walk: StoreChecker[] = [];
    let store: StoreChecker | undefined = source;
    while (store && !seen.has(store)) {
      seen.add(store);
      walk.push(store);
      const nextId: unknown = store.child("downstream")?.value.id;
      store = typeof nextId === "string" ? byId.get(nextId) : undefined;
    }
    if (!store || !walk.includes(store)) continue;
    const loop = [...walk.slice(walk.indexOf(store)), store].map(({ value }) => JSON.stringify(value.id));
    const shown = loop.length > 8 ? [...loop.slice(0, 6), "…", loop[0]] : loop;
    walk[walk.length - 1].fault(["downstream", "id"], `The water would run in a loop: ${shown.join(" to ")}.`);
  }
}
