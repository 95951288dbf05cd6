#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { EXIT } from "../integrations/exit-codes.js";
import { reportFailure } from "../integrations/failure.js";
import { applySettings } from "./support/settings.js";

const COMMANDS: Record<string, string> = {
  run: "compile a program and run it",
  compile: "compile files to JavaScript",
  bundle: "make one JavaScript file, with the runtime inside",
  explore: "try every schedule, and list the outcomes",
  compare: "explore in every mode, side by side",
  check: "check atomicity, separation and types",
  audit: "check a recorded history for serializability, opacity and TMS",
  lsp: "serve an editor, over the Language Server Protocol",
};

const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
const program = new Command("ame")
  .description("Automatic Mutual Exclusion for JavaScript")
  .version(version)
  .hook("preAction", (_, command) => applySettings(command))
  .showHelpAfterError("(add --help for usage)")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.fine : EXIT.usage));

// A reader such as `head` may close the pipe early.
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") throw error;
  process.exit();
}

try {
  const [first, second] = process.argv.slice(2);
  const wanted = first === "help" ? second : first;
  for (const [name, description] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(description);
    // Only the command in use is loaded, which keeps start-up short.
    if (name === wanted) (await import(`./commands/${name}.js`)).define(command);
  }
  if (wanted !== "run") process.stdout.on("error", ignoreClosedPipe);
  await program.parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
