// A run, written down for people. Like the rest of a result, it is plain JSON.
import type { Site } from "../../runtime/base/values.js";

export interface Timeline {
  tasks: TimelineTask[];
  /** In the order they happened. */
  events: TimelineEvent[];
}

export interface TimelineTask {
  id: number;
  /** `main` for the entry module's top level, otherwise such as `task 1`. */
  name: string;
  forkSite?: Site;
}

export type EventKind =
  | "begin" // a fragment starts
  | "read"
  | "write"
  | "call" // of a built-in; `location` is its receiver and `detail` its name
  | "fork" // `detail` is the new task's name
  | "commit"
  | "write-back" // one location of a commit goes from the fragment's copy to memory
  | "rollback" // `detail` says why
  | "undo" // one location gets `value` back
  | "block"
  | "wake"
  | "output" // `detail` is the line
  | "throw" // the task fails; `detail` is the message
  | "end";

export interface TimelineEvent {
  /** The `id` of a `TimelineTask`. */
  task: number;
  kind: EventKind;
  site?: Site;
  /** On the first step inside a library: the program's own line that led there. */
  from?: Site;
  location?: string;
  /** The value read or written, as short source-like text: `42`, `"a"`, `[1, 2]`. */
  value?: string;
  /** The step was taken outside any fragment. */
  unprotected?: boolean;
  /** It changed only the fragment's own copy. */
  buffered?: boolean;
  /** The fragment could not have committed when it took this step, and never did. */
  zombie?: boolean;
  detail?: string;
  /** In a very long run: how many events were dropped just before this one. */
  skipped?: number;
}

/** The package that a site is in. Undefined for the program's own files. */
export function libraryOf(site: Site | undefined): string | undefined {
  const found = /^(?:.*[\\/])?node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)[\\/]|^(ame-lang)\//.exec(site ?? "");
  return found?.[1] ?? found?.[2];
}
