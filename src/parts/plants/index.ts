import type { Part, PartModel } from "../part.js";
import { NO_TERMS, none, STATELESS } from "../part.js";
import { input } from "./check.js";
import { diagnosis } from "./diagnosis.js";
import { toPlants } from "./problem.js";
import { report } from "./report.js";
import { results } from "./result.js";
import { verifier } from "./verify.js";

/** A plant's rules are built with its modes, in units/model/plant.ts. The system sees only those units. */
const model: PartModel = {
  toProblem: (scenario) => ({ plants: toPlants(scenario) }),
  ports: none,
  ranges: {},
  add: () => NO_TERMS,
};

export const plants: Part = { input, model, verifier, results, diagnosis, rolling: STATELESS, report };
