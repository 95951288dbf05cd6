// node --import ame-lang/register app.mjs
import { existsSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { parseArgs } from "node:util";
import { isInPackage } from "../../compiler/base/resolve.js";
import { installLoader } from "./install.js";
import { reportFailure } from "../failure.js";
import { splitIncludes } from "../include.js";
import { checkOptions, withSettings, type Options } from "../options.js";
import { printError } from "../print.js";

/** `AME_OPTIONS` holds flags as the `ame` command takes them. */
function readOptions(flags: string): Options {
  const { values } = parseArgs({
    args: flags.split(/\s+/).filter(Boolean),
    options: {
      mode: { type: "string" },
      include: { type: "string", multiple: true },
      "on-atomic-yield": { type: "string" },
      strict: { type: "boolean" },
      checked: { type: "boolean" },
    },
    allowNegative: true,
  });
  const { "on-atomic-yield": onAtomicYield, include, ...rest } = values;
  const options = { ...rest, onAtomicYield, include: include?.flatMap((names) => splitIncludes(names)) } as Options;
  checkOptions(options);
  return options;
}

let options: Options;
try {
  options = readOptions(process.env.AME_OPTIONS ?? "");
} catch (error) {
  printError(`error: in AME_OPTIONS: ${(error as Error).message}`);
  process.exit(2);
}
try {
  const [, script = ""] = process.argv;
  // A tool such as a test runner is the main script, and runs the project in the working directory.
  const isProgram = existsSync(script) && !isInPackage(realpathSync(script));
  options = withSettings(options, isProgram ? dirname(realpathSync(script)) : process.cwd());
  await installLoader({ options });
} catch (error) {
  process.exit(reportFailure(error));
}
