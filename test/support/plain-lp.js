import loadHighs from "highs";

const highs = await loadHighs();

/** A small model written as LP text, so that the reference shares nothing with the product's sparse builder. */
export class PlainLp {
  constant = 0;
  #costs = [];
  #rows = [];
  #bounds = ["zero = 0"];
  #binaries = [];

  variable(lower, upper, cost = 0) {
    const name = `x${this.#bounds.length}`;
    this.#bounds.push(`${Math.max(lower, -1e7)} <= ${name} <= ${Math.min(upper, 1e7)}`);
    this.#costs.push([cost, name]);
    return name;
  }

  binary() {
    this.#binaries.push(this.variable(0, 1));
    return this.#binaries.at(-1);
  }

  /** `terms` are [factor, variable] pairs, and `sense` is <=, >= or =. An infinite limit is none. */
  rule(terms, sense, limit) {
    if (Number.isFinite(limit)) this.#rows.push(`${write(terms)} ${sense} ${limit}`);
  }

  /** Infinity if there is no solution. */
  minimum() {
    const sections = ["Minimize", write(this.#costs), "Subject To", ...this.#rows, "Bounds", ...this.#bounds];
    const text = [...sections, ...(this.#binaries.length ? ["General", ...this.#binaries] : []), "End"].join("\n");
    const options = { mip_rel_gap: 0, presolve: "off", mip_heuristic_run_feasibility_jump: false, output_flag: false };
    const { Status, ObjectiveValue } = highs.solve(text, { ...options, mip_feasibility_tolerance: 1e-9 });
    if (Status === "Infeasible") return Infinity;
    if (Status !== "Optimal") throw new Error(`The reference LP ended as: ${Status}`);
    return ObjectiveValue + this.constant;
  }
}

function write(terms) {
  const factors = new Map([["zero", 1]]);
  for (const [factor, name] of terms) factors.set(name, (factors.get(name) ?? 0) + factor);
  return [...factors].map(([name, factor]) => `${factor < 0 ? "-" : "+"} ${Math.abs(factor)} ${name}`).join(" ");
}

export const scaled = (factor, terms) => terms.map(([own, name]) => [factor * own, name]);
export const each = (names) => names.map((name) => [1, name]);
export const at = (series, t) => (Array.isArray(series) ? series[t] : series);
