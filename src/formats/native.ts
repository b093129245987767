import { isObject } from "../core/checker.js";
import { InputError, under } from "../core/faults.js";
import { shapeFaults } from "../core/shape.js";
import { type Options, optionsSchema } from "../scenario/options.js";
import { type Notes, refusal } from "./notes.js";
import { isJson, type Reader } from "./reader.js";

/** A job's body, a test case and the reply of a conversion hold a scenario beside these fields. */
const BODY_FIELDS = ["scenario", "options", "about", "expect", "warnings", "format"];

/** A scenario as JSON, or a job's body. It takes any JSON that no other reader has claimed. */
export const nativeReader: Reader<"native"> = {
  name: "native",
  detects: isJson,
  read(input) {
    const json = input.json();
    if (isObject(json) && "outcome" in json && "solver" in json) {
      throw refusal("This is a result. Give the scenario that was solved.");
    }
    if (!isObject(json) || !("scenario" in json)) return { scenario: json };
    const body = { scenario: json.scenario, pointer: "/scenario" };
    if (!input.withStages) return { ...body, options: optionsOfBody(json, input.notes) };
    const { stages, outageSeed, ...rest } = json;
    if (outageSeed !== undefined && !(Number.isSafeInteger(outageSeed) && Number(outageSeed) >= 0)) {
      throw refusal("Must be a whole number from 0.", ["outageSeed"]);
    }
    return { ...body, options: optionsOfBody(rest, input.notes), stages, outageSeed: outageSeed as number | undefined };
  },
};

function optionsOfBody(body: Record<string, unknown>, notes: Notes): Options | undefined {
  for (const key of Object.keys(body)) {
    if (!BODY_FIELDS.includes(key)) notes.warn("The field is not read.", key);
  }
  if (body.options === undefined) return undefined;
  const faults = shapeFaults(optionsSchema, body.options);
  if (faults.length > 0) throw new InputError(under("/options", faults));
  return body.options as Options;
}
