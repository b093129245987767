/**
 * The numbers that steer the search. None of them affects whether a result is right, only how soon it comes. Tolerances
 * on rounding stay beside the code that rounds.
 *
 * A *typical price* is the mean merit-order price. *Work* is about one for each multiplication, some 300 million a
 * second. A *share of the gap* is a part of the gap that was asked for.
 */

export const METHOD = {
  /** Up to this many unit-periods, HiGHS proves the whole MILP before the decomposition's code has been compiled. */
  mostDirectUnitPeriods: 100,
  /** Over all futures. Their search has no tree of its own, so it overtakes HiGHS later. */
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
  /** In a fleet of at least so many units, the last rounds cost more than they save the master. */
  largeFleet: { leastUnits: 300, roundCount: 20, firstStep: 0.1 },
  /** A similar solve's prices are nearly right already. */
  warm: { roundCount: 2, firstStep: 0.02 },
  /** A step that overshoots is about halved, as in a bisection. One that does not grows, more slowly. */
  stepShrink: 0.55,
  stepGrowth: 1.15,
  /** Once markets set this share of the energy prices, the core finds the others in fewer passes. */
  enoughSettled: 0.95,
};

/** How far the duals may stray from the best ones so far, in typical prices. */
export const BOX = {
  /** About the error that the ascent leaves. */
  cold: 0.05,
  warm: 0.01,
  /** Each widening costs the core a solve by HiGHS, so it starts wider. */
  core: 0.2,
  /** In a narrower box, missing a row would look cheaper than any unit that could meet it. */
  afterFixing: 0.1,
  /** A dive on the core asks for new plans only when a row is missed, so that must be rare. */
  afterFixingInCore: 20,
  /** A row that was added later has no known price. */
  newRow: 0.2,
  /** A row that is still missed at such a price can probably not be met. */
  widest: 1e6,
  /** Factors for the rows that are missed. After a fixing there are few rounds in which to meet them again. */
  widening: { onProgress: 1.3, afterFixing: 2, whenStuck: 4 },
};

export const RELAXATION = {
  /** The root's bound may fall this far short, which leaves most of the gap to the schedule. */
  shareOfGap: 0.1,
  shareOfGapWhenNear: 0.01,
  /** A missed row gives no cost to judge a choice by, so a limit on rounds stretches by this factor. */
  roundsFactorWhileMissed: 3,
  /** Pricing one unit in one period takes about as long as this much work. */
  workToPriceCell: 300,
};

export const MASTER = {
  /** Each row with a price needs a plan in the basis, and a pivot's work grows with the square of their number. */
  manyPrices: 100,
  /** With that many prices, the core takes over after this much work; with fewer, only if the master seems stuck. */
  mostWorkWithManyPrices: 3e7,
  mostWork: 1.5e8,
  mostWorkAUnitPeriod: 10_000,
  /** Idle plans slow every pivot, but one that is dropped may take a round of pricing to find again. */
  idlePlansARow: 2,
};

export const CORE = {
  /** The units whose plans change when all prices move by these factors are opened first. */
  priceFactors: [0.98, 1.03],
  /** Outputs cost the LP little, and a dive needs them to make up for its fixings, so they are opened further. */
  outputPriceFactors: [0.85, 1.2],
  /** Each opening costs pivots, and most small gains vanish once the large ones are taken. */
  shareOfGainTaken: 0.9,
  /** Ascents that look for line limits first. Each finds the limits that relieving the ones before would break. */
  mostAscents: 4,
  /** Fewer new limits than this share of those so far are left to the LP. */
  leastShareOfNewLimits: 0.4,
  /** In a row with this many entries, one below this share of the largest moves the flow by a fraction of a MW. */
  longRow: 100,
  leastFactor: 0.005,
};

export const PATTERNS = {
  /** It takes over from the core at this many line limits a period. With fewer, its plans over a long horizon cost more. */
  leastLimitsAPeriod: 1,
  /** In typical prices. In a long row, a PTDF that moves a unit's price by less than this is left out of the LP. */
  leastPriceEffect: 0.003,
  /** A move costs the LP little, but the last gains are only those that the PTDFs left out make up. */
  shareOfGainTaken: 0.99,
  /** After this much work for each unit-period, a dispatch of the fractions rounded up costs little beside the rest. */
  workBeforeRounding: 4000,
  /** The first few rounds find nearly all of the limits and moves that matter. */
  roundsBeforeRounding: 1,
};

export const LP = {
  /** Enough to spread the cost of a call of HiGHS, and few enough to keep its pivots short. */
  rowsOfSpans: 500,
  /** Longer windows have dearer pivots, and shorter ones leave more ramps for the whole LP to mend. */
  rowsOfWindow: 5000,
  /** With fewer rows, the whole LP's pivots cost less than it takes to set the windows up. */
  leastRowsForWindows: 15_000,
};

export const CUTS = {
  /** A limit with more units in it is no pocket's: many of them can make up for one, so a cut on it gains nothing. */
  mostEntriesOfLine: 100,
  /** A remainder below this share of the divisor gives a cut that is nearly the row itself, and badly scaled. */
  leastRemainder: 0.01,
  /** In whole units. A shallower cut slows every later pivot more than it raises the bound. */
  leastDepth: 0.02,
  /** The best divisor before complementing is nearly always among the best few after it. */
  divisorsTried: 3,
  /** A round that gains less than this share of the gap has stalled. One such round may only have moved the fraction. */
  leastShareOfGap: 0.02,
  mostStalls: 2,
};

export const DIVE = {
  /** A step's bound is not used, so its pricing may stop early. */
  shareOfGap: 0.1,
  mostRounds: 8,
  /** In typical prices, for each MW that rounding up adds: the guess until a try has measured it. */
  firstCostOfRoundingUp: 0.1,
  /** A further try waits until the capacity to add has fallen to this share, since it would cost about the same. */
  fallBetweenRoundings: 0.6,
  /** It also comes after this much work for each unit-period, about that of a dispatch, in case the guess is far too high. */
  workBetweenRoundings: 3000,
  /** A smaller fleet's rounding seldom does, so it waits as long as one of this size. */
  leastUnitPeriods: 20_000,
  /** With more idle plans, each pivot is slower, and each fixing only passes its fraction on to another unit. */
  idlePlans: 200,
  /** A unit that is on by less than this is tried off first. Any other is tried on first, which ends a dive sooner. */
  surelyOff: 0.3,
  /** A batch that is too dear with the plans at hand is made smaller, not priced. */
  roundsForBatch: 0,
  /** A single step that costs more than this share of the gap left has its other choices priced too. */
  costlyShareOfSpare: 0.3,
  /** A step that costs less than this share of the gap needs no new plans. */
  shareOfGapUnpriced: 0.1,
  /** A block seldom mixes more commitments than this with any weight. */
  mostCommitmentsTried: 3,
  /** Larger batches take fewer solves, but turn on units that the others in the batch would have made needless. */
  shareRoundedUpAtOnce: 0.2,
  /** A unit that is on by this much is nearly always on in the end. */
  surelyOn: 0.7,
  /** A step that uses less than this share of the gap that is left needs no new plans. */
  shareOfSpareAStep: 0.1,
  /** Relative to the cost. A rounding up that adds more has run into a minimum output, and is tried each way instead. */
  mostLossAStep: 0.002,
  /** The share of the gap left that all steps together may cost without a look at their other choices. */
  greed: 0.25,
  /** Once the gap is used up, steps may still cost this share of the loss so far, so that the dive ends. */
  leastShareOfLoss: 0.2,
};

export const TREE = {
  /** An open node keeps its plans, some 50 kB. With more of them than this, HiGHS takes over. */
  mostOpenNodes: 10_000,
  /** Nodes are closed this share inside the gap, so that rounding cannot leave the result a hair outside it. */
  gapMargin: 1e-3,
  /** A change of less than this share of the gap counts as none. */
  leastGainInGaps: 0.01,
  /** A node that may be closed gets a close bound. One that cannot be is branched on sooner. */
  shareOfGap: 0.03,
  shareOfGapBelowCutoff: 0.1,
  /** Enough for a child to make up for its fixing with few rounds of pricing. */
  idlePlansANode: 150,
  /** Strong branching: the branches tried at a node, in the tree and in a neighbourhood, and the rounds for each side. */
  mostTries: 6,
  mostTriesNearby: 1,
  roundsATry: 2,
  /** Gains vary little after the first few, and each try costs as much as a node. */
  reliableCount: 2,
};

export const NEIGHBOURHOOD = {
  /** From one peak or valley to two of them. */
  windowHours: [8, 16, 24],
  /** A neighbourhood that holds a better schedule nearly always gives it on the first few plunges. */
  mostNodes: 30,
  /** A better schedule closes more nodes than the same work in the tree, until several searches have found none. */
  workForEachOfTree: 2,
  failuresToHalveShare: 4,
  /** Where plans are dear, one search costs as much as all before it. The tree first gets this many times that work. */
  treeHeadStart: 4,
  /** The tree cannot close the gap around a poor schedule, so the searches always keep a part of the work. */
  mostShareDivisor: 3,
  /** In turn. A crossover frees where the best schedule differs from a new dive's, which may be better in some hours. */
  kinds: ["rins", "window", "crossover", "crossover", "window", "crossover"],
};

export const MILP = {
  /** How many statuses each core MILP may change. HiGHS's time grows much faster than their number. */
  coreSizes: [200, 400, 800],
  /** Up to this many unit-periods a first schedule is easy, and HiGHS's heuristics only cost time. */
  easyUnitPeriods: 400,
  /** Up to this many unit-periods, quadratic costs are followed to their exact optimum and ties among prices broken. */
  mostUnitPeriodsToRefine: 2000,
};

export const FUTURES = {
  /** The ascent only has to pick the core, and to shorten the first LPs. The core starts with its last rounds' plans. */
  ascentRounds: 30,
  sampledRounds: 10,
  /** After this many steps in one direction, a price's step grows faster. */
  longClimb: { steps: 4, stepGrowth: 1.5 },
  /** The share of the way that the futures' weights go each round toward those of the dearest. */
  weightStep: 0.2,
  /** Every future keeps some weight, so that its prices, which are in its own $, stay finite. */
  mostRiskWeight: 1 - 1e-4,
  /** Widening the core rebuilds every future's LP. Up to this size, LPs with all statuses free cost less than that. */
  mostUnitPeriodsAllFree: 1000,
  /** The statuses that change when all prices move by these factors are free from the start. */
  priceFactors: [0.95, 1.08],
  /** So are those that it takes to cover each peak, with this share of demand to spare. */
  peakCover: { margin: 0.02, factor: 1.5, rounds: 12 },
  /** The core is widened once the units outside it would lower the bound by this share of the gap. */
  wideningShareOfGap: 0.3,
  wideningShares: [0.001, 0.01, 0.1, 1],
  mostFreedAtOnce: 1500,
  /** HiGHS takes about 900 bytes for each row or column. The other futures' LPs are loaded anew, at twice the time. */
  keptLps: { mostRowsAndColumns: 400_000, mostCount: 100 },
  /**
   * Such a fleet has capacity cuts in all periods from the start, so its master can begin at an ample commitment. They
   * take much memory, so a larger one has them only where a dispatch fell short, and begins at the ascent's mean.
   */
  fewUnits: 300,
  capacityCuts: {
    /** In typical prices, after its future's probability. Cheaper shedding is counted on like any other supply. */
    leastPenalty: 10,
    /** The master may miss a cut at this share of its penalty, which leaves the rest to the balance's price. */
    shareOfPenalty: 0.5,
    /** In typical prices. Even a hard need may be missed, since the core may lack the units for it. */
    missCost: 1000,
    /** After each dispatch. More would fit the cuts to a solution that the next dispatch moves anyway. */
    passes: 3,
    /** Until then the master swings too widely for a rounding cut to stay of use. */
    firstRoundToRound: 4,
  },
  /** In typical prices, for each MW by which a hard rule is missed. */
  elasticCost: 50,
  /** When a whole commitment misses one, that cost grows by a factor that makes the miss cost this share of the gap. */
  elasticGrowth: { least: 4, most: 64, shareOfGap: 0.5 },
  steepTangentsKept: 3,
  stepToMaster: 0.5,
  /** A round that moves the master's cost by less than this share of the gap has stalled. */
  stallShareOfGap: 0.05,
  mostStalls: 2,
  mostRounds: 30,
  /** The statuses on which this many of the master's last solutions differ are left to HiGHS's branching. */
  nearPoints: 8,
  windows: {
    /** Longer than most minimum up times, so that a run can move. HiGHS's time grows much faster than the width. */
    hours: 12,
    hoursAFailure: 2,
    /** In widths. The overlap frees the runs that one window's edge cuts through. */
    stride: 0.67,
    mostNodes: 30,
    /** Each window's loss adds to the others'. */
    shareOfGap: 0.05,
  },
  /** Whole commitments in a row that gain less than this share of the gap, before the extensive form takes over. */
  leastGainInGaps: 0.01,
  mostFailures: { small: 1, large: 12 },
  /** Over all futures. Up to the first, HiGHS solves the extensive form quickly. Above the second, its heap overflows. */
  extensiveForm: { quickUnitPeriods: 1000, mostUnitPeriods: 300_000 },
  /**
   * An ascent from the master's prices mends what mixing them by period got wrong, if that is more than this share of
   * the gap. Steps are in typical prices.
   */
  polish: { roundCount: 30, firstStep: 0.01, shareOfGap: 0.1 },
  /** For a future's fast-start units, once the shared commitment is known. */
  fastStartShareOfGap: 0.25,
  fastStartTries: 3,
  /** How many statuses each core of the extensive form may change. */
  coreSizes: [100, 300],
};
