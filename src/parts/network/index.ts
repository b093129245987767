import type { Part } from "../part.js";
import { input } from "./check.js";
import { diagnosis } from "./diagnosis.js";
import { model } from "./model.js";
import { report } from "./report.js";
import { results } from "./result.js";
import { rolling } from "./rolling.js";
import { verifier } from "./verify.js";

export const network: Part = { input, model, verifier, results, diagnosis, rolling, report };
