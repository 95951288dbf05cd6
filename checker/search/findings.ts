// What a search has found so far, and when it has to stop.
import { host } from "../../runtime/base/host.js";
import { accessOf, clashes, confirm, conflictKey, type Clash } from "./conflicts.js";
import { movesOf } from "./drive.js";
import { endingOf, keyOf, mainHasEnded, type Ending } from "./outcomes.js";
import type { Move, Place } from "./places.js";
import { DEFAULTS, type SearchOptions, type Work } from "./program.js";
import type { Access, Counts, Site } from "./result.js";
import type { Run } from "./run.js";
import { scriptOf, type Script } from "./schedule.js";
import type { Stage } from "./stage.js";
import type { Trace } from "./trace.js";

/** Milliseconds between reports of progress. */
const PROGRESS = 100;

/** Two lines that conflict on a whole array are reported for this many elements. */
const PLACES_A_PAIR = 8;

export type Progress = Counts & { outcomes: number };

export interface Found {
  ending: Ending;
  path: Move[];
  /** The same path, as a schedule has it. */
  script: Script;
}

export class Findings {
  readonly outcomes = new Map<string, Found>();
  readonly conflicts = new Map<string, Clash>();
  livelock: { path: Move[]; site?: Site } | null = null;
  /** A run that goes round for ever, through `progress`. */
  cycle: Script | null = null;
  /** Whether the top level has ended in some run, and whether it never can in some other. */
  readonly main = { ends: false, fails: false };
  hasViolation = false;
  readonly options: SearchOptions;
  private failed = false;
  states = 0;
  readonly maxSteps: number;
  /** For each pair of sites, the places where they are known to conflict. */
  private readonly confirmed = new Map<string, Set<Place>>();
  private readonly started = host.now();
  private reported = this.started;

  constructor(
    readonly stage: Stage,
    private readonly onProgress?: (progress: Progress) => void,
    private readonly givesUp?: (findings: Findings) => boolean,
  ) {
    const options = (this.options = stage.options);
    this.maxSteps = options.maxSteps ?? DEFAULTS.maxSteps;
    stage.deadline = this.started + (options.maxSeconds ?? DEFAULTS.maxSeconds) * 1000;
  }

  counts(): Counts {
    const { runs, steps } = this.stage;
    return { runs, states: this.states, steps, milliseconds: Math.round(host.now() - this.started) };
  }

  /** Notes the end of a run. */
  ended(run: Run): void {
    if (run.halt?.kind === "endless") {
      const message = "A loop went on without letting anything else run, and was given up. It may be endless.";
      return this.stage.omit("steps", message, run.halt.site);
    }
    if (run.halt?.kind === "livelock") return this.goesRound(run, false, run.halt.site);
    const ending = endingOf(run);
    const lingering = this.stage.omissions.size === 0 && this.stage.surroundings.lingering?.();
    if (lingering) this.stage.omit("unsupported", `The program started real work (${lingering}), which was left out.`);
    if (ending.end === "blocked" && run.deaf) {
      return this.stage.omit("unsupported", "Runs came to a stop that may be a wait for that I/O, and were left out.");
    }
    this.failed ||= ending.end !== "done";
    this.main[mainHasEnded(run) || ending.end === "done" ? "ends" : "fails"] = true;
    const key = keyOf(ending);
    const known = this.outcomes.get(key);
    if (known !== undefined && known.path.length <= run.path.length) return;
    this.outcomes.set(key, { ending, path: movesOf(run), script: scriptOf(run) });
  }

  /** Notes a run that has come to states which it can never leave. */
  goesRound(run: Run, progresses: boolean, site?: Site): void {
    this.main[mainHasEnded(run) ? "ends" : "fails"] = true;
    if (progresses) return void (this.cycle ??= scriptOf(run));
    this.failed = true;
    if (this.livelock === null || run.path.length < this.livelock.path.length)
      this.livelock = { path: movesOf(run), site };
  }

  /** Notes a run that has used up its steps. */
  tooLong(run: Run): void {
    // Busy tasks put the report of a failure off, but not for ever.
    if (run.failure() !== undefined) this.ended(run);
    this.main.ends ||= mainHasEnded(run);
    this.stage.omit(
      "steps",
      `Runs were cut off after ${this.maxSteps} steps. Raise --max-steps, or bound the program's loops.`,
    );
  }

  /** Whether to leave the rest of the search out. */
  mustStop(): boolean {
    if (!(this.failed && this.options.failFast)) return this.givesUp?.(this) || this.outOfTime();
    this.stage.omit("fail-fast", "The search was stopped at its first failure. Leave out --fail-fast to see the rest.");
    return true;
  }

  outOfTime(): boolean {
    const now = host.now();
    if (now - this.reported > PROGRESS) {
      this.reported = now;
      this.onProgress?.({ ...this.counts(), outcomes: this.outcomes.size });
    }
    if (now <= this.stage.deadline) return false;
    const seconds = this.options.maxSeconds ?? DEFAULTS.maxSeconds;
    this.stage.omit("time", `The search was stopped after ${seconds} s. Raise --max-seconds, or try --search pct.`);
    return true;
  }

  /** Compares two transitions from the state at the end of `path`. True if that took a run. */
  *compare(path: () => Move[], a: [Move, Trace], b: [Move, Trace]): Work<boolean> {
    if (!b[1].unprotected) [a, b] = [b, a];
    let suspected = false;
    for (const [one, other] of clashes(a[1], b[1], (x, y) => x.place.overlaps(y.place))) {
      const known = this.confirmed.get(sitesOf([one, other].map(accessOf)));
      suspected ||= known === undefined || (!known.has(other.place) && known.size < PLACES_A_PAIR);
    }
    if (!suspected) return false;
    for (const clash of yield* confirm(this.stage, path(), { first: a[0], second: b[0] })) {
      const sites = sitesOf(clash.conflict.accesses);
      this.confirmed.set(sites, (this.confirmed.get(sites) ?? new Set<Place>()).add(clash.place));
      this.hasViolation ||= clash.conflict.accesses[0].protected;
      const key = conflictKey(clash.conflict);
      if (!clash.repeats && !this.conflicts.has(key)) this.conflicts.set(key, clash);
    }
    return true;
  }
}

function sitesOf(accesses: Access[]): string {
  return accesses.map((access) => `${access.kind} ${access.protected} ${access.site}`).join(" ");
}
