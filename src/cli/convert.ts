import { conversionWarnings } from "../formats/read.js";
import { scenarioToXlsx } from "../formats/scenario-xlsx.js";
import type { EarlierFlags } from "./earlier.js";
import { withEarlierResults } from "./earlier.js";
import { checkOutputs, type InputFlags, printWarnings, readInput, warnOfExtensions, writeOutput } from "./files.js";

export type ConvertFlags = InputFlags & EarlierFlags & { xlsx?: string };
export type ExportFlags = InputFlags & { mps: string };

export async function convertCommand(paths: string[], flags: ConvertFlags): Promise<void> {
  if (flags.xlsx !== undefined)
    await checkOutputs([flags.xlsx], [...paths, ...(flags.stateFrom ?? []), flags.commitmentFrom ?? paths[0]]);
  warnOfExtensions({ xlsx: flags.xlsx });
  const file = await readInput(paths, flags);
  const { scenario, warnings } = await withEarlierResults(file.scenario, flags);
  printWarnings([...conversionWarnings(file), ...warnings]);
  if (flags.xlsx !== undefined) {
    await writeOutput(flags.xlsx, await scenarioToXlsx(scenario));
    return;
  }
  // A series reads best on one line. JSON strings hold no line break, so this cannot match inside one.
  const json = JSON.stringify(scenario, null, 2).replace(/\[\n[^[\]{}"]*\]/g, (series) =>
    series.replace(/\s/g, "").replaceAll(",", ", "),
  );
  process.stdout.write(`${json}\n`);
}

export async function exportCommand(paths: string[], flags: ExportFlags): Promise<void> {
  await checkOutputs([flags.mps], paths);
  warnOfExtensions({ mps: flags.mps });
  const { scenario, warnings } = await readInput(paths, flags);
  printWarnings(warnings);
  const { exportMps } = await import("../studies/export.js");
  await writeOutput(flags.mps, await exportMps(scenario));
}
