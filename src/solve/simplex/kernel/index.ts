// This folder is AssemblyScript: TypeScript with machine numbers, which `npm run build` compiles to WebAssembly. Indexes
// are not checked. Each instance of the module is one LP, and `../sparse-lp.ts` tells what these functions mean.
import { DualSimplex, Step } from "./dual-simplex";

const lp = new DualSimplex();

export function stageTerm(term: i32, factor: f64): void {
  lp.stageTerm(term, factor);
}

export function addColumn(cost: f64, lower: f64, upper: f64, shift: f64): i32 {
  return lp.addColumn(cost, lower, upper, shift);
}

export function addRow(lower: f64, upper: f64, isLong: bool): i32 {
  return lp.addRow(lower, upper, isLong);
}

export function addEntry(row: i32, column: i32, value: f64): void {
  lp.addEntry(row, column, value);
}

export function setBounds(column: i32, lower: f64, upper: f64): void {
  lp.setBounds(column, lower, upper);
}

export function setCost(column: i32, cost: f64): void {
  lp.setCost(column, cost);
}

export function handOver(column: i32, heir: i32): void {
  lp.handOver(column, heir);
}

export function takeBasis(count: i32): void {
  lp.takeBasis(count);
}

export function begin(): void {
  lp.begin();
}

export function advance(mostSteps: i32): Step {
  return lp.advance(mostSteps);
}

export function computeDuals(): void {
  lp.computeDuals();
}

export function objective(): f64 {
  return lp.objective();
}

export function work(): f64 {
  return f64(lp.work);
}

export function valuesAt(): usize {
  return changetype<usize>(lp.value);
}

export function statesAt(): usize {
  return changetype<usize>(lp.state);
}

export function dualsAt(): usize {
  return changetype<usize>(lp.duals);
}
