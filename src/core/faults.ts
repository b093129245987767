export type Path = readonly PropertyKey[];

/** One thing wrong with the input, at a JSON Pointer into it. */
export interface Fault {
  pointer: string;
  message: string;
}

export const MAX_FAULTS = 100;

/** Bad input, with every fault found (up to `MAX_FAULTS`). */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly faults: Fault[];

  constructor(faults: Fault[]) {
    const listed = faults.slice(0, MAX_FAULTS);
    super(listed.map(({ pointer, message }) => (pointer ? `${pointer}: ${message}` : message)).join("\n"));
    this.faults = listed;
  }
}

export function toPointer(path: Path): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

/** The same faults, seen from a document that holds the input at `pointer`. */
export function under(pointer: string, faults: Fault[]): Fault[] {
  return faults.map((fault) => ({ ...fault, pointer: pointer + fault.pointer }));
}
