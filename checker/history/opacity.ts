// Opacity of every prefix: at each moment all transactions, aborted and running ones too, have one serial order that
// respects real time and explains every read. One that is trying to commit may count as committed or not.
//
// A witness is kept from each prefix to the next, and most events leave it valid. When one does not, only the end of
// the order is rearranged, and more of it each time that fails.
import type { Candidate, Role } from "./arrangement.js";
import { cutsFrom, SerialOrder } from "./order.js";
import { findOrder, type Budget } from "./search.js";
import type { Transaction } from "./transactions.js";
import { momentsOf, type Check, type Moment } from "./verdict.js";

export const checkOpacity: Check = (transactions, budget) => {
  const order = new SerialOrder();
  for (const moment of momentsOf(transactions)) {
    budget.focus = moment.event;
    if (moment.op === "begin") order.push({ tx: moment.tx, commits: false });
    else if (moment.op === "tryCommit") anticipate(order, moment.tx);
    else if (!survives(order, moment) && !repair(order, moment, budget)) return { holds: false, event: moment.event };
  }
  return { holds: true, order: order.slice() };
};

/** Others may read from a transaction before its commit is reported, so count it as committed as soon as can be. */
function anticipate(order: SerialOrder, tx: Transaction): void {
  if (!tx.committed || tx.writes.length === 0 || !tx.reads.every((read) => order.explains(read, order.length))) return;
  order.remove(tx);
  order.push({ tx, commits: true });
}

function survives(order: SerialOrder, { tx, op, reads }: Moment): boolean {
  if (op === "read") return order.explains(tx.reads[reads - 1], order.positionOf(tx)!);
  return tx.writes.length === 0 || order.commits(tx) === tx.committed;
}

function repair(order: SerialOrder, { tx, event }: Moment, budget: Budget): boolean {
  const moved = candidateAt(tx, event);
  let start = order.positionOf(tx)!;
  if (!order.commits(tx)) {
    order.remove(tx);
    start = order.length;
    budget.spend(moved.reads.length);
    if (moved.reads.every((read) => order.explains(read, start))) {
      order.push({ tx, commits: moved.role === "commit" });
      return true;
    }
  }
  for (const cut of cutsFrom(start)) {
    const others = order.slice(cut).filter((placed) => placed.tx !== tx);
    const candidates = [moved, ...others.map((placed) => candidateAt(placed.tx, event))];
    const found = findOrder(candidates, (location) => order.holds(location, cut), budget, {
      exhaustive: cut === 0,
    }).order;
    if (!found) continue;
    order.truncate(cut);
    for (const placed of found) order.push(placed);
    return true;
  }
  return false;
}

function candidateAt(tx: Transaction, now: number): Candidate {
  let role: Role = tx.tryCommit <= now ? "either" : "observe";
  if (tx.end <= now) role = tx.committed ? "commit" : "observe";
  return { tx, role, reads: tx.end <= now ? tx.reads : tx.reads.filter(({ event }) => event <= now) };
}
