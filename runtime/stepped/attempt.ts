import type { Site } from "../base/values.js";
import { FIRST_COMPACTION } from "../memory/compaction.js";
import { ENTRY, Transaction } from "../memory/transaction.js";
import type { Frame } from "../tasks/frames.js";
import type { Task } from "../tasks/task.js";
import { Locations } from "./locations.js";

type Phase =
  /** Its code is running, or was switched out at `frame`. */
  | "running"
  /** Its code has stopped, for `reason`. Its next step commits or blocks. */
  | "ending"
  /** It has blocked, and is being undone a step at a time. */
  | "undoing"
  /** It has committed, and is being written back a step at a time. */
  | "writing"
  /** It has committed, or was aborted. */
  | "over";

/** One try at a fragment. It is all plain data, so that the explorer can compare states. */
export class Attempt extends Transaction {
  phase: Phase = "running";
  frame: Frame | null = null;
  reason = 0;
  result: unknown = undefined;
  /** Where it blocked, or was switched out. */
  site: Site = "";
  reads = new Locations();
  writes = new Locations();
  /** The size at which the sets are next cleared of objects that the fragment created. */
  thinAt = 1 << 16;
  /** Something it read has been written since, so it must not park. */
  stale = false;
  /** A commit has written something it read. */
  doomed = false;
  /** Turns of loops taken while it could not commit. */
  zombieTurns = 0;
  /** It can no longer be aborted, and nothing else runs until it commits. */
  alone = false;
  /** Optimistic: the attempts that touched its writes. */
  dependents: Set<Attempt> | null = null;
  /** Buffered: log entries that hold its private copies of what it read. */
  copies: unknown[] | null = null;
  /** Buffered: how much of the log is written back. */
  written = 0;

  /** Another attempt has been under way beside it, and may still refer to it. */
  met = false;

  /** The task is null for a transaction beneath frames that cannot be suspended. */
  constructor(public task: Task | null) {
    super();
    this.compactAt = FIRST_COMPACTION;
    this.pinned = task === null;
  }

  /** Lets go of all that it holds. It has committed, and has met no other attempt. */
  clear(): this {
    const { log, born } = this;
    for (let at = 0; at < log.length && log[at] !== undefined; at += ENTRY) {
      log[at] = log[at + 1] = log[at + 2] = log[at + 3] = undefined;
    }
    if (born.length !== 0) this.born = [];
    this.reads.clear();
    this.writes.clear();
    this.task = this.mark = this.result = null;
    return this;
  }

  /** Making a new one costs more than a short fragment does. */
  reuse(task: Task | null): this {
    this.task = task;
    this.pinned = task === null;
    this.phase = "running";
    this.length = this.births = this.zombieTurns = 0;
    this.compactAt = FIRST_COMPACTION;
    this.stale = this.doomed = this.alone = false;
    return this;
  }
}
