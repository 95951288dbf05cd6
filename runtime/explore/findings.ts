// What a search has found so far, and when it has to stop.
import { host } from "../host.js";
import { clashes, confirm, conflictKey, type Clash } from "./conflicts.js";
import { identitiesOf } from "./drive.js";
import type { Trace } from "./observer.js";
import { endingOf, keyOf, type Ending } from "./outcomes.js";
import type { Identity } from "./places.js";
import { DEFAULTS, type SearchOptions, type Work } from "./program.js";
import type { Counts } from "./result.js";
import type { Run } from "./run.js";
import type { Stage } from "./stage.js";

/** Milliseconds between reports of progress. */
const PROGRESS = 100;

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
  /** Pairs of sites whose conflict is known. */
  private readonly confirmed = new Set<string>();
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
    const suspected: string[] = [];
    for (const [one, other] of clashes(a[1], b[1], (x, y) => x.place.overlaps(y.place))) {
      const key = `${one.site} ${other.site} ${one.protected} ${one.writes} ${other.writes}`;
      if (!this.confirmed.has(key)) suspected.push(key);
    }
    if (suspected.length === 0) return false;
    for (const clash of yield* confirm(this.stage, path(), { first: a[0], second: b[0] })) {
      const [one, other] = clash.conflict.accesses;
      this.confirmed.add(
        `${one.site} ${other.site} ${one.protected} ${one.kind === "write"} ${other.kind === "write"}`,
      );
      if (!this.conflicts.has(conflictKey(clash.conflict))) this.conflicts.set(conflictKey(clash.conflict), clash);
    }
    return true;
  }
}
