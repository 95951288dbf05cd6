// TMS, Definition 6 of "Safety of Live Transactions in Transactional Memory: TMS is Necessary and Sufficient" (Attiya,
// Gotsman, Hans, Rinetzky). (i) The history is strictly serializable. (ii) Each response has a possible past of its
// own: some of the transactions that have asked to commit, aborted or not, in a serial order that explains it. Of the
// transactions that ended before a member of the past began, the past holds exactly the committed ones.
//
// A past stays possible as time goes on, so a write needs no new one, and a read only if the last does not explain it.
// New pasts are sought as a prefix of the witness of (i) and a rearranged rest, more of it each time that fails.
import type { Candidate } from "./arrangement.js";
import { cutsFrom, SerialOrder, type Placed } from "./order.js";
import { findOrder, type Budget } from "./search.js";
import { checkSerializability } from "./serializability.js";
import type { Binding, Location, Transaction } from "./transactions.js";
import { momentsOf, type Check, type Moment } from "./verdict.js";

/** What memory holds after a possible past. */
type Past = (location: Location) => Binding;

export const checkTms: Check = (transactions, budget) => {
  const serial = checkSerializability(transactions, budget);
  if (!serial.holds) return serial;
  const visible = new VisibleTransactions(serial.order);
  const pasts = new Map<Transaction, Past>();
  for (const moment of momentsOf(transactions)) {
    const { tx, op, event } = moment;
    budget.focus = event;
    if (op === "tryCommit") {
      visible.add(tx, event);
    } else if (op === "end") {
      visible.end(tx);
      pasts.delete(tx);
    } else {
      const binding = tx.reads[moment.reads - 1]?.binding;
      if (binding && pasts.get(tx)!(binding.location) === binding) continue;
      const past = visible.findPast(moment, budget);
      if (!past) return { holds: false, event };
      pasts.set(tx, past);
    }
  }
  return serial;
};

/** The transactions that have asked to commit so far. */
class VisibleTransactions {
  private readonly order = new SerialOrder();
  /** The first `settled` of the witness are all visible. */
  private settled = 0;
  /** Every other visible transaction that has not aborted. */
  private readonly loose = new Set<Transaction>();
  /** By end. */
  private readonly aborted: Transaction[] = [];
  /** The latest begin among the first so many of the witness. */
  private readonly latestBegin = [-1];

  constructor(private readonly witness: Placed[]) {
    for (const placed of witness) {
      this.order.push(placed);
      this.latestBegin.push(Math.max(this.latestBegin.at(-1)!, placed.tx.begin));
    }
  }

  add(tx: Transaction, now: number): void {
    this.loose.add(tx);
    while (this.witness[this.settled]?.tx.tryCommit <= now) this.loose.delete(this.witness[this.settled++].tx);
  }

  end(tx: Transaction): void {
    if (!tx.committed && this.loose.delete(tx) && tx.writes.length > 0) this.aborted.push(tx);
  }

  findPast({ tx, reads: count }: Moment, budget: Budget): Past | undefined {
    const reads = tx.reads.slice(0, count);
    const isRequired = (other: Transaction): boolean => other.committed && other.end < tx.begin;
    const { order, settled } = this;
    budget.spend(reads.length + this.loose.size);
    if (![...this.loose].some(isRequired) && reads.every((read) => order.explains(read, settled))) {
      return (location) => order.holds(location, settled);
    }
    for (const cut of cutsFrom(settled)) {
      const others = [...order.slice(cut, settled).map((placed) => placed.tx), ...this.loose];
      const since = Math.max(tx.begin, this.latestBegin[cut]);
      for (let index = this.aborted.length - 1; this.aborted[index]?.end > since; index--) {
        others.push(this.aborted[index]);
      }
      const candidates = others.map((other): Candidate => ({
        tx: other,
        role: isRequired(other) ? "commit" : "optional",
        reads: other.reads,
      }));
      candidates.push({ tx, role: "observe", reads });
      // Everything required precedes `tx` in real time, so the search ends by placing it.
      const found = findOrder(candidates, (location) => order.holds(location, cut), budget, {
        exhaustive: cut === 0,
      }).order;
      if (!found) continue;
      const writes = found.flatMap((placed) => (placed.commits ? placed.tx.writes : []));
      const written = new Map(writes.map((binding) => [binding.location, binding]));
      return (location) => written.get(location) ?? order.holds(location, cut);
    }
    return undefined;
  }
}
