import type { Series } from "../../core/fields.js";
import type { ItemOf } from "../foreign/builder.js";
import { combine, unlessZero } from "../foreign/series.js";
import type { Element, ModelData } from "./model-data.js";
import { type Requirements, requirementsSchema, type Thermal } from "./schema.js";

type Offer = NonNullable<ItemOf<"reserves">["offers"]>[string];

type ServiceName<Field> = Field extends `${infer Name}_requirement` ? Name : never;

interface Service {
  name: ServiceName<keyof Requirements>;
  direction?: "down";
  responseMinutes: number;
  /** Its place among the nested services, from the best. Each serves, and adds its requirement to, those after it. */
  rank?: number;
  allowsOffline?: true;
  /** Nothing for a unit that cannot provide it. */
  offerOf(unit: Element<Thermal>, data: ModelData): Offer | undefined;
}

/** The system, an area or a zone. */
interface Region extends Element<Requirements> {
  holds(unit: Thermal): boolean;
}

const DEFAULT_SHORTFALL_COST = 1000;
const REGULATION_MINUTES = 5;

function regulationOffer(unit: Element<Thermal>, data: ModelData): Offer | undefined {
  const { source } = unit;
  if (!source.agc_capable) return undefined;
  const low = data.series(unit, source.p_min_agc === undefined ? "p_min" : "p_min_agc", 0);
  const high = data.series(unit, source.p_max_agc === undefined ? "p_max" : "p_max_agc", 0);
  const rampMw = REGULATION_MINUTES * (source.ramp_agc ?? Infinity);
  const maxMw = combine([low, high], (lowMw, highMw) => Math.max(0, Math.min(rampMw, (highMw - lowMw) / 2)));
  return { maxMw, cost: unlessZero(data.series(unit, "agc_marginal_cost", 0)) };
}

function offer(unit: Element<Thermal>, data: ModelData, cost: keyof Thermal, capacity?: keyof Thermal): Offer {
  const maxMw = capacity && unit.source[capacity] !== undefined ? data.series(unit, capacity, 0) : undefined;
  return { maxMw, cost: unlessZero(data.series(unit, cost, 0)) };
}

const SERVICES: Service[] = [
  { name: "regulation_up", responseMinutes: REGULATION_MINUTES, rank: 0, offerOf: regulationOffer },
  { name: "regulation_down", direction: "down", responseMinutes: REGULATION_MINUTES, offerOf: regulationOffer },
  {
    name: "spinning_reserve",
    responseMinutes: 10,
    rank: 1,
    offerOf: (unit, data) => offer(unit, data, "spinning_cost", "spinning_capacity"),
  },
  {
    name: "non_spinning_reserve",
    responseMinutes: 10,
    rank: 2,
    allowsOffline: true,
    offerOf: (unit, data) =>
      unit.source.fast_start && unit.source.non_spinning_capacity
        ? offer(unit, data, "non_spinning_cost", "non_spinning_capacity")
        : undefined,
  },
  {
    name: "supplemental_reserve",
    responseMinutes: 30,
    rank: 3,
    allowsOffline: true,
    offerOf: (unit, data) => offer(unit, data, "supplemental_cost"),
  },
  { name: "flexible_ramp_up", responseMinutes: 20, offerOf: () => ({}) },
  { name: "flexible_ramp_down", direction: "down", responseMinutes: 20, offerOf: () => ({}) },
];

/** Adds the reserve requirement and the ancillary services. Gives what each unit may hold while it is off. */
export function addReserves(
  units: Element<Thermal>[],
  data: ModelData,
): (unit: Element<Thermal>) => Series | undefined {
  const { builder, system, notes } = data;
  const shortfallCost = system.reserve_shortfall_cost ?? DEFAULT_SHORTFALL_COST;
  const whole: Region = { name: "", source: system, path: ["system"], holds: () => true };
  const reserveMw = data.series({ source: system, path: whole.path }, "reserve_requirement", 0);
  if (reserveMw !== 0)
    builder.add("reserves", { id: "reserve", mw: reserveMw, shortfallCost }, ["system", "reserve_requirement"]);

  const regions = (["area", "zone"] as const).flatMap((type) =>
    data.elements(type, requirementsSchema).map(
      (region): Region => ({
        ...region,
        name: `${type} ${region.name} `,
        holds: (unit) => String(unit[type]) === region.name,
      }),
    ),
  );
  const products = [whole, ...regions].flatMap((region) =>
    SERVICES.filter(({ name }) => region.source[`${name}_requirement`] !== undefined).map((service) => ({
      id: region.name + service.name,
      region,
      service,
    })),
  );
  if (system.reserve_shortfall_cost === undefined && (reserveMw !== 0 || products.length > 0)) {
    notes.warn(`There is no reserve_shortfall_cost, so ${DEFAULT_SHORTFALL_COST} $/MWh is used.`);
  }
  if (products.length === 0) return () => undefined;
  const rules =
    "Egret also narrows a regulating unit to its band, and weighs each service's share of the ramp by its speed";
  notes.warn(`Ancillary services are solved as nested reserves. ${rules}, so its cost may be higher.`);

  const serves = (better: Service, other: Service): boolean =>
    better === other || Number(better.rank) < Number(other.rank);
  const penalties = penaltiesOf(data, shortfallCost);
  for (const { id, region, service } of products) {
    const requirements = SERVICES.filter((better) => serves(better, service)).map(({ name }) =>
      data.series(region, `${name}_requirement`, 0),
    );
    // A unit in a region that requires the service holds it there, and that counts toward the system's too.
    const inner = products.filter((other) => region === whole && other.region !== whole && other.service === service);
    const offers = units.flatMap((unit): [string, Offer][] => {
      const isHere = region.holds(unit.source) && !inner.some((other) => other.region.holds(unit.source));
      const own = isHere ? service.offerOf(unit, data) : undefined;
      return own ? [[unit.name, own]] : [];
    });
    const served = products.filter(
      (other) => other.id !== id && serves(service, other.service) && [region, whole].includes(other.region),
    );
    const terms = offers.filter(([, { cost, maxMw }]) => cost !== undefined || maxMw !== undefined);
    const reserve = {
      id,
      direction: service.direction,
      mw: combine(requirements, (...values) => values.reduce((a, b) => a + b)),
      providers: offers.map(([name]) => name),
      offers: terms.length > 0 ? Object.fromEntries(terms) : undefined,
      responseMinutes: service.responseMinutes,
      allowsOffline: service.allowsOffline,
      countsToward: served.length > 0 ? served.map((other) => other.id) : undefined,
      shortfallCost: penalties[service.name],
    };
    builder.add("reserves", reserve, [...region.path, `${service.name}_requirement`]);
  }
  const isRequired = (name: Service["name"]): boolean => products.some(({ service }) => service.name === name);
  return (unit) => {
    if (unit.source.supplemental_start && isRequired("supplemental_reserve")) {
      return unlessZero(data.series(unit, "supplemental_non_spinning_capacity", 0));
    }
    const isFast = unit.source.fast_start && isRequired("non_spinning_reserve");
    return isFast ? unlessZero(data.series(unit, "non_spinning_capacity", 0)) : undefined;
  };
}

/** By default, each service's penalty lies halfway between that of the better service and the reserve's. */
function penaltiesOf({ system, mismatchCost }: ModelData, reserve: number): Record<Service["name"], number> {
  const regulation = system.regulation_penalty_price ?? (mismatchCost + reserve) / 2;
  const spinning = system.spinning_reserve_penalty_price ?? (regulation + reserve) / 2;
  const nonSpinning = system.non_spinning_reserve_penalty_price ?? (spinning + reserve) / 2;
  const flexibleRamp = system.flexible_ramp_penalty_price ?? (spinning + nonSpinning) / 2;
  return {
    regulation_up: regulation,
    regulation_down: regulation,
    spinning_reserve: spinning,
    non_spinning_reserve: nonSpinning,
    supplemental_reserve: system.supplemental_reserve_penalty_price ?? (nonSpinning + reserve) / 2,
    flexible_ramp_up: flexibleRamp,
    flexible_ramp_down: flexibleRamp,
  };
}
