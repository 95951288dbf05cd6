import type { ModeName } from "../../runtime/base/mode-names.js";

/** What code that is not compiled imports in place of `node:fs` is this and `node:fs`. */
export const WATCHED = "ame-watched:";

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
  /** The same for the files that are not compiled. */
  uncompiled?: Record<string, string>;
  /** What its text shows that a search cannot see. */
  unseen?: { message: string; site: string }[];
  /** The entry is a CommonJS file, whose ticks come before its microtasks. */
  commonJs?: boolean;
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
  /** False always overlaps fragments in the modes that do, even if the program is separated. */
  shortCut?: boolean;
  /** Timers that are due more than this many milliseconds apart keep their order. */
  maxLateness?: number;
  /** Stops at the first failure. */
  failFast?: boolean;
  /** In `optimistic`, a fragment may be undone at any step. */
  spuriousAborts?: boolean;
}

export const DEFAULTS = { maxSteps: 10_000, maxSeconds: 60, samples: 1000, depth: 3, seed: 0 };

/** Arranges for `wake` to be called later. The work goes on inside that call, and so at that very place in the queue. */
export type Wait = (wake: () => void) => void;

/** A search that waits for nothing never gives the event loop a turn in mid-run. */
export type Work<T = void> = Generator<Wait, T, void>;

export function perform<T>(work: Work<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const wake = (): void => {
      try {
        const { done, value } = work.next();
        if (done) resolve(value);
        else value(wake);
      } catch (error) {
        reject(error);
      }
    };
    void Promise.resolve().then(wake);
  });
}
