// Turns findings into a result, with a short schedule and a timeline for each.
import { host } from "../../runtime/base/host.js";
import { confirm, conflictKey, type Clash } from "./conflicts.js";
import { finish, follow, movesOf } from "./drive.js";
import type { Findings, Found } from "./findings.js";
import { endingOf, keyOf } from "./outcomes.js";
import type { Work } from "./program.js";
import type { Conflict, Convergence, ExploreResult, Outcome, Witness } from "./result.js";
import type { Run } from "./run.js";
import { formatSchedule, hashProgram, scriptOf, type Script } from "./schedule.js";
import { shorten } from "./shorten.js";
import { REPEATS } from "./timers.js";

/** How many outcomes get a timeline, failures first. */
const TIMELINES = 200;
/** The steps that may go into shortening one witness, and all of them. */
const EFFORT = { each: 20_000, all: 200_000, milliseconds: 5000 };
/** How far a timeline follows a livelock round. */
const LAP = 8;

const ASSUMPTIONS = {
  clock: "The clock was virtual: it starts in the year 2000, and moves with timers and by 1 ms at each look.",
  serial:
    "The program is separated, so overlapping its fragments gives no other outcomes, and they were run whole. --no-reduction overlaps them.",
  interval: `An unref'd interval fired at most ${REPEATS.anyway} times, or ${REPEATS.onTime} while a timer that keeps the program alive was due later.`,
  random: "Math.random gave the same numbers in every run. --seed gives others.",
};
const ORDER = { error: 0, blocked: 1, done: 2 };

export class Reporter {
  private readonly hashes: Record<Script["version"], string>;
  private readonly lastStep: number;

  constructor(private readonly findings: Findings) {
    const { stage } = findings;
    this.hashes = { 1: hashProgram(stage.program, 1), 2: hashProgram(stage.program, 2) };
    this.lastStep = stage.steps + EFFORT.all;
  }

  *result(): Work<ExploreResult> {
    const { findings } = this;
    const { stage } = findings;
    const counts = findings.counts();
    const until = host.now() + EFFORT.milliseconds;
    stage.deadline = Infinity;
    const budget = (): (() => boolean) => {
      const limit = Math.min(this.lastStep, stage.steps + EFFORT.each);
      return () => stage.steps < limit && host.now() < until;
    };

    const sorted = [...findings.outcomes].sort(
      ([a, one], [b, other]) =>
        ORDER[one.ending.end] - ORDER[other.ending.end] || a.localeCompare(b, "en", { numeric: true }),
    );
    const outcomes: Outcome[] = [];
    for (const [key, found] of sorted) {
      const plain = { ...found.ending, schedule: this.schedule(found.script) };
      outcomes.push((outcomes.length < TIMELINES && (yield* this.outcome(key, found, budget()))) || plain);
    }
    const conflicts: Conflict[] = [];
    const wholeFragments = stage.serial && stage.program.mode !== "strong";
    for (const clash of wholeFragments ? [] : findings.conflicts.values())
      conflicts.push(yield* this.conflict(clash, budget()));
    conflicts.sort((a, b) => conflictKey(a).localeCompare(conflictKey(b), "en", { numeric: true }));
    const livelock = findings.livelock && (yield* this.livelock(findings.livelock));

    const complete = stage.omissions.size === 0;
    const fails = livelock !== null || findings.cycle !== null || outcomes.some(({ end }) => end !== "done");
    return {
      mode: stage.program.mode,
      complete,
      outcomes,
      violations: conflicts.filter(({ accesses }) => accesses[0].protected),
      races: conflicts.filter(({ accesses }) => !accesses[0].protected),
      convergence: {
        may: outcomes.some(({ end }) => end === "done") || (complete ? false : "unknown"),
        should: !fails && (complete || "unknown"),
        ...(livelock ? { livelock } : {}),
        ...(findings.cycle ? { progresses: true } : {}),
        main: {
          may: findings.main.ends || (complete ? false : "unknown"),
          should: !findings.main.fails && (complete || "unknown"),
        },
      },
      ...(findings.cycle ? { cycle: this.schedule(findings.cycle) } : {}),
      omissions: [...stage.omissions.values()],
      assumptions: [
        ...[...stage.inputs].sort().map((input) => ASSUMPTIONS[input]),
        ...(wholeFragments ? [ASSUMPTIONS.serial] : []),
      ],
      ...(wholeFragments ? { wholeFragments } : {}),
      counts,
      sources: stage.sources,
    };
  }

  private *outcome(key: string, found: Found, mayGoOn: () => boolean): Work<Outcome | null> {
    const { stage } = this.findings;
    const ends = (run: Run): boolean => !(run.halt && "site" in run.halt) && keyOf(endingOf(run)) === key;
    const path = yield* shorten(
      found.path,
      function* (candidate) {
        const run = yield* follow(stage, candidate);
        return (yield* finish(run, found.path.length)) && ends(run) ? movesOf(run) : null;
      },
      mayGoOn,
    );
    const run = yield* follow(stage, path, true);
    const script = scriptOf(run);
    if (run.failure() === undefined) yield* finish(run, 0);
    if (ends(run))
      return { ...endingOf(run), schedule: this.schedule(script), timeline: run.observer.timeline!.result() };
    stage.omit(
      "nondeterminism",
      "The program did not repeat its outcome under the same schedule. It depends on something beyond the explorer's control.",
    );
    return null;
  }

  private *conflict(clash: Clash, mayGoOn: () => boolean): Work<Conflict> {
    const { stage } = this.findings;
    const same = ({ conflict }: Clash): boolean => JSON.stringify(conflict) === JSON.stringify(clash.conflict);
    const path = yield* shorten(
      clash.path,
      function* (candidate) {
        return (yield* confirm(stage, candidate, clash)).find(same)?.path ?? null;
      },
      mayGoOn,
    );
    return { ...clash.conflict, ...this.witness(yield* follow(stage, [...path, clash.first, clash.second], true)) };
  }

  private *livelock({ path, site }: NonNullable<Findings["livelock"]>): Work<Convergence["livelock"]> {
    const run = yield* follow(this.findings.stage, path, true);
    yield* finish(run, Math.min(LAP, run.actors.length * 2));
    return { ...this.witness(run), ...(site ? { site } : {}) };
  }

  private witness(run: Run): Witness {
    return { schedule: this.schedule(scriptOf(run)), timeline: run.observer.timeline!.result() };
  }

  private schedule(script: Script): string {
    const { program, seed, inputs, serial } = this.findings.stage;
    return formatSchedule({
      ...script,
      mode: program.mode,
      program: this.hashes[script.version],
      serial,
      seed: inputs.has("random") ? seed : 0,
    });
  }
}
