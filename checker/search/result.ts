// What an exploration finds. All of it is plain JSON: `ame explore --json` prints it, and a worker can post it.
import type { ModeName } from "../../runtime/base/mode-names.js";
import type { Timeline } from "./events.js";

export type { EventKind, Timeline, TimelineEvent, TimelineTask } from "./events.js";

/** `file:line:column`, both counted from 1. The file is a key of `ExploreResult.sources`. */
export type Site = string;

/** A snapshot of a program's value. What JSON cannot hold is described in a string. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export interface ExploreResult {
  mode: ModeName;
  /** True only if nothing was left out, that is, if `omissions` is empty. */
  complete: boolean;
  outcomes: Outcome[];
  /** A fragment and unprotected code, both about to use one location, and one of them to write. Filled in `strong`. */
  violations: Conflict[];
  /** The same between two unprotected steps. Filled in `strong`. */
  races: Conflict[];
  convergence: Convergence;
  /** If `convergence.progresses`: the schedule of a run into such a cycle. */
  cycle?: string;
  omissions: Omission[];
  /** Sentences about the inputs that the explorer made up or bounded, such as the clock and `Math.random`. */
  assumptions?: string[];
  /** The program is separated and large, so its fragments were not overlapped. */
  wholeFragments?: true;
  counts: Counts;
  /** The text of each compiled file, and of the program's own plain files, by the name that sites give it. */
  sources: Record<string, string>;
}

/** A run that can be repeated and read. */
export interface Witness {
  /** What `ame run --schedule` takes. */
  schedule: string;
  timeline?: Timeline;
}

export interface Outcome extends Witness {
  end: "done" | "blocked" | "error";
  exports: Record<string, Json>;
  /** The lines printed. */
  output: string[];
  /** When `end` is `error`: the message, such as `TypeError: x is not a function`. */
  error?: string;
  errorSite?: Site;
  /** When `end` is `blocked`. */
  blocked?: BlockedTask[];
}

export interface BlockedTask {
  /** The `name` of a `TimelineTask`. */
  task: string;
  forkSite?: Site;
  /** Where it waits. */
  site?: Site;
  /** The locations it read, a write to which would have woken it. */
  reads: string[];
}

export interface Conflict extends Partial<Witness> {
  /** A variable's name, or a path such as `account.balance`. */
  location: string;
  /** In a violation, the fragment's access comes first. */
  accesses: [Access, Access];
}

export interface Access {
  kind: "read" | "write";
  protected: boolean;
  site?: Site;
}

export interface Convergence {
  /** Some schedule ends with every task done. */
  may: boolean | "unknown";
  /** Whatever has happened so far, some schedule still ends so. */
  should: boolean | "unknown";
  /** A run into states that tasks go round for ever, and from which no schedule ends the program. */
  livelock?: Witness & { /** Where a fragment loops for ever. */ site?: Site };
  /** Some runs never end, but go on calling `progress`. That is no failure. */
  progresses?: true;
  /** The same two questions, where success is the end of the entry module's top level. */
  main?: Pick<Convergence, "may" | "should">;
}

/** Something that the search did not cover. */
export interface Omission {
  kind:
    | "preemptions"
    | "steps"
    | "time"
    | "runs"
    | "sampling"
    | "native-frame"
    | "nondeterminism"
    | "unsupported"
    | "fail-fast";
  /** A sentence that says what was left out and, where there is one, the way to include it. */
  message: string;
  site?: Site;
}

export interface Counts {
  /** Times that the program was started. */
  runs: number;
  /** Distinct states seen. */
  states: number;
  steps: number;
  milliseconds: number;
}
