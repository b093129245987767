import type { z } from "zod";
import type {
  batchRequestSchema,
  checkRequestSchema,
  explanationRequestSchema,
  jobRequestSchema,
  simulationRequestSchema,
  variantRequestSchema,
} from "../bodies.js";

type Examples<Body> = Record<string, { summary: string; value: Body }>;

const units = [
  { id: "coal", minMw: 100, maxMw: 300, marginalCost: 20, startupCost: 2000, minUpHours: 3, initialStatusHours: 8 },
  { id: "gas", minMw: 40, maxMw: 200, marginalCost: 45, noLoadCost: 100, startupCost: 400, minUpHours: 2 },
  { id: "peaker", minMw: 10, maxMw: 80, marginalCost: 90, startupCost: 50 },
];

export const jobExamples: Examples<z.infer<typeof jobRequestSchema>> = {
  threeUnits: {
    summary: "Three units over four hours",
    value: { scenario: { demandMw: [220, 340, 460, 280], units }, labels: { study: "first try" } },
  },
  windAndBattery: {
    summary: "With wind, a battery and reserve",
    value: {
      scenario: {
        demandMw: [220, 340, 460, 280],
        units,
        renewables: [{ id: "wind", maxMw: [150, 60, 10, 90] }],
        storage: [{ id: "battery", capacityMwh: 100, maxChargeMw: 50, maxDischargeMw: 50, chargeEfficiency: 0.9 }],
        reserves: [{ id: "spinning", percentOfDemand: 10 }],
      },
      options: { gap: 0.0001, timeLimitSeconds: 30 },
    },
  },
  infeasible: {
    summary: "More demand than can run: the result says why",
    value: { scenario: { demandMw: [220, 340, 700, 280], units } },
  },
};

export const variantExamples: Examples<z.infer<typeof variantRequestSchema>> = {
  outage: {
    summary: "For a job made from an example of POST /v1/jobs: coal is derated in the last hour",
    value: { changes: { units: [{ id: "coal", maxMw: [300, 300, 300, 150] }] } },
  },
};

export const batchExamples: Examples<z.infer<typeof batchRequestSchema>> = {
  sweep: {
    summary: "The same four hours at three prices of gas",
    value: {
      scenario: { demandMw: [220, 340, 460, 280], units },
      cases: [30, 45, 100].map((marginalCost) => ({
        id: `gas at ${marginalCost}`,
        changes: { units: [{ id: "gas", marginalCost }] },
      })),
    },
  },
};

export const simulationExamples: Examples<z.infer<typeof simulationRequestSchema>> = {
  twoStages: {
    summary: "Committed on a forecast that is too low in the peak",
    value: {
      scenario: {
        demandMw: [220, 340, 540, 280],
        units: units.map((unit) => ({ ...unit, fastStart: unit.id === "peaker" })),
      },
      stages: [
        { id: "ahead", stepMinutes: 240, forecast: { demandMw: [220, 340, 460, 280] } },
        { id: "real time", stepMinutes: 60, lookaheadMinutes: 60 },
      ],
    },
  },
};

export const checkExamples: Examples<z.infer<typeof checkRequestSchema>> = {
  overMaximum: {
    summary: "Coal is above its maximum in the second hour",
    value: {
      scenario: { demandMw: [220, 340], units },
      schedule: {
        units: [
          { id: "coal", mw: [220, 340] },
          { id: "gas", mw: [0, 0] },
          { id: "peaker", on: [0, 0] },
        ],
      },
    },
  },
};

export const explanationExamples: Examples<z.infer<typeof explanationRequestSchema>> = {
  gas: {
    summary: "For a job made from an example of POST /v1/jobs: gas in the third hour",
    value: { unit: "gas", periodIndex: 2 },
  },
};

export const fileExamples: Examples<string> = {
  mosel: {
    summary: "An Xpress Mosel data file",
    value: "G: [2]\nH: [3]\nPMIN: [50 20]\nPMAX: [200 100]\nMARGINAL_PRICE: [20 35]\nDEMAND: [120 260 180]\n",
  },
};
