import type { FunctionEffects } from "../../compiler/analyze/effects/listing.js";
import type { Findings } from "./program.js";

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function describeEffects({ yields, blocks, unknownCall }: FunctionEffects): string {
  const causes = [
    ["yields at", yields],
    ["blocks at", blocks],
    ["may wait in", yields && blocks ? undefined : unknownCall],
  ] as const;
  return causes.flatMap(([verb, at]) => (at ? [`${verb} ${at.message} (line ${at.line})`] : [])).join(", ");
}

export function effectsTable(effects: FunctionEffects[]): string {
  if (effects.length === 0) return "No function yields or blocks.\n";
  const rows = effects.map((it) => [`${it.file}:${it.line}`, it.name, describeEffects(it)]);
  const [place, name] = [0, 1].map((column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  return rows.map((row) => `${row[0].padEnd(place)}  ${row[1].padEnd(name)}  ${row[2]}\n`).join("");
}

export function summary({ files, diagnostics, separated }: Findings): string {
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const verdicts = { true: ", separated", false: ", not separated", unknown: ", separation unknown", undefined: "" };
  const problems = `${count(errors, "error")}, ${count(diagnostics.length - errors, "warning")}`;
  return `${count(files.length, "file")}: ${problems}${verdicts[`${separated}`]}\n`;
}
