import { readFileSync } from "node:fs";

/** What `simplex/kernel/index.ts` exports. The functions that end in `At` give addresses in its memory. */
export interface Kernel {
  memory: { buffer: SharedArrayBuffer };
  /** Frees the storage that it has outgrown. */
  __collect(): void;
  stageTerm(term: number, factor: number): void;
  addColumn(cost: number, lower: number, upper: number, shift: number): number;
  addRow(lower: number, upper: number, isLong: boolean): number;
  addEntry(row: number, column: number, value: number): void;
  setBounds(column: number, lower: number, upper: number): void;
  setCost(column: number, cost: number): void;
  handOver(column: number, heir: number): void;
  takeBasis(count: number): void;
  begin(): void;
  advance(mostSteps: number): number;
  computeDuals(): void;
  objective(): number;
  work(): number;
  valuesAt(): number;
  statesAt(): number;
  dualsAt(): number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

let compiled: object | undefined;

/**
 * The simplex's inner loops run in WebAssembly, where they take less than half as long. Its memory is marked as shared
 * only so that growing it detaches no buffer: once one is, V8 slows every typed array in the thread.
 */
export function newKernel(): Kernel {
  compiled ??= new WebAssembly.Module(readFileSync(new URL("../../dist/solve/simplex.wasm", import.meta.url)));
  return new WebAssembly.Instance(compiled).exports;
}
