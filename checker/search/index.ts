// The explorer. It takes over the runtime and some globals, so it wants a thread to itself, and one call at a time.
import { factsOf } from "../../runtime/base/mode-names.js";
import { blockedReport } from "../../runtime/tasks/exit.js";
import { explore, repeat, staged } from "./engine.js";
import type { Findings, Progress } from "./findings.js";
import { Linked } from "./linking.js";
import { endingOf, type Ending } from "./outcomes.js";
import type { Program, SearchOptions, Work } from "./program.js";
import type { ExploreResult } from "./result.js";
import { parseSchedule, ScheduleError } from "./schedule.js";
import { Stage, type Surroundings } from "./stage.js";

export { failRun, printInRun } from "./engine.js";
export type { Program, Progress, SearchOptions };

/**
 * A separated program has the same outcomes whether its fragments overlap or not, and far fewer states if they do not.
 * The search relies on that only for one with more states than this.
 */
const PATIENCE = 2000;

export async function search(
  program: Program,
  options: SearchOptions = {},
  surroundings: Surroundings & { onProgress?: (progress: Progress) => void } = {},
): Promise<ExploreResult> {
  const attempt = (serial?: boolean, givesUp?: (findings: Findings) => boolean): Promise<ExploreResult | null> => {
    const stage = new Stage(program, new Linked(program, surroundings), options, surroundings, serial);
    return staged(stage, explore(stage, surroundings.onProgress, givesUp));
  };
  // The theorem says nothing of the runs that do not finish in a mode without retry.
  const isCovered = program.separated && program.mode !== "strong" && factsOf(program.mode).retries;
  if (isCovered && options.reduction !== false && options.shortCut !== false) {
    const result =
      (await attempt(false, ({ states }) => states >= PATIENCE)) ??
      (await attempt(true, ({ hasViolation }) => hasViolation));
    if (result !== null) return result;
  }
  return (await attempt())!;
}

export interface Replayed {
  /** Null if it was still going after many more steps than the schedule has. */
  ending: Ending | null;
  /** What was thrown, if it ended in an error. */
  error: unknown;
  /** The report of tasks that are blocked for ever. */
  blocked: string | null;
}

/** Repeats a run. With `live`, its output is printed. Throws a `ScheduleError` for a schedule that does not fit. */
export function replay(
  program: Program,
  text: string,
  surroundings: Surroundings & { live?: boolean } = {},
): Promise<Replayed> {
  const schedule = parseSchedule(text);
  const { mode, seed, serial } = schedule;
  if (mode !== program.mode) throw new ScheduleError(`The schedule is for ${mode} mode. Run it with --mode ${mode}.`);
  const stage = new Stage(program, new Linked(program, surroundings), { seed }, surroundings, serial);
  stage.live = surroundings.live === true;
  function* work(): Work<Replayed> {
    const [run, ended] = yield* repeat(stage, schedule);
    const error = run.halt?.kind === "error" ? run.halt.error : run.failure()?.input;
    const waits = run.loading ? "ame: the top level awaits a promise that never settles." : null;
    return { ending: ended ? endingOf(run) : null, error, blocked: blockedReport() ?? waits };
  }
  return staged(stage, work());
}
