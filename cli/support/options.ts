// The flags that several commands share.
import { InvalidArgumentError, Option, type Command } from "commander";
import { ATOMIC_YIELD_RESPONSES } from "../../integrations/options.js";
import { MODE_NAMES } from "../../runtime/base/mode-names.js";

function modeOption(): Option {
  return new Option("--mode <mode>", "the semantics of transactions").choices(MODE_NAMES).default("strong");
}

export function includeOption(): Option {
  return new Option("--include <package>", "compile this npm package too; may be repeated").argParser(
    (names, earlier: string[] = []) => [...earlier, ...names.split(",")],
  );
}

export function atomicYieldOption(): Option {
  return new Option("--on-atomic-yield <response>", "what a yield under atomic does").choices(ATOMIC_YIELD_RESPONSES);
}

export function strictOption(): Option {
  return new Option("--strict", "fail when a rollback cannot undo a call into uncompiled code");
}

/** All but `--include`, which only a command that loads packages can honour. */
export function addCompileOptions(command: Command): Command {
  return command
    .addOption(modeOption())
    .addOption(atomicYieldOption())
    .addOption(strictOption())
    .option("--checked", "fail when unprotected code breaks the region discipline");
}

export function wholeNumber(text: string): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError("It has to be a whole number.");
}
