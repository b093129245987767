import type { Checker } from "../core/checker.js";
import { type Catalogue, idsAmong, itemsOf, type List } from "../core/lists.js";
import { mapSeries, type Scenario } from "../parts/common/scenario.js";
import { LISTS, PARTS } from "../parts/index.js";

type Item = Checker<{ id: string; bus?: string }>;

/** Every rule that ties one field of a scenario to another. */
export function checkScenario(check: Checker<Scenario>): void {
  const catalogue = checkIds(check);
  checkLengths(check);
  checkBuses(check, catalogue);
  const hasSupplier = LISTS.some((list) => list.resource === "supplier" && itemsOf(check.value, list).length > 0);
  if (!hasSupplier && check.isSound("units")) {
    check.fault(["units"], `Give at least one ${idsAmong(catalogue, ({ resource }) => resource === "supplier").noun}.`);
  }
  if (check.value.timeZone !== undefined && check.value.startTime === undefined) {
    check.warn("timeZone has no effect without startTime: periods are labelled by number.");
  }
  for (const { input } of PARTS) input.check(check, catalogue);
}

function itemCheckers(check: Checker<Scenario>, { name, within }: List): Item[] {
  const holder = within ? check.child(within as keyof Scenario) : check;
  return (holder as Checker<Record<string, Item["value"][]>> | undefined)?.items(name) ?? [];
}

/** Resources share one name space, and each other list has its own. */
function checkIds(check: Checker<Scenario>): Catalogue {
  const resourceIds = new Set<string>();
  const catalogue = LISTS.map((list) => {
    const ids = new Set<string>();
    const taken = list.resource ? resourceIds : ids;
    for (const item of itemCheckers(check, list)) {
      const { id } = item.value;
      if (typeof id !== "string") continue;
      if (taken.has(id)) item.fault(["id"], `The id ${JSON.stringify(id)} is already in use.`);
      taken.add(id);
      ids.add(id);
    }
    return { list, ids };
  });
  warnOfTwinIds(check, resourceIds);
  return catalogue;
}

/** In a variant, such a slip adds a resource and leaves the one that was meant as it is. */
function warnOfTwinIds(check: Checker<Scenario>, ids: Set<string>): void {
  const idsBySpelling = new Map<string, string>();
  for (const id of ids) {
    const spelling = id.trim().toLowerCase();
    const twin = idsBySpelling.get(spelling);
    if (twin === undefined) idsBySpelling.set(spelling, id);
    else check.warn(`"${twin}" and "${id}" are two resources, though their ids differ only in case or spaces.`);
  }
}

function checkLengths(check: Checker<Scenario>): void {
  const { periodCount } = check;
  if (periodCount === 0) return;
  mapSeries(check.value, (entries, path) => {
    if (entries.length !== periodCount) {
      check.fault(path, `Has ${entries.length} values, but the scenario has ${periodCount} periods.`);
    }
    return entries;
  });
}

function checkBuses(check: Checker<Scenario>, catalogue: Catalogue): void {
  const lists = LISTS.filter(({ resource }) => resource);
  if (
    check.value.network === undefined &&
    lists.some((list) => itemCheckers(check, list).some(({ value }) => value.bus !== undefined))
  ) {
    check.warn("Some resources name a bus, but there is no network: all are on one bus.");
  }
  const busIds = idsAmong(catalogue, ({ name }) => name === "buses").ids;
  if (busIds.size === 0) return;
  for (const list of lists)
    for (const resource of itemCheckers(check, list)) {
      if (!list.busField && resource.value.bus === undefined) resource.fault(["bus"], "Required with a network.");
      else resource.checkReference([list.busField ?? "bus"], "bus", busIds);
    }
}
