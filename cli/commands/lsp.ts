import { type Command, Option } from "commander";

export function define(command: Command): void {
  command
    .requiredOption("--stdio", "talk to the editor on standard input and output")
    // VS Code's client adds this, and the protocol's library reads it.
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .action(async () => (await import("../../integrations/lsp/server.js")).serve());
}
