// The flags that several commands share.
import { InvalidArgumentError, Option, type Command } from "commander";
import { splitIncludes } from "../../integrations/include.js";
import { ATOMIC_YIELD_RESPONSES } from "../../integrations/options.js";
import { MODE_NAMES } from "../../runtime/base/mode-names.js";

function modeOption(): Option {
  return new Option("--mode <mode>", "the semantics of transactions").choices(MODE_NAMES).default("strong");
}

export function includeOption(): Option {
  return new Option(
    "--include <what>",
    "compile this too: an npm package with its dependencies, a path or a glob; may be repeated",
  ).argParser((items, earlier: string[] = []) => [...earlier, ...splitIncludes(items)]);
}

export function atomicYieldOption(): Option {
  return new Option("--on-atomic-yield <response>", "what a yield under atomic does").choices(ATOMIC_YIELD_RESPONSES);
}

export function strictOption(): Option {
  return new Option("--strict", "fail when a rollback cannot undo a call into uncompiled code");
}

/** All but `--include`. */
export function addCompileOptions(command: Command): Command {
  return command
    .addOption(modeOption())
    .addOption(atomicYieldOption())
    .addOption(strictOption())
    .option("--no-strict", "only warn, whatever package.json says")
    .option("--checked", "fail when unprotected code breaks the region discipline")
    .option("--no-checked", "do not check that, whatever package.json says");
}

export function wholeNumber(text: string): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError("It has to be a whole number.");
}
