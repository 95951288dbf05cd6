// Fragments overlap and work on private copies, so there are no zombies and no dirty reads. A commit is written back
// a location at a time, and unprotected code can see it half done. This is the lazy-versioning STM of section 2.2 of
// "Region-Based Dynamic Separation for STM Haskell" (Effinger-Dean, Grossman).
//
// A fragment's copies are in place only while its code runs: switching out swaps its log with memory, which leaves
// the log holding the new values, and switching in swaps them back.
import { scheduler } from "../tasks/loop.js";
import { stampedSince } from "../memory/births.js";
import { compact } from "../memory/compaction.js";
import { swapEntry, TOUCH } from "../memory/log.js";
import { ALL, ENTRY, KEYS, type Slot } from "../memory/transaction.js";
import { Cell, ModuleVariable } from "../memory/variables.js";
import { Field } from "../memory/slots.js";
import { monitor } from "../tasks/monitor.js";
import type { Attempt } from "../stepped/attempt.js";
import { abortAttempt, finishWriteBack, publish, quietly, world } from "../stepped/world.js";
import type { Mode } from "../stepped/mode.js";

function switchIn(attempt: Attempt): void {
  quietly(() => {
    const { copies, log } = attempt;
    for (let at = (copies?.length ?? 0) - ENTRY; at >= 0; at -= ENTRY) swapEntry(copies!, at);
    for (let at = 0; at < attempt.length; at += ENTRY) swapEntry(log, at);
  });
}

function switchOut(attempt: Attempt): void {
  // Only now can repeated writes be dropped: afterwards each entry holds the value that it wrote.
  if (attempt.length > ENTRY) compact(attempt);
  quietly(() => {
    const { copies, log } = attempt;
    for (let at = attempt.length - ENTRY; at >= 0; at -= ENTRY) swapEntry(log, at);
    for (let at = 0; at < (copies?.length ?? 0); at += ENTRY) swapEntry(copies!, at);
  });
}

function writeBack(attempt: Attempt): boolean {
  const { log } = attempt;
  do {
    if (attempt.written === attempt.length) return false;
    const at = attempt.written;
    attempt.written += ENTRY;
    quietly(() => swapEntry(log, at));
    monitor?.restore?.(attempt.task, log[at + 1] as object, log[at + 2]);
    publish(log[at + 1] as object, log[at + 2]);
    if ((log[at] as Slot).structural) publish(log[at + 1] as object, KEYS);
    // The entries of one write to a built-in belong together.
  } while (log[attempt.written + 1] === log[attempt.written - ENTRY + 1] && belongTogether(log, attempt.written));
  return attempt.written < attempt.length;
}

function belongTogether(log: unknown[], at: number): boolean {
  return [log[at - ENTRY], log[at]].some((slot) => slot === TOUCH) || log[at - ENTRY + 2] === "length";
}

const WRITTEN: Slot = { swap() {}, whole: true, structural: false };

/**
 * What a fragment made, or gave its initial value, had no earlier state that another task could know. So it reaches memory
 * in the step that commits, before the fragment's forks, callbacks and result can lead unprotected code to it. Its entries
 * stay as steps that do nothing, since stored schedules count them.
 */
function writeBackNew(attempt: Attempt): void {
  const { log, length } = attempt;
  const made = new Set<unknown>(attempt.born.slice(0, attempt.births));
  for (let at = 0; at < length; at += ENTRY) if ("initial" in (log[at] as Slot)) made.add(log[at + 1]);
  for (let at = 0; at < length; at += ENTRY) {
    const [slot, target] = [log[at] as Slot, log[at + 1] as object];
    if (slot === TOUCH || !(made.has(target) || stampedSince(attempt, null, target))) continue;
    quietly(() => swapEntry(log, at));
    publish(target, log[at + 2]);
    if (slot.structural) publish(target, KEYS);
    log[at] = WRITTEN;
    log[at + 3] = undefined;
  }
}

/** Waiting for a lock comes to the same as letting its holder finish first. */
function finishWriteBacks(holdsLock: (other: Attempt) => boolean): void {
  for (const other of world.writing.filter(holdsLock)) {
    while (writeBack(other));
    finishWriteBack(other);
  }
}

/** The attempt, whose copies are in place, waits for the commits that hold a lock that it needs. */
export function waitForLocks(attempt: Attempt, holdsLock: (other: Attempt) => boolean): void {
  if (world.writing.length === 0 || !world.writing.some(holdsLock)) return;
  switchOut(attempt);
  finishWriteBacks(holdsLock);
  switchIn(attempt);
}

/**
 * Unless someone chooses or watches the steps, a whole write-back may follow its commit at once. Taking the writes out
 * first would then change nothing, and undoing a delete costs O(n).
 */
function mayStayInPlace(attempt: Attempt): boolean {
  return scheduler.eager && monitor === null && attempt.copies === null && world.writing.length === 0;
}

export const buffered: Mode = {
  name: "buffered",
  interleaves: "everything",
  undoes: "at once",
  switchIn,
  switchOut,
  writeBack,

  prepare(attempt, target, key) {
    waitForLocks(attempt, (other) => attempt.alone || other.writes.has(target, key));
  },

  write(attempt, slot, target, key, state) {
    if (attempt !== null) {
      // The log entry for a property depends on whether it was there, or on the array's length, so that is a read.
      // A touch only tells readers, as of a collection's size.
      const alwaysThere = target instanceof Cell || target instanceof ModuleVariable || slot instanceof Field;
      if (!alwaysThere && (slot !== TOUCH || key === ALL)) attempt.reads.add(target, key);
      return;
    }
    // A reader keeps the copy that it took at its first access.
    for (const reader of world.running) {
      if (!reader.reads.has(target, key) && !(slot.structural && reader.reads.has(target, KEYS))) continue;
      const copies = (reader.copies ??= []);
      let held = false;
      for (let at = 0; slot.whole && at < copies.length; at += ENTRY) {
        held ||= copies[at] === slot && copies[at + 1] === target && copies[at + 2] === key;
      }
      if (!held) copies.push(slot, target, key, state);
    }
  },

  commit(attempt) {
    const inPlace = mayStayInPlace(attempt);
    if (!inPlace) switchOut(attempt);
    finishWriteBacks((other) => other.writes.overlaps(attempt.writes));
    for (const other of [...world.running])
      if (other !== attempt && other.reads.overlaps(attempt.writes)) abortAttempt(other);
    if (inPlace || attempt.length === 0) return;
    attempt.phase = "writing";
    writeBackNew(attempt);
  },

  invalidate(attempt) {
    attempt.doomed = true;
    if (attempt !== world.current) abortAttempt(attempt);
  },

  validate: (attempt) => !attempt.doomed,

  undo(attempt, mark) {
    if (mark !== null) return [];
    if (attempt === world.current) switchOut(attempt);
    attempt.length = 0;
    return [];
  },
};
