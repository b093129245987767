// Egret's ancillary services differ from reserves here in many details: they ignore the caps on starts and stops, weigh
// in the ramp by their speed, and a shortfall of one makes up for the next. So they are written as Egret's own rows.
import { highest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import { addFlow, addSwitch } from "../foreign/helpers.js";
import { combine, product, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, lagged, scaled } from "../foreign/terms.js";
import type { Element, ModelData } from "./model-data.js";
import { type EgretSystem, type EgretThermal, type Requirements, requirementsSchema } from "./schema.js";
import type { ThermalUnit } from "./thermal.js";

type ServiceOf<Field> = Field extends `${infer Name}_requirement` ? Name : never;
type Service = ServiceOf<keyof Requirements>;
/** What one unit holds. Supplemental reserve has a part that it holds while off. */
type ServiceTerms = Record<Service | "offline_supplemental", LaggedTerm[]>;

/** Each one's penalty, and what the cost of shedding is divided by for its default. */
const PENALTIES: Record<Service, [field: keyof EgretSystem, divisor: number]> = {
  regulation_up: ["regulation_penalty_price", 4],
  regulation_down: ["regulation_penalty_price", 4],
  spinning_reserve: ["spinning_reserve_penalty_price", 5],
  non_spinning_reserve: ["non_spinning_reserve_penalty_price", 20 / 3],
  supplemental_reserve: ["supplemental_reserve_penalty_price", 8],
  flexible_ramp_up: ["flexible_ramp_penalty_price", 100 / 11],
  flexible_ramp_down: ["flexible_ramp_penalty_price", 100 / 11],
};
const SERVICES = Object.keys(PENALTIES) as Service[];
/** From the best. Each serves, and adds its requirement to, those after it. */
const NESTED: Service[] = ["regulation_up", "spinning_reserve", "non_spinning_reserve", "supplemental_reserve"];
const MINUTES = { regulation: 5, spinning: 10, flexibleRamp: 20, supplemental: 30 };

/** The system, an area or a zone. */
interface Region extends Element<Requirements> {
  holds(unit: EgretThermal): boolean;
  has(service: Service): boolean;
}

/** The system first. None if no service is required anywhere. */
function regionsOf(data: ModelData): Region[] {
  const names = (source: Requirements, service: Service): boolean =>
    source[`${service}_requirement`] !== undefined || (service === "regulation_up" && names(source, "regulation_down"));
  const inner = (["area", "zone"] as const).flatMap((type) =>
    data.elements(type, requirementsSchema).map(
      (region): Region => ({
        ...region,
        name: `${type} ${region.name} `,
        holds: (unit) => String(unit[type]) === region.name,
        has: (service) => names(region.source, service),
      }),
    ),
  );
  const has = (service: Service): boolean => names(data.system, service) || inner.some((region) => region.has(service));
  return SERVICES.some(has)
    ? [{ name: "", source: data.system, path: ["system"], holds: () => true, has }, ...inner]
    : [];
}

export function addServices(units: ThermalUnit[], data: ModelData): void {
  const { builder } = data;
  const regions = regionsOf(data);
  if (regions.length === 0) return;
  data.notes.warn(
    "Each unit's share of an ancillary service shows as a converter, and each requirement as a constraint.",
  );
  const shares = units.map((unit) => addShares(unit, regions[0], data));
  for (const region of regions) {
    const better: LaggedTerm[] = [];
    let betterMw: Series = 0;
    for (const service of SERVICES.filter(region.has)) {
      const name = region.name + service;
      const path = [...region.path, `${service}_requirement`];
      const requiredMw = data.series(region, `${service}_requirement`, 0);
      const terms = shares.flatMap((own, k) => {
        if (!region.holds(units[k].source)) return [];
        return service === "supplemental_reserve" ? [...own[service], ...own.offline_supplemental] : own[service];
      });
      if (requiredMw !== 0) {
        const cost = data.penalty(...PENALTIES[service]);
        terms.push(...addFlow(builder, { name: `${name} shortfall`, min: 0, max: requiredMw, cost }, path));
      }
      const isNested = NESTED.includes(service);
      if (isNested) {
        better.push(...terms);
        betterMw = combine([betterMw, requiredMw], (a, b) => a + b);
      }
      if (requiredMw !== 0)
        builder.addRange(name, isNested ? better : terms, isNested ? betterMw : requiredMw, Infinity, path);
    }
  }
}

function addShares(unit: ThermalUnit, { has }: Region, data: ModelData): ServiceTerms {
  const { builder } = data;
  const { name, source, path, on, reserve, minMw, maxMw } = unit;
  const series = (field: keyof EgretThermal, fallback: Series): Series =>
    source[field] === undefined ? fallback : data.series(unit, field, 0);
  const least = (...limits: Series[]): Series => combine(limits, Math.min);
  const [rampUpMw, rampDownMw] = [source.ramp_up_60min, source.ramp_down_60min].map(
    (mwPerHour = Infinity) =>
      (minutes: number): Series =>
        least(
          (mwPerHour * minutes) / 60,
          combine([maxMw, minMw], (a, b) => a - b),
        ),
  );
  const share = (label: string, isOffered: boolean, max: Series, cost?: keyof EgretThermal): LaggedTerm[] =>
    isOffered && highest(max) > 0
      ? addFlow(builder, { name: `${name} ${label}`, min: 0, max, cost: cost && series(cost, 0) }, path)
      : [];
  const limit = (label: string, terms: LaggedTerm[], max: Series = 0): void =>
    builder.addRange(`${name} ${label}`, terms, -Infinity, max, path);
  const cap = (label: string, terms: LaggedTerm[], status: LaggedTerm[], mostMw: Series): void => {
    if (terms.length > 0) limit(label, [...terms, ...scaled(status, product(mostMw, -1))]);
  };

  const regulates = has("regulation_up") && Boolean(source.agc_capable);
  const [lowMw, highMw] = regulates ? [series("p_min_agc", minMw), series("p_max_agc", maxMw)] : [minMw, maxMw];
  const [lostBelowMw, lostAboveMw] = [
    [lowMw, minMw],
    [maxMw, highMw],
  ].map((pair) => combine(pair, (a, b) => a - b));
  const bandMw = combine([lowMw, highMw], (low, high) =>
    Math.min(MINUTES.regulation * (source.ramp_agc ?? Infinity), (high - low) / 2),
  );
  const hasChoice =
    lostBelowMw !== 0 || lostAboveMw !== 0 || source.agc_fixed_cost || source.fixed_regulation !== undefined;
  const isRegulating = regulates && hasChoice ? addRegulationSwitch(unit, data) : on;
  const spinningMw = least(series("spinning_capacity", Infinity), rampUpMw(MINUTES.spinning));
  const supplementalMw = least(series("supplemental_spinning_capacity", Infinity), rampUpMw(MINUTES.supplemental));
  const fastMw = series("non_spinning_capacity", 0);
  const offlineMw = series("supplemental_non_spinning_capacity", 0);
  const startsSlowly = has("supplemental_reserve") && Boolean(source.supplemental_start);
  const [upMw, downMw] = [rampUpMw, rampDownMw].map((rampMw) => least(bandMw, rampMw(MINUTES.regulation)));
  const shares: ServiceTerms = {
    regulation_up: share("regulation up", regulates, upMw, "agc_marginal_cost"),
    regulation_down: share("regulation down", regulates && has("regulation_down"), downMw, "agc_marginal_cost"),
    spinning_reserve: share("spinning reserve", has("spinning_reserve"), spinningMw, "spinning_cost"),
    non_spinning_reserve: share(
      "non-spinning reserve",
      has("non_spinning_reserve") && Boolean(source.fast_start),
      fastMw,
      "non_spinning_cost",
    ),
    supplemental_reserve: share(
      "supplemental reserve",
      has("supplemental_reserve"),
      supplementalMw,
      "supplemental_cost",
    ),
    offline_supplemental: share("supplemental reserve while off", startsSlowly, offlineMw, "supplemental_cost"),
    flexible_ramp_up: share("flexible ramp up", has("flexible_ramp_up"), rampUpMw(MINUTES.flexibleRamp)),
    flexible_ramp_down: share("flexible ramp down", has("flexible_ramp_down"), rampDownMw(MINUTES.flexibleRamp)),
  };
  const inTenMinutes = [...shares.regulation_up, ...shares.spinning_reserve];
  const inHalfAnHour = [...inTenMinutes, ...shares.supplemental_reserve];
  cap("regulation up", shares.regulation_up, isRegulating, upMw);
  cap("regulation down", shares.regulation_down, isRegulating, downMw);
  if (has("spinning_reserve")) cap("spinning reserve", inTenMinutes, on, spinningMw);
  if (has("supplemental_reserve")) cap("supplemental reserve", inHalfAnHour, on, supplementalMw);
  cap("flexible ramp up", shares.flexible_ramp_up, on, rampUpMw(MINUTES.flexibleRamp));
  cap("flexible ramp down", shares.flexible_ramp_down, on, rampDownMw(MINUTES.flexibleRamp));
  const whileOff = [...shares.non_spinning_reserve, ...shares.offline_supplemental];
  if (shares.non_spinning_reserve.length > 0)
    limit("non-spinning reserve", [...shares.non_spinning_reserve, ...scaled(on, fastMw)], fastMw);
  if (startsSlowly && whileOff.length > 0)
    limit("reserve while off", [...whileOff, ...scaled(on, offlineMw)], offlineMw);

  const above = [
    ...inHalfAnHour,
    ...shares.flexible_ramp_up,
    ...(lostAboveMw === 0 ? [] : scaled(isRegulating, lostAboveMw)),
  ];
  const below = [
    ...shares.regulation_down,
    ...shares.flexible_ramp_down,
    ...(lostBelowMw === 0 ? [] : scaled(isRegulating, lostBelowMw)),
  ];
  if (above.length > 0) cap("room above", [...unit.mw, ...reserve, ...above], on, maxMw);
  if (below.length > 0) limit("room below", [...below, ...scaled(on, minMw), ...scaled(unit.mw, -1)]);
  if (data.system.reserve_ramping_constraints) addRampRules(unit, shares, has, data);
  return shares;
}

function addRegulationSwitch(unit: ThermalUnit, data: ModelData): LaggedTerm[] {
  const { builder } = data;
  const fixed = data.series(unit, "fixed_regulation", -1);
  const fields = {
    noLoadCost: unlessZero(data.series(unit, "agc_fixed_cost", 0)),
    commitment:
      fixed === -1 ? undefined : overPeriods(fixed, builder.periodCount).map((status) => (status < 0 ? null : status)),
  };
  const isRegulating = addSwitch(builder, `${unit.name} regulating`, fields, unit.path);
  builder.addRange(isRegulating[0].id, [...isRegulating, ...scaled(unit.on, -1)], -Infinity, 0, unit.path);
  return isRegulating;
}

/** Each share takes the ramp that would deliver it in its time. All but flexible ramp count as the mean of two periods. */
function addRampRules(unit: ThermalUnit, shares: ServiceTerms, has: Region["has"], { builder }: ModelData): void {
  const { periodCount, periodHours } = builder;
  const { name, source, path, mw, on, reserve, minMw, initialMw } = unit;
  const weighted = (terms: LaggedTerm[], minutes: number): LaggedTerm[] => scaled(terms, (60 * periodHours) / minutes);
  const mean = (terms: LaggedTerm[]): LaggedTerm[] => [
    ...scaled(terms, builder.onlyAt(0, 1, 0.5)),
    ...scaled(lagged(terms), 0.5),
  ];
  const earlier = (values: Series, first: number): number[] => [
    first,
    ...overPeriods(values, periodCount).slice(0, -1),
  ];
  // No row can bind above this, and an infinite factor cannot be solved.
  const vastMw = (2 + (120 * periodHours) / MINUTES.regulation) * highest(unit.maxMw) + initialMw;
  const finite = (values: Series): Series => combine([values, vastMw], Math.min);
  const [upMw, downMw] = [source.ramp_up_60min, source.ramp_down_60min].map((perHour = Infinity) =>
    finite(perHour * periodHours),
  );
  const rise = [...mw, ...scaled(lagged(mw), -1)];

  const minBefore = earlier(minMw, 0);
  const up = [
    ...[...rise, ...reserve, ...weighted(shares.flexible_ramp_up, MINUTES.flexibleRamp)],
    ...mean(weighted(shares.regulation_up, MINUTES.regulation)),
    ...mean(weighted(shares.spinning_reserve, MINUTES.spinning)),
    ...mean(weighted(shares.supplemental_reserve, MINUTES.supplemental)),
    ...scaled(lagged(on), minBefore),
    ...scaled(
      on,
      combine([upMw, minBefore], (ramp, min) => -ramp - min),
    ),
    ...scaled(
      unit.starts,
      combine([upMw, minBefore, finite(unit.startMw)], (ramp, min, cap) => ramp + min - cap),
    ),
  ];
  builder.addRange(`${name} ramp up with services`, up, -Infinity, builder.onlyAt(0, initialMw), path);
  if (!has("regulation_up") && !has("flexible_ramp_up") && !has("flexible_ramp_down")) return;

  const fallMw = combine([downMw, minMw], (ramp, min) => ramp + min);
  const stopFactor = combine([fallMw, finite(earlier(unit.stopMw, unit.firstStopMw))], (fall, cap) => fall - cap);
  const down = [
    ...[...scaled(rise, -1), ...scaled(on, minMw), ...weighted(shares.flexible_ramp_down, MINUTES.flexibleRamp)],
    ...mean(weighted(shares.regulation_down, MINUTES.regulation)),
    ...scaled(lagged(on), product(fallMw, -1)),
    ...scaled(unit.stops, stopFactor),
  ];
  const firstMw = Number(unit.wasOn) * (valueAt(fallMw, 0) - valueAt(stopFactor, 0)) - initialMw;
  builder.addRange(`${name} ramp down with services`, down, -Infinity, builder.onlyAt(0, firstMw), path);
}
