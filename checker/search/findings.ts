// What a search has found so far, and when it has to stop.
import { host } from "../../runtime/base/host.js";
import { accessOf, clashes, confirm, conflictKey, type Clash } from "./conflicts.js";
import { identitiesOf } from "./drive.js";
import type { Trace } from "./observer.js";
import { endingOf, keyOf, type Ending } from "./outcomes.js";
import type { Identity, Place } from "./places.js";
import { DEFAULTS, type SearchOptions, type Work } from "./program.js";
import type { Access, Counts } from "./result.js";
import type { Run } from "./run.js";
import type { Stage } from "./stage.js";

/** Milliseconds between reports of progress. */
const PROGRESS = 100;

/** Two lines that conflict on a whole array are reported for this many elements. */
const PLACES_A_PAIR = 8;

export type Progress = Counts & { outcomes: number };

export interface Found {
  ending: Ending;
  path: Identity[];
  /** The same path, as a schedule has it. */
  numbers: number[];
}

export class Findings {
  readonly outcomes = new Map<string, Found>();
  readonly conflicts = new Map<string, Clash>();
  livelock: Identity[] | null = null;
  states = 0;
  readonly maxSteps: number;
  /** For each pair of sites, the places where they are known to conflict. */
  private readonly confirmed = new Map<string, Set<Place>>();
  private readonly started = host.now();
  private reported = this.started;

  constructor(
    readonly stage: Stage,
    readonly options: SearchOptions,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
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
    const ending = endingOf(run);
    const key = keyOf(ending);
    const known = this.outcomes.get(key);
    if (known !== undefined && known.path.length <= run.path.length) return;
    this.outcomes.set(key, { ending, path: identitiesOf(run), numbers: run.path.map(({ number }) => number) });
  }

  /** Notes a run that has used up its steps. */
  tooLong(run: Run): void {
    // Busy tasks put the report of a failure off, but not for ever.
    if (run.failure() !== undefined) this.ended(run);
    this.stage.omit(
      "steps",
      `Runs were cut off after ${this.maxSteps} steps. Raise --max-steps, or bound the program's loops.`,
    );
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
  *compare(path: () => Identity[], a: [Identity, Trace], b: [Identity, Trace]): Work<boolean> {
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
      const key = conflictKey(clash.conflict);
      if (!clash.repeats && !this.conflicts.has(key)) this.conflicts.set(key, clash);
    }
    return true;
  }
}

function sitesOf(accesses: Access[]): string {
  return accesses.map((access) => `${access.kind} ${access.protected} ${access.site}`).join(" ");
}
