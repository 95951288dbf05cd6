// Searches a file. Each search has a thread to itself, which keeps the program, and whatever it leaves open, away from
// the caller.
import { resolve } from "node:path";
import { Worker } from "node:worker_threads";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import { compileOptions, type Options } from "../../integrations/options.js";
import type { Progress } from "../search/findings.js";
import { DEFAULTS, type SearchOptions } from "../search/program.js";
import type { ExploreResult } from "../search/result.js";
import { load } from "./load.js";
import type { MockOptions } from "./mocks.js";
import { GRACE_SECONDS, patience } from "./watchdog.js";
import type { Message } from "./worker.js";

export interface Extras {
  /** What the program sees as `process.argv.slice(2)`. */
  args?: string[];
  onProgress?(progress: Progress): void;
  onWarnings?(warnings: Diagnostic[]): void;
}

function searchOptions(flags: SearchOptions): SearchOptions {
  const { search, maxPreemptions, maxSteps, maxRuns, maxSeconds, maxLateness, seed, depth } = flags;
  const { reduction, shortCut, failFast, spuriousAborts } = flags;
  const bounds = { maxPreemptions, maxSteps, maxRuns, maxSeconds, maxLateness };
  return { search, ...bounds, seed, depth, reduction, shortCut, failFast, spuriousAborts };
}

/** Throws a `CompileError` if the program has errors. */
export async function searchFile(
  file: string,
  flags: Options & SearchOptions & MockOptions,
  extras: Extras = {},
): Promise<ExploreResult> {
  const { program, warnings } = await load(file, { ...compileOptions(flags), mock: flags.mock });
  extras.onWarnings?.(warnings);
  const { maxSeconds = DEFAULTS.maxSeconds } = flags;
  const options = searchOptions(flags);
  const argv = [process.execPath, resolve(file), ...(extras.args ?? [])];
  const worker = new Worker(new URL("worker.js", import.meta.url), {
    workerData: { program, options, argv },
    execArgv: [],
  });
  let watchdog: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const giveUp = (why: string): void =>
        reject(new CommandError(`The search was given up: ${why}`, EXIT.incomplete));
      const stuck = "the program is stuck in uncompiled code or in I/O. Replace that with a stand-in.";
      watchdog = setTimeout(giveUp, patience(maxSeconds + GRACE_SECONDS), stuck);
      worker.on("message", (message: Message) => {
        if ("progress" in message) extras.onProgress?.(message.progress);
        else if ("result" in message) resolve(message.result);
        else reject(message.fault);
      });
      worker.on("error", (error: NodeJS.ErrnoException) => {
        if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") reject(error);
        else giveUp("it ran out of memory. Try --search pct, or a smaller program.");
      });
      worker.on("exit", () =>
        giveUp("uncompiled code ended the thread, or the program waits for I/O that never ends."),
      );
    });
  } finally {
    clearTimeout(watchdog);
    void worker.terminate();
  }
}

export function exitCodeOf({ outcomes, convergence, complete }: ExploreResult): number {
  if (outcomes.some(({ end }) => end === "error") || convergence.livelock) return EXIT.failed;
  if (outcomes.some(({ end }) => end === "blocked")) return EXIT.blocked;
  return complete ? EXIT.fine : EXIT.incomplete;
}
