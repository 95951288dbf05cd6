// node --import ame-lang/register app.mjs
import { parseArgs } from "node:util";
import { installLoader } from "./install.js";
import { checkOptions, type Options } from "../options.js";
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
  });
  const { "on-atomic-yield": onAtomicYield, include, ...rest } = values;
  const options = { ...rest, onAtomicYield, include: include?.flatMap((names) => names.split(",")) } as Options;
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
await installLoader({ options });
