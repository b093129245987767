import type { Prices } from "../core/schedule.js";
import { offerBaseCommitment, repairing, takeBackChanges } from "./heuristics/base-commitment.js";
import { roundEarly, rounding } from "./heuristics/dive.js";
import { offerFirstSchedule, suitsPriorityList } from "./heuristics/first-schedule.js";
import { attempt } from "./heuristics/heuristic.js";
import { type Ascent, ascend } from "./lagrangian/ascent.js";
import { Coupling } from "./lagrangian/coupling.js";
import { type FirstPrices, firstPrices } from "./lagrangian/first-prices.js";
import { GroupPricer } from "./lagrangian/group-pricer.js";
import { groupOverFutures } from "./lagrangian/groups.js";
import { Regrets } from "./lagrangian/regret.js";
import { Generation } from "./master/generation.js";
import { Master } from "./master/master.js";
import { Search } from "./search.js";
import { plainSubject, type Subject } from "./subject.js";
import { Closing } from "./tree/closing.js";
import { branchByRegret } from "./tree/last-resort.js";
import { ASCENT, BOX, DIVE, MASTER } from "./tuning.js";
import type { WarmStart } from "./warm-start.js";

/** Finds the prices first, and branches only on what they leave fractional. docs/method.md tells how, and defines the words. */
export class Decomposition {
  readonly #subject: Subject;
  readonly #coupling: Coupling;
  readonly #pricer: GroupPricer;
  /** The best duals from before any cuts were added. */
  #duals?: Float64Array;
  #closing?: Closing;
  /** Whether column generation gave up at the root, so that HiGHS must take over. */
  #isStuck = false;
  /** Once set, the master works on although the gap is met. */
  #isComparing = false;
  /** Set when only a bound is wanted. */
  #mostWork?: number;

  constructor(subject: Search | Subject) {
    this.#subject = subject instanceof Search ? plainSubject(subject) : subject;
    const { futures, search } = this.#subject;
    this.#coupling = new Coupling(futures, groupOverFutures(futures));
    this.#pricer = new GroupPricer(this.#coupling, search.clock);
  }

  /** The prices that prove the best Lagrangian bound before any cuts. */
  get prices(): Prices | undefined {
    return this.#duals && this.#coupling.pricesFrom(this.#duals);
  }

  /** Leaves the search without a schedule if there seems to be none. */
  solve(warmStart?: WarmStart): this {
    const closing = this.open(warmStart).#closing;
    this.close();
    const { search } = this.#subject;
    if (!warmStart?.staysNear || !closing || !search.best) return this;
    this.#isComparing = true;
    search.enter("comparing");
    attempt(search, "takeBack", () => takeBackChanges(closing.generation, closing.root, warmStart.units));
    return this;
  }

  /** Only the prices' bound, as far as so much work takes it. */
  bound(mostWork: number): number {
    this.#mostWork = mostWork;
    this.#subject.search.wantsEarlySchedule = false;
    this.open();
    return this.#subject.search.lowerBound;
  }

  /** The first half: prices, their bound, and a dive to a good schedule. */
  open(warmStart?: WarmStart): this {
    const subject = this.#subject;
    const { search } = subject;
    const coupling = this.#coupling;
    if (search.isOver()) return this;
    const first = firstPrices(coupling, warmStart);
    if (search.wantsEarlySchedule && !warmStart && suitsPriorityList(coupling)) {
      search.enter("firstSchedule");
      attempt(search, "priorityList", () => offerFirstSchedule(subject, this.#pricer, first.duals, first.scale));
    }
    search.enter("ascent");
    const ascent = ascend(search, this.#pricer, first);
    if (!ascent) return this;
    this.#duals = ascent.duals;
    if (warmStart && !warmStart.repairs && !search.isOver())
      attempt(search, "baseCommitment", () => offerBaseCommitment(subject, coupling, warmStart.units));
    if (search.isOver()) return this;

    search.enter("master");
    this.#converge(ascent, first);
    if (!this.#mostWork) this.#closing?.dive(warmStart?.repairs && repairing(warmStart.repairs));
    return this;
  }

  /** The second half: cuts, the tree and its heuristics, and HiGHS if those cannot close the gap. */
  close(): this {
    const subject = this.#subject;
    const closing = this.#closing;
    closing?.branch();
    // The master is the largest part of a solve, and pricing needs memory of its own.
    this.#closing = undefined;
    const duals = closing?.root.duals ?? this.#duals;
    if (!(closing || this.#isStuck || subject.best()) || !duals || subject.search.isOver()) return this;
    this.#coupling.narrow([]);
    branchByRegret(subject, this.#coupling.groups, new Regrets(this.#pricer, duals));
    return this;
  }

  #converge(ascent: Ascent, first: FirstPrices): void {
    const { search } = this.#subject;
    const start = this.#withLinesPriced(ascent, first);
    this.#coupling.complete(this.#subject.links);
    const master = new Master(this.#coupling, start, first.scale, search.targetGap);
    const { mostMembers, mostRounds } = MASTER.smallFleet;
    const generation: Generation = new Generation(this.#subject, master, this.#pricer, () => {
      if (this.#isComparing) return search.clock.isUp();
      this.#isStuck = !this.#closing && master.members.length <= mostMembers && generation.roundCount > mostRounds;
      return search.isOver() || this.#isStuck || generation.work > (this.#mostWork ?? Infinity);
    });
    generation.box.reset(start.duals, start.isRough ? BOX.wide : BOX.cold);
    // Where the rounds are slow, a schedule comes between them, in case time runs out.
    const dispatchWork = DIVE.workBetweenRoundings * this.#coupling.unitPeriods;
    let pauseAtWork = this.#mostWork ? Infinity : Math.max(MASTER.workBeforeRounding, dispatchWork);
    for (;;) {
      const convergence = generation.converge({ gap: search.shareOfGap(MASTER.shareOfGap), pauseAtWork });
      if (generation.bound >= search.lowerBound) this.#duals = generation.box.centre;
      if (convergence === "converged") this.#closing = new Closing(generation);
      if (convergence !== "paused") return;
      if (search.gap > DIVE.roughGap) attempt(search, rounding.name, () => roundEarly(generation));
      pauseAtWork = 2 * master.work;
    }
  }

  /** Repeated ascents find the line limits that matter, and their prices, far more cheaply than pivots would. */
  #withLinesPriced(ascent: Ascent, first: FirstPrices): Ascent {
    const coupling = this.#coupling;
    const { search } = this.#subject;
    let best = ascent;
    for (let count = 0; count < ASCENT.mostForLines && !search.isOver(); count++) {
      const limitCount = count === 0 ? 0 : coupling.lineRows.size;
      if (coupling.hasLazyRows) coupling.addBrokenRows(coupling.responseTo(best.duals, best.plans));
      if (coupling.lineRows.size <= (1 + ASCENT.leastShareOfNewLimits) * limitCount) break;
      // An ascent cannot price shedding at a named bus, so the prices of its lines would rise without end.
      if (coupling.futures.some(({ grid }) => Object.values(grid.namedBuses).flat(2).length > 0))
        return { ...best, isRough: true };
      const duals = Float64Array.from(coupling.rowWeights, (_, row) => best.duals[row] ?? 0);
      best = ascend(search, this.#pricer, { ...first, duals }, ASCENT.cold) ?? best;
    }
    return best;
  }
}
