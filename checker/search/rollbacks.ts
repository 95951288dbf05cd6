// Follows the attempts of a recorded run, to say why each was rolled back, and which of its steps were a zombie's.
import { BLOCK, r } from "../../runtime/memory/registers.js";
import { ALL, KEYS } from "../../runtime/memory/transaction.js";
import type { Attempt } from "../../runtime/stepped/attempt.js";
import type { Locations } from "../../runtime/stepped/locations.js";
import { world } from "../../runtime/stepped/world.js";
import { UNPROTECTED, type Task } from "../../runtime/tasks/task.js";
import type { TimelineEvent } from "./events.js";

interface Names {
  task(task: Task | null): string;
  location(target: object, key: unknown): string | null;
}

interface Followed {
  attempt: Attempt;
  /** The steps that it took while it could not commit. */
  invalid: TimelineEvent[];
  /** Set by the first commit of something that it had read. */
  doom?: string;
}

const CHANGED = "a task, timer, signal or region that it looked at has changed";

export const keepsCopies = (): boolean => world.mode.writeBack !== undefined;

export class Rollbacks {
  private readonly open = new Map<Task | null, Followed>();
  /** Those that have gone down in the undo that is under way. They may be why the next one does. */
  private undone: Attempt[] = [];
  /** Rollbacks that a commit has caused. The runtime tells of those before it tells of the commit. */
  private caused = 0;

  constructor(private readonly names: Names) {}

  begin(task: Task | null): void {
    this.undone = [];
    this.open.set(task, { attempt: world.current!, invalid: [] });
  }

  step(event: TimelineEvent): void {
    this.undone = [];
    const followed = this.open.get(r.task);
    if (followed?.attempt === r.tx && world.mode.validate?.(followed.attempt) === false) followed.invalid.push(event);
  }

  /** Gives the number of rollbacks that the commit has caused. */
  commit(task: Task | null): number {
    const { caused } = this;
    const writes = this.open.get(task)?.attempt.writes;
    this.open.delete(task);
    this.undone = [];
    this.caused = 0;
    for (const other of this.open.values()) {
      const location = writes && this.shared(other.attempt.reads, writes);
      if (location) other.doom ??= `${this.names.task(task)} committed a write to ${location}, which it had read`;
    }
    return caused;
  }

  /** Gives the reason. `mover` is the task whose step this is. */
  rollback(task: Task | null, mover: Task | null): string | undefined {
    const followed = this.open.get(task);
    if (followed === undefined) return undefined;
    this.open.delete(task);
    for (const event of followed.invalid) event.zombie = true;
    const reason = task === mover ? this.gaveUp(followed) : this.wasAborted(followed, mover);
    this.undone.push(followed.attempt);
    return reason;
  }

  private gaveUp({ attempt, doom }: Followed): string {
    if (doom !== undefined) return doom;
    if (attempt.doomed) return CHANGED;
    const clash = this.clash(attempt);
    if (clash) return `${clash.writer} has an uncommitted write to ${clash.location}`;
    if (attempt.reason !== BLOCK) return "a conflict";
    return attempt.stale ? "it blocked on a value that has changed since" : "it blocked";
  }

  private wasAborted({ attempt }: Followed, mover: Task | null): string {
    const who = this.names.task(mover);
    const committer = keepsCopies() ? this.open.get(mover)?.attempt : undefined;
    const location = committer?.phase === "ending" && this.shared(attempt.reads, committer.writes);
    if (location) {
      this.caused++;
      return `${who} committed a write to ${location}, which it had read`;
    }
    const clash = this.clash(attempt);
    if (clash) return `it used ${clash.writer}'s write to ${clash.location}, which is undone`;
    if (attempt.doomed) return CHANGED;
    if (mover !== null && mover.flags & UNPROTECTED) return `${who} changes a region or scope that it used`;
    return `${who} has to run alone, or ends a scope that it used`;
  }

  /** Another attempt's write in place to something that this one used. */
  private clash({ reads, writes }: Attempt): { writer: string; location: string } | undefined {
    if (keepsCopies()) return undefined;
    for (const other of [...this.undone, ...[...this.open.values()].map(({ attempt }) => attempt)]) {
      const location = this.shared(reads, other.writes) ?? this.shared(writes, other.writes);
      if (location) return { writer: this.names.task(other.task), location };
    }
    return undefined;
  }

  /** The most telling name of a location that is in both. */
  private shared(used: Locations, written: Locations): string | undefined {
    const pairs = written.pairs();
    let vague: string | undefined;
    for (let at = 0; at < pairs.length; at += 2) {
      const [target, key] = [pairs[at] as object, pairs[at + 1]];
      if (!used.has(target, key)) continue;
      const name = this.names.location(target, key);
      if (name !== null && key !== ALL && key !== KEYS) return name;
      vague ??= name ?? "an object";
    }
    return vague;
  }
}
