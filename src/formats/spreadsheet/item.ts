import type { Path } from "../../core/faults.js";
import type { Notes } from "../notes.js";
import type { FieldStep } from "./fields.js";
import { isLeaf, type RowType, type Shape } from "./shape.js";

/** A value with the place of its cell, or the parts that cells have given so far. */
interface Node {
  step: FieldStep;
  place: string;
  value?: unknown;
  parts?: Map<unknown, Node>;
}

/** One thing of the scenario, gathered from its rows and its columns in the time series. */
export class SheetItem {
  readonly #root: Node;

  constructor(
    readonly type: RowType,
    readonly id: string,
    readonly place: string,
    private readonly notes: Notes,
  ) {
    this.#root = { step: "", place, parts: new Map() };
  }

  /** A second value at one path is a fault, unless it is the same single value. */
  set(path: FieldStep[], value: unknown, place: string): void {
    let node = this.#root;
    for (const [depth, step] of path.entries()) {
      const key = typeof step === "object" ? step?.rank : step;
      const isLast = depth === path.length - 1;
      const earlier = node.parts?.get(key);
      if (earlier && (isLast || !earlier.parts)) {
        if (earlier.value === value) return;
        this.notes.fault(place, `It is already given at ${earlier.place}. Keep one of the two.`);
        return;
      }
      const next = earlier ?? (isLast ? { step, place, value } : { step, place, parts: new Map() });
      node.parts?.set(key, next);
      node = next;
    }
  }

  has(field: string): boolean {
    return this.#root.parts?.has(field) ?? false;
  }

  get(field: string): unknown {
    return this.#root.parts?.get(field)?.value;
  }

  /** The object for the scenario, where it will be at `path`. */
  build(path: Path): Record<string, unknown> {
    return this.#build(this.#root, this.type.shape, path) as Record<string, unknown>;
  }

  #build(node: Node, shape: Shape | undefined, path: Path): unknown {
    if (path.length > 0) this.notes.setOrigin(path, node.place);
    if (!node.parts) return node.value;
    const parts = [...node.parts];
    const itemShape = shape && "item" in shape ? shape.item : undefined;
    if (typeof parts[0]?.[0] === "number") {
      parts.sort(([a], [b]) => Number(a) - Number(b));
      return parts.map(([, part], index) => {
        const { step } = part;
        if (typeof step === "number" && step > 1 && !node.parts?.has(step - 1)) {
          this.notes.fault(part.place, `Item ${step - 1} of ${String(node.step)} is empty, but this later one is not.`);
        }
        const item = this.#build(part, itemShape, [...path, index]);
        return step && typeof step === "object" ? { id: step.id, ...(item as object) } : item;
      });
    }
    const fields = shape?.kind === "object" ? shape.fields : new Map<string, Shape>();
    const nulls = [...fields].flatMap(([name, field]) =>
      isLeaf(field) && field.isNullable && field.kind !== "series" ? [[name, null]] : [],
    );
    const given = parts.map(([key, part]) => {
      const name = String(key);
      return [name, this.#build(part, fields.get(name) ?? itemShape, [...path, name])];
    });
    return Object.fromEntries([...nulls, ...given]);
  }
}
