import { conversionWarnings, type FormatName } from "../formats/read.js";
import { checkOutputs, printWarnings, readInput, writeOutput } from "./files.js";

export async function convertCommand(paths: string[], flags: { format?: FormatName }): Promise<void> {
  const { scenario, warnings, options } = await readInput(paths, flags.format);
  printWarnings(conversionWarnings({ warnings, options }));
  // A series reads best on one line. JSON strings hold no line break, so this cannot match inside one.
  const json = JSON.stringify(scenario, null, 2).replace(/\[\n[^[\]{}"]*\]/g, (series) =>
    series.replace(/\s/g, "").replaceAll(",", ", "),
  );
  process.stdout.write(`${json}\n`);
}

export async function exportCommand(paths: string[], flags: { format?: FormatName; mps: string }): Promise<void> {
  await checkOutputs([flags.mps], paths);
  const { scenario, warnings } = await readInput(paths, flags.format);
  printWarnings(warnings);
  const { exportMps } = await import("../solve/export.js");
  await writeOutput(flags.mps, await exportMps(scenario));
}
