/**
 * The numbers that steer the search. None of them affects whether a result is right, only how soon it comes. Tolerances
 * on rounding stay beside the code that rounds.
 *
 * A *typical price* is the mean merit-order price. *Work* is about one for each multiplication, some 100 million a
 * second. A *share of the gap* is a part of the gap that was asked for.
 */

export const METHOD = {
  /** Up to this many unit-periods, HiGHS proves the whole MILP before the decomposition's code has been compiled. */
  mostDirectUnitPeriods: 100,
  /** With more rows of constraints, as other tools' files give, the prices have more to settle than the units have. */
  mostRuleRowsAUnitPeriod: 2,
  /** Over all futures. Their search takes longer to set up. */
  mostDirectUnitPeriodsOfFutures: 400,
};

export const PRICER = {
  /**
   * Of a plant's labels. Many modes that may each run for a moment but must rest for long can need far more. The MILP is
   * slow there too, but it keeps to the time limit.
   */
  mostComparisonsACell: 50_000,
};

export const FIRST_SCHEDULE = {
  /**
   * The shares of demand that are tried as room each way, for the ramps that a priority list does not see. The units that
   * the first turns on may leave too little room to go down.
   */
  margins: [0.04, 0.01],
  /** In typical prices. Supply that is dearer than this is a penalty, which a commitment must not count on. */
  penaltyPrice: 5,
  /** Turning units on can raise the minimums too far again. */
  passCount: 2,
};

export const ASCENT = {
  /** Enough to bring merit-order prices inside the master's box. Steps are in typical prices. */
  cold: { roundCount: 30, firstStep: 0.1 },
  /** In a large fleet the last rounds cost more than they save the master. */
  largeFleet: { leastGroups: 300, roundCount: 20 },
  /** A similar solve's prices are nearly right already. */
  warm: { roundCount: 2, firstStep: 0.02 },
  /** A step that overshoots is about halved, as in a bisection. One that does not grows, more slowly. */
  stepShrink: 0.55,
  stepGrowth: 1.15,
  /** A price that moves one way for so many rounds is far off, as that of a tight cap is. */
  farOff: { roundCount: 4, stepGrowth: 1.5 },
  /** Where a row cannot be met, its price would grow until the master's numbers lose their meaning. */
  mostStep: 100,
  /** Of the first step, for the prices that move together. They take their own steps too. */
  shareOfStepTogether: 0.6,
  /** Of the largest output. Once its cover has a price, that unit backs off, which the ascent does not see. */
  shareOfLargestCovered: 0.75,
  /** It goes on past its rounds, for up to three times as many, while the last three raise the bound by this share. */
  leastLateGain: 0.001,
  /** Once markets set this share of the energy prices, the master finds the others in fewer passes. */
  enoughSettled: 0.95,
  /** Ascents that look for line limits. Each finds the limits that relieving the ones before would break. */
  mostForLines: 4,
  /** Fewer new limits than this share of those so far are left to the LP. */
  leastShareOfNewLimits: 0.4,
};

/** How far the duals may stray from the best ones so far, in typical prices. */
export const BOX = {
  /** About the error that the ascent leaves. */
  cold: 0.05,
  /** A row is missed only if it must be. */
  wide: 1000,
  /** A row that was added later has no known price. */
  newRow: 0.2,
  /** Limits on neighbouring lines stand in for each other, so the ascent leaves their prices far off. */
  line: 1,
  /** A round that gains this share of what the master promised widens the box as if it were stuck. */
  trustedShare: 0.93,
  /** A row that is still missed at such a price can probably not be met. */
  widest: 1e6,
  /** Factors for the rows that are missed. After a fixing there are few rounds in which to meet them again. */
  widening: { onProgress: 2, afterFixing: 2, whenStuck: 4 },
};

export const MASTER = {
  /** What counts as small: a bound may fall this far short, and a dive's step may cost this much without new plans. */
  shareOfGap: 0.1,
  shareOfGapWhenNear: 0.01,
  /** So far past a cutoff, the duals are priced to see whether they prove it. Their bound lags behind the LP's cost. */
  shareOfGapPastCutoff: 0.5,
  /** A missed row gives no cost to judge a choice by, so a limit on rounds stretches by this factor. */
  roundsFactorWhileMissed: 3,
  /** Pricing one unit in one period takes about as long as this much work. */
  workToPriceCell: 300,
  /** A round brings one pattern a group, which is too few where a handful of units must follow a long horizon. */
  smallFleet: { mostMembers: 12, mostRounds: 30 },
  /** About a second. */
  workBeforeRounding: 1e8,
  /** Each pattern costs pivots, and the last gains vanish once the others are taken. */
  shareOfGainTaken: 0.95,
  /** Where line limits have more entries than this, a PTDF that moves a price by less than so many typical prices is left out. */
  mostLineEntries: 1_500_000,
  leastPriceEffect: 0.015,
  /** The costs that break ties in the LP may blur its optimum by about this much. */
  shareOfGapForTies: 0.002,
};

export const LP = {
  /** Longer windows have dearer pivots, and shorter ones leave more ramps for the whole LP to mend. */
  rowsOfWindow: 5000,
  /** With fewer rows, the whole LP's pivots cost less than it takes to set the windows up. */
  leastRowsForWindows: 15_000,
  /** A poor commitment on a large grid can break so many limits that its dispatch would not fit HiGHS's heap of 2 GiB. */
  mostEntries: 6_000_000,
};

export const CUTS = {
  /** A limit with more units in it is no pocket's: many of them can make up for one, so a cut on it gains nothing. */
  mostEntriesOfLine: 100,
  /** A remainder below this share of the divisor gives a cut that is nearly the row itself, and badly scaled. */
  leastRemainder: 0.01,
  /** In whole units. A shallower cut slows every later pivot more than it raises the bound. */
  leastDepth: 0.02,
  /** As a share of the limit. Such a cut has one unit in it, and so costs a pivot little. */
  leastDepthOfRun: 0.002,
  /** The best divisor before complementing is nearly always among the best few after it. */
  divisorsTried: 3,
  /** A round that gains less than this share of the gap has stalled. One such round may only have moved the fraction. */
  leastShareOfGap: 0.02,
  mostStalls: 2,
  /** Past this, cuts on capacity take longer than a second dive, and seldom gain as much. */
  mostUnitPeriodsBeforeDive: 14_000,
};

export const DIVE = {
  /** A schedule within this gap is a fair first one. */
  roughGap: 0.03,
  /** Of pricing, after each step. */
  mostRounds: 8,
  /** For each unit-period: about the work of a dispatch. A schedule between the root's rounds waits for that much. */
  workBetweenRoundings: 3000,
  /** A store is rounded as if it moved prices by a typical price for this share of all supply. */
  shareOfSupplyForPrice: 0.1,
  /** A member seldom mixes more commitments than this with any weight. */
  mostCommitmentsTried: 3,
  /** Larger batches take fewer solves, but turn on units that the others in the batch would have made needless. */
  shareRoundedUpAtOnce: 0.2,
  /** A unit that is on by this much is nearly always on in the end. */
  surelyOn: 0.7,
  /** Relative to the cost. A rounding up that adds more has run into a minimum output, and is tried each way instead. */
  mostLossAStep: 0.002,
  /** The share of the gap left that all steps together may cost without a look at their other choices. */
  greed: 0.25,
  /** Each solve leaves about a tenth of the error in the shortened rows. */
  catchUpCount: 4,
  /** A longer horizon is rounded a day at a time. */
  mostHoursAtOnce: 48,
  /** After so many steps, and then ever more seldom, a dive tries to round up all that is left. */
  stepsBeforeSettling: 3,
  /** Once the gap is used up, steps may still cost this share of the loss so far, so that the dive ends. */
  leastShareOfLoss: 0.2,
};

export const TREE = {
  /** An open node keeps a basis, a byte for each column. With more of them than this, HiGHS takes over. */
  mostOpenNodes: 10_000,
  /** It also does after so many nodes. Its cuts close a small case whose lots or valve points would take thousands. */
  leastNodes: 100,
  nodesAUnitPeriod: 2,
  /** A change of less than this share of the gap counts as none. */
  leastGainInGaps: 0.01,
  /** A node that may be closed gets a close bound. One that cannot be is branched on sooner. */
  shareOfGap: 0.03,
  /** Strong branching: the branches tried at a node, and the rounds for each side. A neighbourhood uses what the tree has learnt. */
  mostTries: 6,
  roundsATry: 2,
  /** Gains vary little after the first few, and each try costs as much as a node. */
  reliableCount: 2,
  /** Of the fleet's capacity. A count of smaller units is too fine to matter. */
  leastClassShare: 0.004,
  /** A count that is nearer than this to a whole number is left to its members. */
  leastClassFraction: 0.01,
  /** The tree's share of the work follows its progress, but it and the neighbourhoods each keep this much. */
  leastShareOfWork: 0.25,
};

export const NEIGHBOURHOOD = {
  /** One peak or valley. Windows have one, two and three times this in turn. */
  windowHours: 3,
  /** A neighbourhood that holds a better schedule nearly always gives it on the first few plunges. */
  mostNodes: 15,
  /** So many free units can trade their runs, and the search stays short. */
  unitCount: 10,
};

export const MILP = {
  /** How many statuses the first core MILP may change, and the next two double that. HiGHS's time grows much faster than their number. */
  coreSize: 200,
  /** Up to this many unit-periods a first schedule is easy, and HiGHS's heuristics only cost time. */
  easyUnitPeriods: 400,
  /** Up to this many unit-periods, quadratic costs are followed to their exact optimum and ties among prices broken. */
  mostUnitPeriodsToRefine: 2000,
};
