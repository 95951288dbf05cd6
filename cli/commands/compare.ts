import { realpathSync } from "node:fs";
import { availableParallelism } from "node:os";
import { InvalidArgumentError, type Command } from "commander";
import { exitCodeOf, searchFile } from "../../checker/node/search.js";
import { renderTable } from "../../checker/report/compare.js";
import { renderPage } from "../../checker/report/html/index.js";
import { separationFrom, type Separation } from "../../checker/report/promises.js";
import { compareAgainst } from "../../checker/report/refinement.js";
import { tabulate, unexplored, type Table } from "../../checker/report/table.js";
import { terminalStyle } from "../../checker/report/terminal.js";
import { replayFlags } from "../../checker/report/wording.js";
import type { SearchOptions } from "../../checker/search/program.js";
import type { ExploreResult } from "../../checker/search/result.js";
import { readSource } from "../../compiler/base/host.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import { compileOptions, type Options } from "../../integrations/options.js";
import { writeOutputs } from "../../integrations/output.js";
import { printDiagnostics } from "../../integrations/print.js";
import { Project } from "../../integrations/project.js";
import { factsOf, MODE_NAMES, type ModeName } from "../../runtime/base/mode-names.js";
import { atomicYieldOption, includeOption, strictOption } from "../support/options.js";
import { addSearchOptions, progressLine } from "../support/search-flags.js";

interface Flags extends Options, SearchOptions {
  modes?: ModeName[];
  against?: string;
  unfold?: boolean;
  json?: boolean;
  html?: string;
  check?: boolean;
  timelines?: boolean;
}

interface Job {
  file: string;
  mode: ModeName;
}

interface Report {
  json: object;
  table: Table;
  /** For `--check`. */
  exitCode: number;
}

function modeList(text: string): ModeName[] {
  const names = text.split(",").map((name) => name.trim()) as ModeName[];
  if (names.every((name) => MODE_NAMES.includes(name))) return [...new Set(names)];
  throw new InvalidArgumentError(`Allowed choices are ${MODE_NAMES.join(", ")}, with commas between.`);
}

async function searchAll(jobs: Job[], args: string[], flags: Flags): Promise<ExploreResult[]> {
  const results: ExploreResult[] = [];
  const running: number[] = [];
  const queue = jobs.entries();
  const work = async (): Promise<void> => {
    for (const [index, { file, mode }] of queue) {
      const line = progressLine(`Exploring ${mode}`);
      running.push(index);
      try {
        results[index] = await searchFile(
          file,
          { ...flags, mode },
          {
            args,
            onProgress: (progress) => void (index === running[0] && line.show(progress)),
            onWarnings: mode === jobs[0].mode && flags.shortCut !== false ? printDiagnostics : undefined,
          },
        );
      } catch (error) {
        // One search that has to be given up should not cost the others.
        if (!(error instanceof CommandError) || error.exitCode !== EXIT.incomplete) throw error;
        results[index] = unexplored(mode, error.message);
      } finally {
        running.splice(running.indexOf(index), 1);
        line.clear();
      }
    }
  };
  // With more searches than cores, each would get only a part of its time.
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return results;
}

async function separationOf(file: string, modes: ModeName[], flags: Flags): Promise<Separation | undefined> {
  const mode = modes.find((name) => factsOf(name).needs === "separated");
  if (mode === undefined || !file.endsWith(".ame")) return undefined;
  const [warning] = await new Project({ ...compileOptions(flags), mode }).check([realpathSync(file)]);
  return separationFrom(warning);
}

export function checkedExitCode({ columns, verdict }: Table): number {
  if (verdict.kind === "anomalous") return EXIT.failed;
  const codes = columns.map(({ result }) => {
    const outcomes = result.outcomes.filter(({ end }) => end !== "blocked" || factsOf(result.mode).retries);
    return exitCodeOf({ ...result, outcomes });
  });
  return [EXIT.failed, EXIT.blocked, EXIT.incomplete].find((code) => codes.includes(code)) ?? EXIT.fine;
}

async function compareModes(file: string, args: string[], flags: Flags): Promise<Report> {
  // The others are held against `strong`, so it is always among them.
  const names = [...new Set<ModeName>(["strong", ...(flags.modes ?? MODE_NAMES)])];
  const modes = await searchAll(
    names.map((mode) => ({ file, mode })),
    args,
    flags,
  );
  // A violation means that the program is not separated, whatever the searches that took it for that were told.
  if (modes[0].violations.length > 0) {
    const again = modes.filter(({ wholeFragments }) => wholeFragments).map(({ mode }) => ({ file, mode }));
    for (const result of await searchAll(again, args, { ...flags, shortCut: false }))
      modes[names.indexOf(result.mode)] = result;
  }
  const comparison = { modes, separation: await separationOf(file, names, flags) };
  const table = tabulate(comparison);
  return { json: comparison, table, exitCode: checkedExitCode(table) };
}

async function comparePrograms(file: string, other: string, args: string[], flags: Flags): Promise<Report> {
  // A file that cannot be read is reported before the other is searched.
  for (const name of [file, other]) readSource(name);
  const { modes = ["strong"] } = flags;
  const results = await searchAll(
    modes.flatMap((mode) => [file, other].map((name) => ({ file: name, mode }))),
    args,
    flags,
  );
  const [a, b] = [file, other].map((name, side) => ({
    file: name,
    results: results.filter((_, at) => at % 2 === side),
  }));
  const { refinement, table } = compareAgainst(a, b);
  const { refines } = refinement;
  return {
    json: refinement,
    table,
    exitCode: refines === "unknown" ? EXIT.incomplete : refines ? EXIT.fine : EXIT.failed,
  };
}

async function compare(file: string, args: string[], flags: Flags): Promise<void> {
  const { against, timelines, unfold } = flags;
  const { json, table, exitCode } = await (against === undefined
    ? compareModes(file, args, flags)
    : comparePrograms(file, against, args, flags));
  const subject = { file, replayFlags: replayFlags(flags), args, unfold };
  process.stdout.write(
    flags.json ? `${JSON.stringify(json)}\n` : renderTable(table, { ...subject, ...terminalStyle(), timelines }),
  );
  if (flags.html) writeOutputs(new Map([[flags.html, renderPage(table, subject)]]));
  if (flags.check) process.exitCode = exitCode;
}

export function define(command: Command): void {
  command
    .usage("[options] <file> [-- args...]")
    .argument("<file>", "the program")
    .argument("[args...]", "what the program sees as process.argv.slice(2)")
    .option("--modes <modes>", "with commas between (default: all, or strong with --against)", modeList)
    .option("--against <file>", "say whether the program has only the outcomes of this one")
    .option(
      "--check",
      "fail on an anomaly, a run that fails or blocks, or an incomplete search; with --against, unless it refines",
    )
    .option("--timelines", "show how each anomaly comes about")
    .option("--unfold", "show set-up and the steps inside libraries in timelines")
    .option("--json", "print the results as JSON")
    .option("--html <file>", "write the comparison, with its timelines, as one page")
    .addOption(atomicYieldOption())
    .addOption(strictOption())
    .addOption(includeOption());
  addSearchOptions(command).action(compare);
}
