import { minus, plus, times } from "../../../core/linear.js";
import { type Milp, ROUNDING } from "../../../core/milp.js";
import { rampDownCanBind, rampUpCanBind, topBeforeStopMwOf, type Unit } from "../../../core/problem.js";
import type { Commitment } from "./commitment.js";
import type { Output } from "./output-limits.js";

/** HiGHS takes even a tiny shortfall of ramp, as a factor on `on`, for proof that the unit must stop. */
const forgiven = (spareMw: number): number => (spareMw < 0 && spareMw > -ROUNDING ? 0 : spareMw);

/**
 * Between two periods on, p + up − pBefore ≤ rampUp and pBefore − p + down ≤ rampDown. At a start or stop the same row
 * holds that limit instead (Damcı-Kurt, Küçükyavuz, Rajan and Atamtürk, 2016).
 */
export function addRamping(milp: Milp, unit: Unit, { on, start, stop }: Commitment, output: Output): void {
  const { minMw, maxMw } = unit;
  for (const t of on.keys()) {
    if (on[t] === 0 || on[t - 1] === 0) continue;
    const canBind = { up: rampUpCanBind(unit, t), down: rampDownCanBind(unit, t) };
    if (!canBind.up && !canBind.down) continue;
    const staysOn = minus(on[t], start[t]);
    const riseMw = minus(output.aboveMw[t], output.aboveMw[t - 1] ?? 0);
    const floorRiseMw = minMw[t] - (minMw[t - 1] ?? unit.initialMw);
    if (canBind.up) {
      const atStart = times(Math.min(unit.startupLimitMw[t], maxMw[t]) - minMw[t], start[t]);
      milp.atMost(
        plus(riseMw, output.up.rampingMw[t]),
        plus(times(forgiven(unit.rampUpMw[t] - floorRiseMw), staysOn), atStart),
      );
    }
    if (canBind.down) {
      const { rampDownCountsUpReserve: countsReserve } = unit;
      const stopMw = countsReserve ? topBeforeStopMwOf(unit, t - 1) : unit.shutdownLimitMw;
      const atStop = t > 0 ? times(Math.min(stopMw, maxMw[t - 1]) - minMw[t - 1], stop[t]) : 0;
      const heldMw = plus(output.down.rampingMw[t], countsReserve && t > 0 ? output.up.allMw[t - 1] : 0);
      const spareMw = forgiven(unit.rampDownMw[t] + floorRiseMw);
      milp.atMost(minus(heldMw, riseMw), plus(times(spareMw, staysOn), atStop));
    }
  }
}
