// Judges a history by three conditions, each of which implies the next: opacity, TMS, strict serializability.
import { checkShape, type History, type HistoryEvent } from "./format.js";
import { checkOpacity } from "./opacity.js";
import { Budget, BudgetSpent } from "./search.js";
import { checkSerializability } from "./serializability.js";
import { checkTms } from "./tms.js";
import { groupTransactions, type Location, type Transaction } from "./transactions.js";
import type { Check, Verdict } from "./verdict.js";

export type Condition = "strictlySerializable" | "opaque" | "tms";

export interface Evidence {
  /** When the condition holds: transactions in a serial order. Only that of opacity has uncommitted ones in it. */
  order?: string[];
  /** When it does not: the read, or other event, that nothing justifies. `event` is its index. */
  unjustified?: HistoryEvent & { event: number };
}

export interface Audit extends Record<Condition, boolean | "unknown"> {
  evidence: Record<Condition, Evidence>;
  /** The verdicts are about only the start of a run. */
  truncated: boolean;
  counts: { events: number; transactions: number; committed: number; aborted: number };
}

interface AuditOptions {
  /** The bound on each search. The default grows with the history. */
  maxSteps?: number;
}

/** Takes parsed JSON, and throws `MalformedHistory` if that is no history. */
export function audit(json: unknown, options: AuditOptions = {}): Audit {
  const history = checkShape(json);
  const transactions = groupTransactions(history);
  const events = history.events.length;
  const decide = (check: Check): Verdict | undefined =>
    decideWithin(check, transactions, events, options.maxSteps ?? 5_000_000 + 50 * events);

  let opaque = decide(checkOpacity);
  let serializable: Verdict | undefined;
  let tms: Verdict | undefined;
  if (opaque?.holds) {
    const order = opaque.order.filter(({ tx, commits }) => tx.committed || commits);
    serializable = tms = { holds: true, order };
  } else {
    serializable = decide(checkSerializability);
    tms = serializable?.holds === false ? serializable : decide(checkTms);
    if (tms?.holds) serializable ??= tms;
    else opaque ??= tms;
  }

  const committed = transactions.filter((tx) => tx.committed).length;
  const aborted = transactions.filter((tx) => tx.end < Infinity).length - committed;
  return {
    strictlySerializable: serializable?.holds ?? "unknown",
    opaque: opaque?.holds ?? "unknown",
    tms: tms?.holds ?? "unknown",
    evidence: {
      strictlySerializable: evidenceOf(serializable, history),
      opaque: evidenceOf(opaque, history),
      tms: evidenceOf(tms, history),
    },
    truncated: history.truncated === true,
    counts: { events, transactions: transactions.length, committed, aborted },
  };
}

/**
 * Refuting takes an exhaustive search, which is costly where many transactions overlap. But a history fails if its
 * restriction to a few locations does, so before spending the whole budget, try those where the search got stuck.
 */
function decideWithin(check: Check, all: Transaction[], events: number, maxSteps: number): Verdict | undefined {
  const attempt = (transactions: Transaction[], budget: Budget): Verdict | undefined => {
    try {
      return check(transactions, budget);
    } catch (error) {
      if (error instanceof BudgetSpent) return undefined;
      throw error;
    }
  };
  const shortSteps = Math.min(maxSteps, 100_000 + 5 * events);
  for (const steps of new Set([shortSteps, maxSteps])) {
    const budget = new Budget(steps);
    const verdict = attempt(all, budget);
    if (verdict) return verdict;
    for (const locations of suspects(all, budget.focus)) {
      const partial = attempt(restrict(all, locations), new Budget(steps));
      if (partial?.holds === false) return partial;
    }
  }
  return undefined;
}

function suspects(transactions: Transaction[], event: number): Set<Location>[] {
  const tx = transactions.find(({ end, reads }) => end === event || reads.some((read) => read.event === event));
  if (!tx) return [];
  const reads = tx.reads.filter((read) => read.event <= event).map((read) => read.binding.location);
  const used = new Set([...reads, ...tx.writes.map((binding) => binding.location)]);
  return used.size > 1 ? [new Set(reads.slice(-1)), used] : [used];
}

function restrict(transactions: Transaction[], locations: Set<Location>): Transaction[] {
  return transactions.flatMap((tx) => {
    const reads = tx.reads.filter(({ binding }) => locations.has(binding.location));
    const writes = tx.writes.filter((binding) => locations.has(binding.location));
    return reads.length + writes.length > 0 ? [{ ...tx, reads, writes }] : [];
  });
}

function evidenceOf(verdict: Verdict | undefined, { events }: History): Evidence {
  if (!verdict) return {};
  if (verdict.holds) return { order: verdict.order.map(({ tx }) => tx.name) };
  const { tx, op, location, value, site } = events[verdict.event];
  return { unjustified: { event: verdict.event, tx, op, location, value, site } };
}
