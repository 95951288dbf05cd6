import type { ModeName } from "../../runtime/base/mode-names.js";

/** Plain data, so that it can be posted to a worker. */
export interface Program {
  mode: ModeName;
  /**
   * Inspectable code, as the text of a function of `$import(specifier)`, `$export(getters)` and `require`. The function
   * is async if the code has a top-level `await`.
   */
  code: string;
  /** The text of each compiled file, by the name that sites give it. */
  sources: Record<string, string>;
  /** It is known that no location is used both in fragments and in unprotected code. */
  separated?: boolean;
}

export interface SearchOptions {
  /** `exhaustive` by default. `random` picks each step at random. `pct` runs tasks by random priorities. */
  search?: "exhaustive" | "random" | "pct";
  /** Switches away from a task that could have gone on, in one run. */
  maxPreemptions?: number;
  /** Steps in one run. */
  maxSteps?: number;
  maxRuns?: number;
  maxSeconds?: number;
  /** For `random`, `pct` and `Math.random`. */
  seed?: number;
  /** For `pct`: how many orderings a bug may need. */
  depth?: number;
  /** False tries both orders even of steps that commute. */
  reduction?: boolean;
}

export const DEFAULTS = { maxSteps: 10_000, maxSeconds: 60, samples: 1000, depth: 3, seed: 0 };

/** Waits for the event loop by yielding a promise. A search that needs none never gives it a turn in mid-run. */
export type Work<T = void> = Generator<Promise<unknown>, T, void>;

export async function perform<T>(work: Work<T>): Promise<T> {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
    await value;
  }
}
