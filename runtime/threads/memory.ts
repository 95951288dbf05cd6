// How the current code reaches the heap.
import { r } from "../memory/registers.js";
import { OUTSIDE, rare, type Transaction } from "../memory/transaction.js";
import { fence, heap } from "./layout.js";
import { anyoneWatches, dependOnHeap, noteSeen, signal, takeWatchers } from "./sleepers.js";
import { newTransaction, type Memory, type SharedTransaction } from "./transaction.js";

/** Weakly atomic: it takes no lock, so it can see a write-back half done, and no fragment counts it as a conflict. */
export const unprotected: Memory = {
  serial: -1,
  hasWritten: () => false,
  peek(address) {
    const value = heap[address];
    if (r.tracking && r.task !== null) {
      noteSeen(r.task, address, value);
      dependOnHeap();
    }
    return value;
  },
  confirm() {},
  store(address, value) {
    heap[address] = value;
    fence();
    if (anyoneWatches()) signal(takeWatchers(address));
  },
};

function join(fragment: Transaction): Memory {
  const transaction = (rare(fragment).participant = newTransaction());
  transaction.begin(fragment);
  return transaction;
}

export function memory(): Memory {
  const tx = r.tx;
  if (tx === OUTSIDE) return unprotected;
  return (tx.rare?.participant as SharedTransaction | null | undefined) ?? join(tx);
}

export function load(from: Memory, address: number): number {
  const value = from.peek(address);
  from.confirm();
  return value;
}

/** Runs a piece of the runtime in the current fragment, or else in a transaction of its own. */
export function atomically<T>(action: (within: Memory) => T): T {
  if (r.tx !== OUTSIDE) return action(memory());
  const transaction = newTransaction();
  let result: T;
  try {
    transaction.begin(null);
    result = action(transaction);
  } catch (error) {
    transaction.abort();
    throw error;
  }
  transaction.commit();
  return result;
}
