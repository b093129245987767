import type { Problem } from "../../core/problem.js";
import { type Schedule, tidy } from "../../core/schedule.js";
import type { GivenItems } from "../common/given.js";
import type { ImpliedValues } from "../part.js";

export const implied: ImpliedValues = {
  // Spill that is left out follows from the levels.
  without: ({ storage }, given) => ({
    storage: storage.map((store, index) =>
      given("storage")[index]?.series.has("spillMw") ? store : { ...store, spillMw: undefined },
    ),
  }),
  follow: levelsOfGivenPower,
};

/** A level that is left out follows the given power and spill, even beyond the store's limits. */
function levelsOfGivenPower(
  problem: Problem,
  given: GivenItems,
  schedule: Schedule,
  filled: Schedule,
): Partial<Schedule> {
  const givenStores = given("storage");
  const storage = schedule.storage.map((store, index) => {
    const { keptShare, storedMwhPerMw, drawnMwhPerMw } = problem.storage[index];
    const modelled = filled.storage[index];
    let extraMwh = 0;
    const levelMwh = modelled.levelMwh.map((mwh, t) => {
      extraMwh *= keptShare;
      extraMwh += storedMwhPerMw * (store.chargeMw[t] - modelled.chargeMw[t]);
      extraMwh -= drawnMwhPerMw * (store.dischargeMw[t] - modelled.dischargeMw[t]);
      if (store.spillMw && modelled.spillMw) extraMwh -= problem.periodHours * (store.spillMw[t] - modelled.spillMw[t]);
      const level = givenStores[index]?.series.get("levelMwh")?.[t] ?? tidy(mwh + extraMwh);
      extraMwh = level - mwh;
      return level;
    });
    return { ...store, levelMwh };
  });
  return { storage };
}
