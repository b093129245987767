import type { Part } from "../part.js";
import { noFields, none, STATELESS } from "../part.js";
import { input } from "./check.js";
import { model } from "./model.js";
import { report } from "./report.js";
import { results } from "./result.js";
import { verifier } from "./verify.js";

/** A fuel has no hard rule to miss, and its cost is the units', so a diagnosis changes nothing of it. */
export const fuels: Part = {
  input,
  model,
  verifier,
  results,
  diagnosis: { elastic: noFields, lenient: noFields, shortages: none },
  rolling: STATELESS,
  report,
};
