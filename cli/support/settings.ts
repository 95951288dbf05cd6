// Gives a command the options in package.json, as if they were flags.
import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Command } from "commander";
import { withSettings } from "../../integrations/options.js";

function folderOf(path: string | undefined): string {
  if (path === undefined || !existsSync(path)) return process.cwd();
  return statSync(path).isDirectory() ? realpathSync(path) : dirname(realpathSync(path));
}

/** The package is that of the command's first file. A flag that was given wins. */
export function applySettings(command: Command): void {
  if (!command.options.some((option) => option.attributeName() === "onAtomicYield")) return;
  for (const [name, value] of Object.entries(withSettings({}, folderOf(command.args[0])))) {
    if (command.getOptionValueSource(name) !== "cli") command.setOptionValueWithSource(name, value, "config");
  }
}
