// The undo log. Writes go in place, and nested transactions are marks in the log.
import type { Site } from "../base/values.js";
import { newSince } from "./births.js";
import { boundary } from "./boundary.js";
import { maskOf } from "./masks.js";
import { r } from "./registers.js";
import { supervisor } from "./supervisor.js";
import { ENTRY, KEYS, OUTSIDE, rare, type Mark, type Slot, type Transaction } from "./transaction.js";
import { isWaitedOn } from "./waiters.js";

let clock = 2;

export function tick(): number {
  // The odd times are left for fragments, which get one only if they come to stamp objects.
  return (clock += 2);
}

export function inFragment(): boolean {
  return r.tx !== OUTSIDE;
}

export function append(tx: Transaction, slot: Slot, target: object, key: unknown, state: unknown): void {
  const { log, length } = tx;
  log[length] = slot;
  log[length + 1] = target;
  log[length + 2] = key;
  log[length + 3] = state;
  tx.length = length + ENTRY;
}

/** Comes just before a write: `slot.swap(target, key, state)` undoes it, and readers of the location are woken. */
export function change(slot: Slot, target: object, key: unknown, state: unknown): void {
  const { tx, watch } = r;
  if (watch >= 0 && ((watch & maskOf(key)) === 0 || !(slot.structural || isWaitedOn(target, key)))) return;
  if (tx.length < tx.limit) append(tx, slot, target, key, state);
  else supervisor.write(slot, target, key, state);
}

export const TOUCH: Slot = { swap() {}, whole: true, structural: false };

/** A write that another entry undoes, or that nothing can. */
export function touch(target: object, key: unknown): void {
  change(TOUCH, target, key, undefined);
}

/** Writes after this are logged even if their location already is. */
export function newEpoch(): void {
  r.epoch++;
  const { rare, mark } = r.tx;
  r.since = rare?.age && !r.stepped && supervisor.guard === null ? (mark?.start ?? rare.age.fragment.start) : 0;
}

export function pushMark(site: Site, catching: boolean, onYield: string | null, outermost: boolean): Mark {
  const { mark: parent, length, effects, births } = r.tx;
  const time = tick();
  const mark = (r.tx.mark = {
    watch: r.watch,
    failed: false,
    parent,
    site,
    start: time,
    time,
    length,
    effects: effects?.length ?? 0,
    births,
    catching,
    onYield,
    outermost,
  });
  r.watch = -1;
  newEpoch();
  return mark;
}

/** Closes the nested transaction, and any inside it. What they did is now the enclosing one's. */
export function popMark(mark: Mark): void {
  r.tx.mark = mark.parent;
  r.watch = mark.watch | r.alwaysWatch;
  newEpoch();
}

/** A yield that was let through an `atomic` block has committed its mark away. */
export function isOpen(mark: Mark): boolean {
  let open = r.tx.mark;
  while (open !== null && open !== mark) open = open.parent;
  return open !== null;
}

export function swapEntry(log: unknown[], at: number): void {
  boundary?.restores(log[at + 1] as object, log[at + 2]);
  log[at + 3] = (log[at] as Slot).swap(log[at + 1] as never, log[at + 2] as never, log[at + 3] as never);
}

/** While entries are being undone, a slot may leave work to be done once, after the last. */
export const undoing = { active: false, finish: null as (() => void) | null };

/** Undoes the entries from `length` on. */
export function truncate(tx: Transaction, length: number): void {
  if (tx.length <= length) return;
  // A swap can reach a setter or a trap in compiled code, whose writes must not land in this log.
  const { tx: current, aborting } = r;
  r.tx = OUTSIDE;
  r.aborting = false;
  undoing.active = true;
  while (tx.length > length) swapEntry(tx.log, (tx.length -= ENTRY));
  undoing.active = false;
  undoing.finish?.();
  undoing.finish = null;
  r.tx = current;
  r.aborting = aborting;
}

/** Keeps the undo to `mark` away from a thrown value, and from the objects created since, which it may refer to. */
export function spareThrown(tx: Transaction, mark: Mark, value: unknown): void {
  if (tx.length === mark.length) return;
  const isNew = newSince(tx, mark);
  const log = tx.log;
  const kept: unknown[] = [];
  const undone: unknown[] = [];
  for (let at = mark.length; at < tx.length; at += ENTRY) {
    if (isNew(log[at + 1] as object)) log[at] = TOUCH;
    (log[at + 1] === value ? kept : undone).push(log[at], log[at + 1], log[at + 2], log[at + 3]);
  }
  // The value may be older, or made by the engine. Its writes pass to the enclosing transaction, which can undo them.
  if (kept.length === 0) return;
  kept.concat(undone).forEach((item, at) => (log[mark.length + at] = item));
  mark.length += kept.length;
}

export function forEachWrite(tx: Transaction, from: number, visit: (target: object, key: unknown) => void): void {
  const log = tx.log;
  for (let at = from; at < tx.length; at += ENTRY) {
    visit(log[at + 1] as object, log[at + 2]);
    if ((log[at] as Slot).structural) visit(log[at + 1] as object, KEYS);
  }
}

/** Makes a rollback past this point warn. */
export function noteUncompiled(site: Site): void {
  (rare(r.tx).uncompiled ??= new Map()).set(site, tick());
}
