import { firstHoursFrom } from "../../core/blocks.js";
import { calendarOf } from "../common/demand.js";
import { goingOn, hoursLeftOf } from "../common/window.js";
import type { PartRolling } from "../part.js";
import { STATELESS } from "../part.js";
import { saleHoursOf } from "./schema.js";

declare module "../common/window.js" {
  interface Handover {
    /** By product, in the last period that is kept. */
    lastSoldMw?: number[];
  }
}

export const rolling: PartRolling = {
  ...STATELESS,
  beforeSlice: (scenario, from) => ({
    reserves: scenario.reserves?.map((reserve) =>
      reserve.salePrice === undefined
        ? reserve
        : {
            ...reserve,
            ...(from > 0 && { firstSaleMw: undefined }),
            firstSaleBlockHours: firstHoursFrom(calendarOf(scenario), saleHoursOf(reserve), from),
          },
    ),
  }),
  coarsened: ({ reserves }, { periodMinutes = 60 }) => ({
    reserves: reserves?.map((reserve) => ({ sustainMinutes: periodMinutes, ...reserve })),
  }),

  /** A block of sales that has begun keeps its amount. */
  window: ({ reserves }, { whole, handover, from, to }) => ({
    reserves: reserves?.map((reserve, product) => {
      const blocks = whole.reserves[product].sales?.filter((block) => block.to > from && block.from < to);
      if (!blocks) return reserve;
      const [first] = blocks;
      const givenMw = from === 0 ? reserve.firstSaleMw : undefined;
      // A block that runs on beyond the window must keep its later limits too.
      const { maxSaleMw } = reserve;
      const lastMostMw = blocks[blocks.length - 1].mostMw;
      return {
        ...reserve,

        firstSaleMw: first.from < from ? handover.lastSoldMw?.[product] : givenMw,
        maxSaleMw: Array.isArray(maxSaleMw) ? maxSaleMw.with(-1, lastMostMw) : maxSaleMw,
      };
    }),
  }),

  goOn: ({ reserves }, past) => ({
    reserves: goingOn(reserves, past.whole.reserves, (reserve, product) => {
      const hoursLeft = hoursLeftOf(past, saleHoursOf((past.whole.reserves ?? [])[product]));
      if (hoursLeft === undefined || reserve.salePrice === undefined) return reserve;
      return {
        firstSaleBlockHours: hoursLeft,
        firstSaleMw: past.audit.state.reserves[product].soldMw.at(-1),
        ...reserve,
      };
    }),
  }),

  handOver: (_, { state }) => ({ lastSoldMw: state.reserves.map(({ soldMw }) => soldMw[soldMw.length - 1]) }),
};
