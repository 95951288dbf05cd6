import type { Placed } from "./order.js";
import type { Budget } from "./search.js";
import type { Transaction } from "./transactions.js";

/** A witness, or the index of an event that nothing justifies. */
export type Verdict = { holds: true; order: Placed[] } | { holds: false; event: number };

export type Check = (transactions: Transaction[], budget: Budget) => Verdict;

export interface Moment {
  event: number;
  tx: Transaction;
  op: "begin" | "read" | "tryCommit" | "end";
  /** How many of the transaction's `reads` have happened, this one included. */
  reads: number;
}

/** The events that can change a verdict, in order. */
export function momentsOf(transactions: Transaction[]): Moment[] {
  const moments: Moment[] = [];
  for (const tx of transactions) {
    const reads = tx.reads.length;
    moments.push({ event: tx.begin, tx, op: "begin", reads: 0 });
    tx.reads.forEach(({ event }, index) => moments.push({ event, tx, op: "read", reads: index + 1 }));
    if (tx.tryCommit < Infinity) moments.push({ event: tx.tryCommit, tx, op: "tryCommit", reads });
    if (tx.end < Infinity) moments.push({ event: tx.end, tx, op: "end", reads });
  }
  return moments.sort((a, b) => a.event - b.event);
}
