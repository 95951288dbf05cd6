// Inverses pile up in a long fragment. Once those of one object have cost about as much as a copy of it, the copy is
// logged in their place, and covers all that follows.
import { r } from "../memory/registers.js";
import { touch } from "../memory/log.js";
import { ALL } from "../memory/transaction.js";

/** Copying this many elements costs about as much as one log entry. */
const ELEMENTS_PER_ENTRY = 16;
/** Accounts keep their objects alive, so there are never more than this. */
const ACCOUNTS = 1 << 14;

/**
 * Whether a change to `target` from index `start` on needs no entry of its own. `copyFrom` has to log everything from
 * the index that it is given.
 */
export function isCovered<T extends object>(
  target: T,
  start: number,
  size: number,
  copyFrom: (target: T, from: number) => void,
): boolean {
  const state = r.tx.rare;
  if (!state?.growing) return false;
  const accounts = (state.accounts ??= new Map());
  let account = accounts.get(target);
  if (account?.epoch !== r.epoch) {
    // Most empty collections are new, and get only a few changes.
    if (size === 0) return false;
    if (accounts.size >= ACCOUNTS) accounts.clear();
    accounts.set(target, (account = { epoch: r.epoch, entries: 0, from: Infinity }));
  }
  if (start < account.from) {
    const from = Math.max(0, size - ELEMENTS_PER_ENTRY * account.entries++);
    // An inverse may move elements into the part that was covered.
    account.from = Infinity;
    if (start < from || account.entries === 1) return false;
    copyFrom(target, from);
    account.from = from;
  } else if (r.stepped) touch(target, ALL);
  return true;
}
