import { periodHoursOf } from "../../parts/common/demand.js";
import { COLOURS, largestFirst } from "../../parts/common/display/chart.js";
import { sum } from "../../parts/common/display/periods.js";
import type { Power } from "../../parts/common/display/view.js";
import { formatAmount, moneyIn } from "../../parts/common/display/wording.js";
import type { Scenario } from "../../parts/common/scenario.js";

/** Past this many, the largest few sources say little about a fleet. */
const MOST_SOURCES_BY_NAME = 20;
const MOST_COST_BANDS = 6;

/** One colour of the dispatch chart. */
export interface ChartLayer {
  name: string;
  /** The output of each source in it. */
  members: number[][];
  isCostBand?: boolean;
  /** Absent for a lone source. */
  group?: string;
}

/**
 * The sources that run, added up by group, largest first. In a large fleet, others with no group are one layer a kind,
 * and units with no group follow in bands of cost, like a merit order.
 */
export function layersOf(scenario: Scenario, powers: Power[]): ChartLayer[] {
  const running = powers.filter(({ mw, colour }) => !colour && sum(mw) > 0);
  const units = running.filter(({ cost }) => cost !== undefined);
  const others = running.filter(({ cost }) => cost === undefined);
  const ungroupedUnits = units.filter(({ group }) => !group);
  const isLarge = ungroupedUnits.length + others.filter(({ group }) => !group).length > MOST_SOURCES_BY_NAME;
  const hasBands = isLarge && ungroupedUnits.length >= COLOURS.length;
  const named = byGroup([
    ...units.filter(({ group }) => group || !hasBands),
    ...others.map((source) => (isLarge && !source.group ? { ...source, group: source.kindName } : source)),
  ]);
  if (!hasBands) return named;

  const hours = periodHoursOf(scenario);
  const priced = ungroupedUnits.map(({ mw, cost = 0 }) => ({ mw, costPerMwh: cost / (hours * sum(mw)) }));
  const bandCount = Math.max(1, Math.min(MOST_COST_BANDS, COLOURS.length - named.length));
  const layers = [...named, ...costBands(priced, bandCount, moneyIn(scenario.currency).symbol)];
  return layers.length > COLOURS.length ? bySize(layers) : layers;
}

const bySize = (layers: ChartLayer[]): ChartLayer[] => largestFirst(layers, ({ members }) => sum(members.map(sum)));

function byGroup(sources: Power[]): ChartLayer[] {
  const membersByName = new Map<string, number[][]>();
  const groups = new Set(sources.map(({ group }) => group));
  for (const { id = "", group, mw } of sources) {
    if (!membersByName.get(group || id)?.push(mw)) membersByName.set(group || id, [mw]);
  }
  return bySize(
    [...membersByName].map(([name, members]) => ({
      name: members.length > 1 ? `${name} (${members.length})` : name,
      members,
      group: groups.has(name) ? name : undefined,
    })),
  );
}

/** Bands with about as many units each, cheapest first. */
function costBands(units: { mw: number[]; costPerMwh: number }[], bandCount: number, symbol: string): ChartLayer[] {
  const sorted = units.toSorted((a, b) => a.costPerMwh - b.costPerMwh);
  const edge = (band: number): number => Math.round((band * sorted.length) / bandCount);
  const shown = (cost: number): string => formatAmount(Number(cost.toPrecision(2)));
  return Array.from({ length: bandCount }, (_, band) => {
    const members = sorted.slice(edge(band), edge(band + 1));
    const range = new Set([members[0], members[members.length - 1]].map(({ costPerMwh }) => shown(costPerMwh)));
    const name = `${[...range].join("–")} ${symbol}/MWh (${members.length})`;
    return { name, members: members.map(({ mw }) => mw), isCostBand: true };
  });
}
