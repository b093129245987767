import type { Notes } from "../notes.js";

/** Other tools have a name space for each kind of thing, where resources here share one. */
export class Ids {
  readonly #taken = new Set<string>();

  constructor(private readonly notes: Notes) {}

  /** The name itself, or the name and its kind if that is taken. */
  free(name: string, kind: string, space = "resources"): string {
    let id = name;
    while (this.#taken.has(`${space} ${id}`)) id = `${id} (${kind})`;
    if (id !== name) this.notes.warn(`The name is in use already, so " (${kind})" is added to it.`, name);
    this.#taken.add(`${space} ${id}`);
    return id;
  }
}
