// The flags and the progress line of the commands that search.
import { InvalidArgumentError, Option, type Command } from "commander";
import type { Progress } from "../../checker/search/findings.js";
import { DEFAULTS } from "../../checker/search/program.js";
import { mockOption } from "./mock-option.js";
import { wholeNumber } from "./options.js";

function positive(text: string): number {
  if (wholeNumber(text) > 0) return Number(text);
  throw new InvalidArgumentError("It has to be at least 1.");
}

function seconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It has to be a number above 0.");
}

/** Adds the flags of `SearchOptions` and `MockOptions`. */
export function addSearchOptions(command: Command): Command {
  return command
    .addOption(
      new Option("--search <kind>", "try every schedule, or a sample")
        .choices(["exhaustive", "random", "pct"])
        .default("exhaustive"),
    )
    .option("--max-preemptions <n>", "switches away from a task that could go on, in one run", wholeNumber)
    .option("--max-steps <n>", `steps in one run (default: ${DEFAULTS.maxSteps})`, positive)
    .option("--max-runs <n>", `runs of the program (default: no limit, or ${DEFAULTS.samples} in a sample)`, positive)
    .option("--max-seconds <n>", `time for one search (default: ${DEFAULTS.maxSeconds})`, seconds)
    .option("--max-lateness <ms>", "keep timers in order that are due further apart than this", wholeNumber)
    .option("--seed <n>", "for a sample, and for Math.random", wholeNumber)
    .option("--depth <n>", `for pct: how many orderings a bug may need (default: ${DEFAULTS.depth})`, positive)
    .option("--no-reduction", "try both orders even of steps that commute")
    .option("--fail-fast", "stop at the first failure")
    .option("--spurious-aborts", "in optimistic, let a fragment be undone at any step")
    .addOption(mockOption());
}

/** A line on standard error that is written over, if that is a terminal. */
export function progressLine(
  title: string,
  stream = process.stderr,
): { show(progress: Progress): void; clear(): void } {
  let shown = false;
  return {
    show({ states, runs, outcomes, milliseconds }) {
      if (!stream.isTTY) return;
      const counts = Object.entries({ states, runs, outcomes }).map(([name, n]) => `${n.toLocaleString("en")} ${name}`);
      const line = `${title}: ${counts.join(", ")}, ${Math.floor(milliseconds / 1000)} s`;
      stream.write(`\r${line.slice(0, (stream.columns || 80) - 1)}\x1b[K`);
      shown = true;
    },
    clear() {
      if (shown) stream.write("\r\x1b[K");
      shown = false;
    },
  };
}
