import type { Command } from "commander";
import { exitCodeOf, searchFile } from "../../checker/node/search.js";
import { renderExploration } from "../../checker/report/explore.js";
import { renderHtml } from "../../checker/report/html/index.js";
import { terminalStyle } from "../../checker/report/terminal.js";
import { replayFlags } from "../../checker/report/wording.js";
import type { SearchOptions } from "../../checker/search/program.js";
import type { Options } from "../../integrations/options.js";
import { writeOutputs } from "../../integrations/output.js";
import { printDiagnostics } from "../../integrations/print.js";
import { addCompileOptions, includeOption } from "../support/options.js";
import { addSearchOptions, progressLine } from "../support/search-flags.js";

interface Flags extends Options, SearchOptions {
  json?: boolean;
  html?: string;
  timelines?: boolean;
  unfold?: boolean;
}

async function explore(file: string, args: string[], flags: Flags): Promise<void> {
  const line = progressLine(`Exploring ${flags.mode}`);
  const result = await searchFile(file, flags, { args, onProgress: line.show, onWarnings: printDiagnostics }).finally(
    line.clear,
  );
  const subject = { file, replayFlags: replayFlags(flags), args, unfold: flags.unfold };
  const timelines = flags.timelines ? "all" : undefined;
  process.stdout.write(
    flags.json
      ? `${JSON.stringify(result)}\n`
      : renderExploration(result, { ...subject, ...terminalStyle(), timelines }),
  );
  if (flags.html) writeOutputs(new Map([[flags.html, renderHtml({ modes: [result] }, subject)]]));
  process.exitCode = exitCodeOf(result);
}

export function define(command: Command): void {
  addSearchOptions(addCompileOptions(command).addOption(includeOption()))
    .usage("[options] <file> [-- args...]")
    .argument("<file>", "the program")
    .argument("[args...]", "what the program sees as process.argv.slice(2)")
    .option("--timelines", "show a timeline for every outcome, not only the first failure")
    .option("--unfold", "show set-up, the steps inside libraries, and every outcome")
    .option("--json", "print the result as JSON")
    .option("--html <file>", "write the result, with its timelines, as one page")
    .action(explore);
}
