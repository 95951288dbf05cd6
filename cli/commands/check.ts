import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { CompileError } from "../../compiler/diagnostics/diagnostic.js";
import { printDiagnostics } from "../../integrations/print.js";
import { MODE_NAMES } from "../../runtime/base/mode-names.js";
import { type CheckOptions, checkProgram } from "../check/program.js";
import { effectsTable, summary } from "../check/report.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import { atomicYieldOption, includeOption } from "../support/options.js";
import { sourcesIn } from "../support/sources.js";

interface Flags extends CheckOptions {
  json?: boolean;
  effects?: boolean;
}

function printJson(data: object): void {
  process.stdout.write(`${JSON.stringify(data, undefined, 2)}\n`);
}

async function check(paths: string[], flags: Flags): Promise<void> {
  // Imports resolve to real paths, and a file must not count twice.
  const files = paths.flatMap((path) => sourcesIn(resolve(path))).map((it) => (existsSync(it) ? realpathSync(it) : it));
  if (files.length === 0) throw new CommandError(`There is no .ame file in ${paths.join(", ")}.`);
  const other = files.find((file) => existsSync(file) && !/\.(ame|[cm]?[jt]s|tsx)$/.test(file));
  if (other)
    throw new CommandError(`${other} cannot be checked. Name .ame, TypeScript or JavaScript files.`, EXIT.usage);
  const findings = await checkProgram([...new Set(files)], flags).catch((error: unknown) => {
    const separation = flags.mode === "strong" ? {} : { separated: "unknown", reason: "the program could not be read" };
    if (flags.json && error instanceof CompileError)
      printJson({ ...separation, atomicity: "unknown", diagnostics: error.diagnostics });
    throw error;
  });
  if (flags.json) printJson({ ...findings, effects: flags.effects ? findings.effects : undefined });
  else {
    printDiagnostics(findings.diagnostics);
    process.stdout.write((flags.effects ? `${effectsTable(findings.effects)}\n` : "") + summary(findings));
  }
  if (findings.diagnostics.some(({ severity }) => severity === "error")) process.exitCode = EXIT.failed;
}

export function define(command: Command): void {
  command
    .argument("<files...>", "source files, or folders of them; what they import is checked too")
    .option("--effects", "list the functions that may yield or block")
    .option("--json", "print the verdicts and the diagnostics as JSON")
    .option("--no-types", "leave out TypeScript's checker")
    .option("--allow-unseparated", "only warn of a program that is not separated, which strong mode runs correctly")
    .addOption(new Option("--mode <mode>", "the mode to check for; strong needs no separation").choices(MODE_NAMES))
    .addOption(atomicYieldOption())
    .addOption(includeOption())
    .action(check);
}
