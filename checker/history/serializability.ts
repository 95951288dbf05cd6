// Strict serializability: the committed transactions, with any of those still trying to commit, have a serial order
// that respects real time. It promises nothing about what aborted and running transactions see.
import type { Candidate } from "./arrangement.js";
import { findOrder } from "./search.js";
import type { Check } from "./verdict.js";

export const checkSerializability: Check = (transactions, budget) => {
  const candidates = transactions
    .filter((tx) => tx.committed || (tx.end === Infinity && tx.writes.length > 0))
    .map((tx): Candidate => ({ tx, role: tx.committed ? "commit" : "optional", reads: tx.reads }));
  const { order, stuck } = findOrder(candidates, (location) => location.initial, budget, {
    exhaustive: true,
    onStuck: (read) => (budget.focus = read.event),
  });
  return order ? { holds: true, order } : { holds: false, event: stuck!.event };
};
