// Fragments overlap and write in place, and conflicts are found at commit. Committed fragments are serializable, but
// until then one can run on inconsistent values, as a zombie, and unprotected code can see what it writes.
import { truncate } from "../memory/log.js";
import type { Attempt } from "../stepped/attempt.js";
import { abortAttempt, world } from "../stepped/world.js";
import type { Mode } from "../stepped/mode.js";

/** The log entries that overwrote another running attempt's write, oldest first. They fix the order of a joint undo. */
export const overwrites: { attempt: Attempt; at: number }[] = [];

function writerOf(attempt: Attempt, target: object, key: unknown): Attempt | undefined {
  return world.running.find((other) => other !== attempt && other.writes.has(target, key));
}

/** The attempt, and everything that touched its writes, transitively. */
function dependentsOf(attempt: Attempt): Set<Attempt> {
  const found = new Set([...(attempt.dependents ?? [])].filter((other) => other.phase !== "over"));
  for (const member of found) for (const other of member.dependents ?? []) if (other.phase !== "over") found.add(other);
  return found;
}

function forget(attempts: Set<Attempt>): void {
  const left = overwrites.filter(({ attempt, at }) => !attempts.has(attempt) || at < attempt.length);
  overwrites.splice(0, overwrites.length, ...left);
}

export const optimistic: Mode = {
  name: "optimistic",
  interleaves: "everything",
  undoes: "at once",
  abortsAtWill: true,

  prepare(attempt, target, key) {
    if (world.running.length === 1) return;
    if (attempt.pinned) {
      // It cannot run again, so it must not see anything uncommitted.
      for (let other; (other = writerOf(attempt, target, key));) abortAttempt(other);
      return;
    }
    for (const other of world.running) {
      if (other !== attempt && other.writes.has(target, key)) (other.dependents ??= new Set()).add(attempt);
    }
  },

  write(attempt, _, target, key) {
    if (attempt === null || world.running.length === 1) return;
    this.prepare!(attempt, target, key);
    if (writerOf(attempt, target, key) === undefined) return;
    overwrites.push({ attempt, at: attempt.length });
    // Compaction would move the entry. One of the two is about to be aborted anyway.
    attempt.compactAt = Infinity;
  },

  validate(attempt) {
    if (attempt.doomed) return false;
    return world.running.every(
      (other) => other === attempt || !(other.writes.overlaps(attempt.reads) || other.writes.overlaps(attempt.writes)),
    );
  },

  commit(attempt) {
    for (let at = 0; at < world.running.length; at++) {
      const other = world.running[at];
      if (other !== attempt && other.reads.overlaps(attempt.writes)) other.doomed = true;
    }
    if (overwrites.length !== 0)
      overwrites.splice(0, overwrites.length, ...overwrites.filter((it) => it.attempt !== attempt));
  },

  invalidate(attempt) {
    attempt.doomed = true;
  },

  undo(attempt, mark) {
    const others = mark?.length === attempt.length ? new Set<Attempt>() : dependentsOf(attempt);
    // In a cycle, undoing a part of the attempt takes down the whole of it.
    const floor = others.has(attempt) ? 0 : (mark?.length ?? 0);
    for (const { attempt: writer, at } of [...overwrites].reverse()) {
      if (others.has(writer) || (writer === attempt && at >= floor)) truncate(writer, at);
    }
    for (const other of others) truncate(other, 0);
    truncate(attempt, floor);
    if (overwrites.length !== 0) forget(new Set([attempt, ...others]));
    return [...others];
  },
};
