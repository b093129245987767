import { ownValue, total } from "../../core/fields.js";
import { allOf, moneyText, quoted, rounded } from "../../core/words.js";
import { periodHoursOf } from "../../parts/common/demand.js";
import type { Costs, Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Reversal } from "../../schedule/question.js";
import { resourcesOf } from "../../schedule/system-state.js";
import { scheduleIn } from "../../schedule/to-result.js";

const MOST_NAMED = 4;
/** A smaller change of power is not worth a word. */
const LEAST_MW = 0.005;

/** Tells what the reverse of a unit's status would bring. Each method gives whole sentences. */
export class Narrator {
  readonly #scenario: Scenario;
  readonly #t: number;
  readonly #id: string;
  readonly #reverse: string;

  constructor(
    private readonly reversal: Reversal,
    private readonly base: Result,
  ) {
    this.#scenario = reversal.scenario;
    this.#t = reversal.periodIndex;
    this.#id = reversal.scenario.units[reversal.unitIndex].id;
    this.#reverse = reversal.on ? "With it off" : "With it on";
  }

  ownRule(cause: string): string {
    return `${this.#status()} because ${cause}.`;
  }

  needed({ diagnosis = [] }: Result): string {
    const nearest = diagnosis.find(({ periodIndex }) => periodIndex === this.#t) ?? diagnosis[0];
    const others = diagnosis.length - 1;
    const more = others > 0 ? ` The diagnosis has ${others} more ${others === 1 ? "finding" : "findings"}.` : "";
    const need = this.reversal.on ? "the system needs it" : "the system has no room for it";
    return `${this.#status()} because ${need}. ${this.#reverse}, there is no schedule. ${nearest?.message ?? ""}${more}`;
  }

  cheaper(variant: Result): string {
    const { costChange, costChangeBounds: bounds } = variant.comparison ?? {};
    const least = this.#money((variant.lowerBound ?? 0) - (this.base.totalCost ?? 0));
    const opening = `${this.#status()} because that is cheaper.`;
    if (costChange == null) return `${opening} ${this.#reverse}, any schedule costs at least ${least} more.`;
    const proven = least === this.#money(costChange) ? "" : `, and none can cost less than ${least} more`;
    const isExact = bounds && this.#money(bounds[0]) === this.#money(bounds[1]);
    const schedule = isExact ? "the schedule" : "the best schedule found";
    const cost = `${this.#reverse}, ${schedule} costs ${this.#money(costChange)} more${proven}.`;
    return [opening, cost, ...this.#consequences(variant)].join(" ");
  }

  withinGap(variant: Result): string {
    const { costChange, costChangeBounds: bounds } = variant.comparison ?? {};
    const opening = `${this.#status()}, but neither way is proven cheaper.`;
    if (costChange == null) return `${opening} The solve ended before it found a schedule with the reverse.`;
    const amount = this.#money(Math.abs(costChange));
    const change = amount === this.#money(0) ? "the same" : `${amount} ${costChange > 0 ? "more" : "less"}`;
    const [least, most] = (bounds ?? []).map((bound) => this.#money(bound, true));
    const boundsClause = !bounds
      ? ", and there is no bound on the true change"
      : least === most
        ? ""
        : `, which is within the gap: the true change lies between ${least} and ${most}`;
    const cost = `${this.#reverse}, the best schedule found costs ${change}${boundsClause}.`;
    return [opening, cost, ...this.#consequences(variant)].join(" ");
  }

  #status(): string {
    const { mw, reserveMw = {} } = this.base.units[this.reversal.unitIndex];
    if (!this.reversal.on) return `"${this.#id}" is off in period ${this.#t + 1}`;
    const held = Object.entries(reserveMw).filter(([, shares]) => shares[this.#t] > LEAST_MW);
    const heldMw = rounded(total(held.map(([, shares]) => shares[this.#t])));
    const reserve = held.length > 0 ? ` and ${heldMw} MW of reserve ${quoted(held.map(([id]) => id))}` : "";
    return `"${this.#id}" is on in period ${this.#t + 1} (${rounded(mw[this.#t])} MW${reserve})`;
  }

  #consequences(variant: Result): string[] {
    return [
      this.#ownCourse(variant),
      this.#takeover(variant),
      this.#recommitted(variant),
      ...this.#slacks(variant),
      this.#congestion(variant),
      this.#costKinds(variant),
    ].filter((sentence) => sentence !== "");
  }

  #ownCourse({ comparison }: Result): string {
    const own = comparison?.changedUnits.find(({ id }) => id === this.#id);
    const periods = new Set(this.reversal.on ? own?.turnedOff : own?.turnedOn);
    let first = this.#t;
    let last = this.#t;
    while (periods.has(first - 1)) first--;
    while (periods.has(last + 1)) last++;
    return first === last
      ? ""
      : `It would be ${this.reversal.on ? "off" : "on"} from period ${first + 1} to ${last + 1}.`;
  }

  /** Who makes up for the unit in that period. */
  #takeover(variant: Result): string {
    const t = this.#t;
    const [before, after] = [this.base, variant].map((result) =>
      resourcesOf(this.#scenario, scheduleIn(result, this.#scenario)),
    );
    const sign = this.reversal.on ? 1 : -1;
    const moves = after
      .map(({ id, mw }, index) => ({ id, mw: sign * (mw[t] - before[index].mw[t]) }))
      .filter(({ id, mw }) => id !== this.#id && mw > LEAST_MW)
      .sort((a, b) => b.mw - a.mw);
    const ownMw = rounded(variant.units[this.reversal.unitIndex].mw[t]);
    if (moves.length === 0) return this.reversal.on ? "" : `It would give ${ownMw} MW.`;
    const named = moves.slice(0, MOST_NAMED).map(({ id, mw }) => `"${id}" (${rounded(mw)} MW)`);
    const rest = moves.slice(MOST_NAMED);
    if (rest.length > 0) named.push(`${rest.length} more (${rounded(total(rest.map(({ mw }) => mw)))} MW)`);
    return this.reversal.on
      ? `In period ${t + 1}, ${allOf(named)} would take over.`
      : `It would give ${ownMw} MW, in place of ${allOf(named)}.`;
  }

  #recommitted({ comparison }: Result): string {
    const others = comparison?.changedUnits.filter(({ id }) => id !== this.#id) ?? [];
    const turned = (way: "turnedOn" | "turnedOff"): string[] =>
      others.filter((unit) => unit[way].includes(this.#t)).map(({ id }) => id);
    const switched = new Set([...turned("turnedOn"), ...turned("turnedOff")]);
    const elsewhere = others.map(({ id }) => id).filter((id) => !switched.has(id));
    const clauses = [
      turned("turnedOn").length > 0 && `${quoted(turned("turnedOn"))} would be switched on`,
      turned("turnedOff").length > 0 && `${quoted(turned("turnedOff"))} would be switched off`,
      elsewhere.length > 0 && `${quoted(elsewhere)} would change status in other periods`,
    ].filter((clause) => clause !== false);
    return clauses.length > 0 ? `${clauses.join("; ")}.` : "";
  }

  /** The priced rules that the reverse would miss by more. */
  #slacks(variant: Result): string[] {
    const { base } = this;
    const more = (after: number[] = [], before: number[] = []): number =>
      (total(after) - total(before)) * periodHoursOf(this.#scenario);
    const extra = [
      { mwh: more(variant.unservedMw, base.unservedMw), what: "of demand would go unserved" },
      { mwh: more(variant.surplusMw, base.surplusMw), what: "of surplus would be dumped" },
      ...variant.reserves.map(({ id, shortfallMw }, index) => ({
        mwh: more(shortfallMw, base.reserves[index]?.shortfallMw),
        what: `of reserve "${id}" would be missing`,
      })),
      ...variant.lines.map(({ id, overloadMw }, index) => ({
        mwh: more(overloadMw, base.lines[index]?.overloadMw),
        what: `would overload line "${id}"`,
      })),
    ];
    const notable = extra.filter(({ mwh }) => mwh > LEAST_MW).slice(0, MOST_NAMED);
    return notable.map(({ mwh, what }) => `A further ${rounded(mwh)} MWh ${what}.`);
  }

  /** The lines and reserves whose price in that period the reverse would raise. */
  #congestion(variant: Result): string {
    const t = this.#t;
    const isDearer = (after = 0, before = 0): boolean => after > 1.1 * before + 0.01;
    const lines = variant.lines
      .filter(({ price }, index) => isDearer(price?.[t], this.base.lines[index]?.price?.[t]))
      .map(({ id, lostLine }) => `line "${id}"${lostLine?.[t] ? ` (if "${lostLine[t]}" is lost)` : ""}`);
    const reserves = Object.entries(variant.prices?.reserves ?? {})
      .filter(([id, price]) => isDearer(price[t], ownValue(this.base.prices?.reserves ?? {}, id)?.[t]))
      .map(([id]) => `reserve "${id}"`);
    const tighter = this.base.prices ? [...lines, ...reserves].slice(0, MOST_NAMED) : [];
    return tighter.length > 0 ? `That would make ${allOf(tighter)} tighter.` : "";
  }

  #costKinds({ costs }: Result): string {
    const before = this.base.costs;
    if (!costs || !before) return "";
    const kinds = [...new Set([...Object.keys(costs), ...Object.keys(before)])] as (keyof Costs)[];
    const changes = kinds
      .map((kind) => ({ kind, amount: (costs[kind] ?? 0) - (before[kind] ?? 0) }))
      .filter(({ amount }) => Math.abs(amount) >= 0.005)
      .sort((a, b) => Math.abs(b.amount) - Math.abs(a.amount));
    const inWords = (kind: string): string => kind.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
    const parts = changes.map(({ kind, amount }) => `${inWords(kind)} ${this.#money(amount, true)}`);
    return parts.length > 1 ? `By kind of cost: ${parts.join(", ")}.` : "";
  }

  #money(amount: number, isSigned = false): string {
    return moneyText(amount, this.#scenario.currency, isSigned);
  }
}
