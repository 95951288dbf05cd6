// Searches and replays on a stage. The explorer replaces some globals, so it takes one call at a time.
import { finish, retake } from "./drive.js";
import { countJob, enterEnvironment } from "./environment.js";
import { ExhaustiveSearch } from "./exhaustive.js";
import { Findings, type Progress } from "./findings.js";
import { DEFAULTS, perform, type Work } from "./program.js";
import { Reporter } from "./report.js";
import type { ExploreResult } from "./result.js";
import { active, Run } from "./run.js";
import { sample } from "./sampling.js";
import { hashProgram, ScheduleError, type Schedule } from "./schedule.js";
import type { Stage } from "./stage.js";

export async function staged<T>(stage: Stage, work: Work<T>): Promise<T> {
  const { program, surroundings } = stage;
  const leave = enterEnvironment(stage);
  const stopWatching =
    Object.keys(program.sources).length !== 0
      ? surroundings.watchPromises?.((promise, parent) => active?.observer.promises.made(promise, parent))
      : undefined;
  const stopCounting = stage.countsJobs ? surroundings.watchJobs!("onBefore", countJob) : undefined;
  try {
    return await perform(work);
  } finally {
    const wait = active?.microtasks.close();
    if (wait && !stage.live) await new Promise<void>(wait);
    active?.close();
    stopWatching?.();
    stopCounting?.();
    stage.stopWatchingJobs?.();
    leave();
  }
}

/** Gives null if it gave up because `givesUp` said so. */
export function* explore(
  stage: Stage,
  onProgress?: (progress: Progress) => void,
  givesUp: (findings: Findings) => boolean = () => false,
): Work<ExploreResult | null> {
  const findings = new Findings(stage, onProgress, givesUp);
  const isExhaustive = (stage.options.search ?? "exhaustive") === "exhaustive";
  yield* isExhaustive ? new ExhaustiveSearch(findings).search() : sample(findings);
  return givesUp(findings) ? null : yield* new Reporter(findings).result();
}

/** Takes a run through a schedule. Throws a `ScheduleError` if that does not fit. */
export function* repeat(stage: Stage, { version, program, opening, moves }: Schedule): Work<[Run, ended: boolean]> {
  if (program !== hashProgram(stage.program, version)) {
    throw new ScheduleError(
      "The program has changed since the schedule was made, or is another one. Explore it again.",
    );
  }
  stage.replaying = true;
  stage.loose = version === 1;
  const run = new Run(stage);
  const refuse = (step: number): never => {
    const hint = "Give it the flags and the input that it was explored with.";
    throw new ScheduleError(`The program cannot take step ${step} of the schedule. ${hint}`);
  };
  yield* run.start(opening);
  if (run.choices.misfit) refuse(1);
  for (const { actor: number, choices, times } of moves) {
    for (let time = 0; time < times; time++) {
      const step = run.path.length + 1;
      if (run.all[number]?.over || !(yield* retake(run, run.all[number], choices)) || run.choices.misfit) refuse(step);
    }
  }
  const ended = run.failure() !== undefined || (yield* finish(run, DEFAULTS.maxSteps));
  return [run, ended && run.halt?.kind !== "livelock"];
}

/** A result that holds the outcome of one schedule. */
export function* exploreOne(stage: Stage, schedule: Schedule): Work<ExploreResult> {
  const findings = new Findings(stage);
  const [run, ended] = yield* repeat(stage, schedule);
  if (ended || run.halt !== null) findings.ended(run);
  else findings.tooLong(run);
  stage.omit("sampling", "Only the given schedule was tried.");
  return yield* new Reporter(findings).result();
}

/** An error that nothing caught, such as a rejection without a handler, ends the run that is under way. */
export function failRun(error: unknown): void {
  active?.fail(error);
}

/** Output that did not go through the runtime, as when a library prints. */
export function printInRun(text: string): void {
  active?.print(text);
}
