// The explorer. It takes over the runtime and some globals, so it wants a thread to itself, and one call at a time.
import { factsOf } from "../../runtime/base/mode-names.js";
import { blockedReport } from "../../runtime/tasks/exit.js";
import { finish, retake } from "./drive.js";
import { enterEnvironment } from "./environment.js";
import { ExhaustiveSearch } from "./exhaustive.js";
import { Findings, type Progress } from "./findings.js";
import { endingOf, type Ending } from "./outcomes.js";
import { DEFAULTS, perform, type Program, type SearchOptions, type Work } from "./program.js";
import { Reporter } from "./report.js";
import type { ExploreResult } from "./result.js";
import { active, Run } from "./run.js";
import { sample } from "./sampling.js";
import { hashProgram, parseSchedule, ScheduleError } from "./schedule.js";
import { Stage, type Surroundings } from "./stage.js";

export type { Program, Progress, SearchOptions };

/**
 * A separated program has the same outcomes whether its fragments overlap or not, and far fewer states if they do not.
 * The search relies on that only for one with more states than this.
 */
const PATIENCE = 2000;

async function staged<T>(stage: Stage, work: Work<T>): Promise<T> {
  const leave = enterEnvironment(stage.live);
  const stopWatching = stage.usesPromises
    ? stage.surroundings.watchPromises?.((promise, parent) => active?.observer.promises.made(promise, parent))
    : undefined;
  try {
    return await perform(work);
  } finally {
    active?.close();
    stopWatching?.();
    leave();
  }
}

export async function search(
  program: Program,
  options: SearchOptions = {},
  surroundings: Surroundings & { onProgress?: (progress: Progress) => void } = {},
): Promise<ExploreResult> {
  const isExhaustive = (options.search ?? "exhaustive") === "exhaustive";
  function* work(stage: Stage, patience: number): Work<ExploreResult | null> {
    const findings = new Findings(stage, options, surroundings.onProgress);
    yield* isExhaustive ? new ExhaustiveSearch(findings, patience).search() : sample(findings);
    return findings.states < patience ? yield* new Reporter(findings).result() : null;
  }
  const attempt = (patience: number, serial?: boolean): Promise<ExploreResult | null> => {
    const stage = new Stage(program, options.seed ?? DEFAULTS.seed, surroundings, serial);
    return staged(stage, work(stage, patience));
  };
  // The theorem says nothing of the runs of `weak` that do not finish.
  const mayBeSerial =
    program.separated && options.reduction !== false && program.mode !== "strong" && factsOf(program.mode).retries;
  return (await attempt(mayBeSerial ? PATIENCE : Infinity)) ?? (await attempt(Infinity, true))!;
}

/** An error that nothing caught, such as a rejection without a handler, ends the run that is under way. */
export function failRun(error: unknown): void {
  active?.fail(error);
}

/** Output that did not go through the runtime, as when a library prints. */
export function printInRun(text: string): void {
  active?.print(text);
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
  const { mode, program: hash, choices, seed, serial } = parseSchedule(text);
  if (mode !== program.mode) throw new ScheduleError(`The schedule is for ${mode} mode. Run it with --mode ${mode}.`);
  if (hash !== hashProgram(program)) {
    throw new ScheduleError(
      "The program has changed since the schedule was made, or is another one. Explore it again.",
    );
  }
  const stage = new Stage(program, seed, surroundings, serial);
  stage.live = surroundings.live === true;
  function* work(): Work<Replayed> {
    const run = new Run(stage);
    yield* run.start();
    for (const [number, times] of choices) {
      for (let time = 0; time < times; time++) {
        if (!run.all[number]?.over && (yield* retake(run, run.all[number]))) continue;
        const hint = "Give it the flags and the input that it was explored with.";
        throw new ScheduleError(`The program cannot take step ${run.path.length + 1} of the schedule. ${hint}`);
      }
    }
    const ended = run.failure() !== undefined || (yield* finish(run, DEFAULTS.maxSteps));
    const error = run.halt?.kind === "error" ? run.halt.error : run.failure()?.input;
    return { ending: ended ? endingOf(run) : null, error, blocked: blockedReport() };
  }
  return staged(stage, work());
}
