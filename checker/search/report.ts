// Turns findings into a result, with a short schedule and a timeline for each.
import { host } from "../../runtime/base/host.js";
import { confirm, conflictKey, type Clash } from "./conflicts.js";
import { finish, follow, identitiesOf } from "./drive.js";
import type { Findings, Found } from "./findings.js";
import { endingOf, keyOf } from "./outcomes.js";
import type { Identity } from "./places.js";
import type { Work } from "./program.js";
import type { Conflict, ExploreResult, Outcome, Witness } from "./result.js";
import type { Run } from "./run.js";
import { formatSchedule, hashProgram, runsOf } from "./schedule.js";
import { shorten } from "./shorten.js";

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
  random: "Math.random gave the same numbers in every run. --seed gives others.",
};
const ORDER = { error: 0, blocked: 1, done: 2 };

export class Reporter {
  private readonly program: string;
  private readonly lastStep: number;

  constructor(private readonly findings: Findings) {
    const { stage } = findings;
    this.program = hashProgram(stage.program);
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
      const plain = { ...found.ending, schedule: this.schedule(found.numbers) };
      outcomes.push((outcomes.length < TIMELINES && (yield* this.outcome(key, found, budget()))) || plain);
    }
    const conflicts: Conflict[] = [];
    for (const clash of findings.conflicts.values()) conflicts.push(yield* this.conflict(clash, budget()));
    conflicts.sort((a, b) => conflictKey(a).localeCompare(conflictKey(b), "en", { numeric: true }));
    const livelock = findings.livelock && (yield* this.livelock(findings.livelock));

    const complete = stage.omissions.size === 0;
    const fails = livelock !== null || outcomes.some(({ end }) => end !== "done");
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
      },
      omissions: [...stage.omissions.values()],
      assumptions: [
        ...[...stage.inputs].sort().map((input) => ASSUMPTIONS[input]),
        ...(stage.serial && stage.program.mode !== "strong" ? [ASSUMPTIONS.serial] : []),
      ],
      counts,
      sources: stage.program.sources,
    };
  }

  private *outcome(key: string, found: Found, mayGoOn: () => boolean): Work<Outcome | null> {
    const { stage } = this.findings;
    const ends = (run: Run): boolean => run.halt?.kind !== "endless" && keyOf(endingOf(run)) === key;
    const path = yield* shorten(
      found.path,
      function* (candidate) {
        const run = yield* follow(stage, candidate);
        return (yield* finish(run, found.path.length)) && ends(run) ? identitiesOf(run) : null;
      },
      mayGoOn,
    );
    const run = yield* follow(stage, path, true);
    const numbers = run.path.map(({ number }) => number);
    if (run.failure() === undefined) yield* finish(run, 0);
    if (ends(run))
      return { ...endingOf(run), schedule: this.schedule(numbers), timeline: run.observer.timeline!.result() };
    stage.omit(
      "nondeterminism",
      "The program gave another outcome when a schedule was repeated. It depends on something beyond the explorer's control.",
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

  private *livelock(path: Identity[]): Work<Witness> {
    const run = yield* follow(this.findings.stage, path, true);
    yield* finish(run, Math.min(LAP, run.actors.length * 2));
    return this.witness(run);
  }

  private witness(run: Run): Witness {
    return { schedule: this.schedule(run.path.map(({ number }) => number)), timeline: run.observer.timeline!.result() };
  }

  private schedule(numbers: number[]): string {
    const { program, seed, inputs, serial } = this.findings.stage;
    return formatSchedule({
      mode: program.mode,
      program: this.program,
      choices: runsOf(numbers),
      serial,
      seed: inputs.has("random") ? seed : 0,
    });
  }
}
