import { append, forEachWrite, newEpoch, tick, TOUCH } from "./log.js";
import { supervisor } from "./supervisor.js";
import { ENTRY, rare, type Mark, type Slot, type Transaction } from "./transaction.js";

export const FIRST_COMPACTION = ENTRY << 14;
/** A log with more entries than this is dropped, and its fragment can then only commit. */
export const LOG_LIMIT = 1 << 20;

/** Drops the entries that undoing, at any open mark, can do without. */
export function compact(tx: Transaction, isNew?: (mark: Mark | null, object: object) => boolean): void {
  const marks: Mark[] = [];
  for (let mark = tx.mark; mark !== null; mark = mark.parent) marks.push(mark);
  const { log, length } = tx;
  let mark: Mark | null = null;
  let kept = new Map<object, Map<unknown, Slot>>();
  let last: object | undefined;
  let slots: Map<unknown, Slot> | undefined;
  tx.length = 0;
  for (let at = 0; ; at += ENTRY) {
    while (marks.at(-1)?.length === at) {
      mark = marks.pop()!;
      mark.length = tx.length;
      kept = new Map();
      last = undefined;
    }
    if (at === length) break;
    const slot = log[at] as Slot;
    const target = log[at + 1] as object;
    const key = log[at + 2];
    if (target !== last) slots = kept.get((last = target));
    if (slots === undefined) {
      if (isNew?.(mark, target)) continue;
      kept.set(target, (slots = new Map()));
    }
    if (slot.whole) {
      const earlier = slots.get(key);
      if (earlier === slot || (earlier !== undefined && slot === TOUCH)) continue;
      slots.set(key, slot);
    }
    append(tx, slot, target, key, log[at + 3]);
  }
  log.fill(undefined, tx.length, length);
}

/** Keeps a long fragment's memory in proportion to the old locations it wrote. */
export function makeRoom(tx: Transaction, publish: (target: object, key: unknown) => void): void {
  compact(tx, supervisor.stampBirths?.(tx));
  if (tx.length > FIRST_COMPACTION / 4) rare(tx).growing = true;
  if (tx.length > LOG_LIMIT * ENTRY) {
    supervisor.secure();
    forEachWrite(tx, 0, publish);
    tx.log = tx.log.slice(0, tx.room);
    tx.length = 0;
    for (let mark = tx.mark; mark !== null; mark = mark.parent) mark.length = 0;
    rare(tx).droppedTime = tick();
    newEpoch();
  }
  tx.compactAt = Math.min(Math.max(FIRST_COMPACTION, tx.length * 2), LOG_LIMIT * ENTRY * 1.25);
}
