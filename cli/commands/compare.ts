import { availableParallelism } from "node:os";
import { InvalidArgumentError, type Command } from "commander";
import { exitCodeOf, searchFile } from "../../checker/node/search.js";
import { renderComparison } from "../../checker/report/compare.js";
import { renderHtml } from "../../checker/report/html/index.js";
import { tabulate, unexplored } from "../../checker/report/table.js";
import { terminalStyle } from "../../checker/report/terminal.js";
import { replayFlags } from "../../checker/report/wording.js";
import type { SearchOptions } from "../../checker/search/program.js";
import type { Comparison, ExploreResult } from "../../checker/search/result.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import type { Options } from "../../integrations/options.js";
import { writeOutputs } from "../../integrations/output.js";
import { printDiagnostics } from "../../integrations/print.js";
import { MODE_NAMES, type ModeName } from "../../runtime/base/mode-names.js";
import { atomicYieldOption, includeOption, strictOption } from "../support/options.js";
import { addSearchOptions, progressLine } from "../support/search-flags.js";

interface Flags extends Options, SearchOptions {
  modes?: ModeName[];
  json?: boolean;
  html?: string;
  check?: boolean;
  timelines?: boolean;
}

/** `strong` is always among them, as it is what the others are held against. */
function modeList(text: string): ModeName[] {
  const names = text.split(",").map((name) => name.trim()) as ModeName[];
  if (names.every((name) => MODE_NAMES.includes(name))) return [...new Set<ModeName>(["strong", ...names])];
  throw new InvalidArgumentError(`Allowed choices are ${MODE_NAMES.join(", ")}, with commas between.`);
}

async function searchModes(file: string, args: string[], flags: Flags): Promise<Comparison> {
  const modes = flags.modes ?? MODE_NAMES;
  const results: ExploreResult[] = [];
  const running: ModeName[] = [];
  const queue = modes.entries();
  const work = async (): Promise<void> => {
    for (const [index, mode] of queue) {
      const line = progressLine(`Exploring ${mode}`);
      running.push(mode);
      try {
        results[index] = await searchFile(
          file,
          { ...flags, mode },
          {
            args,
            onProgress: (progress) => void (mode === running[0] && line.show(progress)),
            onWarnings: mode === "strong" ? printDiagnostics : undefined,
          },
        );
      } catch (error) {
        // One search that has to be given up should not cost the others.
        if (!(error instanceof CommandError) || error.exitCode !== EXIT.incomplete) throw error;
        results[index] = unexplored(mode, error.message);
      } finally {
        running.splice(running.indexOf(mode), 1);
        line.clear();
      }
    }
  };
  // With more searches than cores, each would get only a part of its time.
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return { modes: results };
}

function checkedExitCode(comparison: Comparison): number {
  if (tabulate(comparison).verdict.kind === "anomalous") return EXIT.failed;
  const codes = comparison.modes.map((result) => {
    const outcomes = result.outcomes.filter(({ end }) => result.mode !== "weak" || end !== "blocked");
    return exitCodeOf({ ...result, outcomes });
  });
  return [EXIT.failed, EXIT.blocked, EXIT.incomplete].find((code) => codes.includes(code)) ?? EXIT.fine;
}

async function compare(file: string, args: string[], flags: Flags): Promise<void> {
  const comparison = await searchModes(file, args, flags);
  const subject = { file, replayFlags: replayFlags(flags), args };
  process.stdout.write(
    flags.json
      ? `${JSON.stringify(comparison)}\n`
      : renderComparison(comparison, { ...subject, ...terminalStyle(), timelines: flags.timelines }),
  );
  if (flags.html) writeOutputs(new Map([[flags.html, renderHtml(comparison, subject)]]));
  if (flags.check) process.exitCode = checkedExitCode(comparison);
}

export function define(command: Command): void {
  command
    .usage("[options] <file> [-- args...]")
    .argument("<file>", "the program")
    .argument("[args...]", "what the program sees as process.argv.slice(2)")
    .option("--modes <modes>", "the modes to hold against strong, with commas between (default: all)", modeList)
    .option("--check", "fail on an anomaly, a run that fails or blocks, or an incomplete search")
    .option("--timelines", "show how each anomaly comes about")
    .option("--json", "print the results as JSON")
    .option("--html <file>", "write the comparison, with its timelines, as one page")
    .addOption(atomicYieldOption())
    .addOption(strictOption())
    .addOption(includeOption());
  addSearchOptions(command).action(compare);
}
