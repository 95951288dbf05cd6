// `ame run --schedule`: one run under the explorer's control, with real output.
import { existsSync, readFileSync } from "node:fs";
import type { Options } from "../../integrations/options.js";
import { printDiagnostics, printError } from "../../integrations/print.js";
import { replay, type Replayed } from "../../checker/search/index.js";
import { looksLikeSchedule, parseSchedule, ScheduleError } from "../../checker/search/schedule.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import { reportUncaughtErrors } from "./uncaught.js";
import { load } from "../../checker/node/load.js";
import { catchStrayErrors, node, useStoreFirst } from "../../checker/node/surroundings.js";
import type { MockOptions } from "../../checker/node/mocks.js";
import { watchGlobals } from "../../checker/node/watched.js";

function scheduleText(given: string): string {
  if (existsSync(given)) return readFileSync(given, "utf8").trim();
  if (looksLikeSchedule(given)) return given;
  throw new ScheduleError(`"${given}" is neither a schedule nor a file. Copy a schedule from what ame explore prints.`);
}

function report({ ending, error, blocked }: Replayed): void {
  if (ending === null) {
    printError("ame: the schedule has ended, and the tasks keep going round without finishing.");
    process.exitCode = EXIT.failed;
  } else if (ending.end === "blocked") {
    printError(blocked ?? "ame: tasks are blocked for ever.");
    process.exitCode = EXIT.blocked;
  } else if (ending.end === "error") {
    reportUncaughtErrors();
    process.nextTick(() => {
      throw error;
    });
  }
}

/** Without a mode in `options`, it is the schedule's. */
export async function replayFile(file: string, given: string, options: Options & MockOptions): Promise<void> {
  try {
    const text = scheduleText(given);
    const { mode } = parseSchedule(text);
    const { program, warnings } = await load(file, { ...options, mode: options.mode ?? mode });
    printDiagnostics(warnings);
    process.setSourceMapsEnabled(true);
    await useStoreFirst(program);
    const unwatch = Object.keys(program.uncompiled ?? {}).length === 0 ? () => {} : watchGlobals();
    const release = catchStrayErrors();
    report(
      await Promise.resolve()
        .then(() => replay(program, text, { ...node, live: true }))
        .finally(() => (release(), unwatch())),
    );
  } catch (error) {
    throw error instanceof ScheduleError ? new CommandError(error.message, EXIT.usage) : error;
  }
}
