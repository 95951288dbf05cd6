// Records what every thread does to the heap, in one buffer and in real-time order, for `ame audit`. Each event takes
// its place in the buffer between the steps that it reports, and each value is the one that the program really got.
import type { Transaction } from "../memory/transaction.js";
import { heap, MAX_THREADS, thread } from "./layout.js";
import { unprotected } from "./memory.js";
import { SharedTransaction, transactions } from "./transaction.js";

const OPERATIONS = ["begin", "read", "write", "tryCommit", "commit", "abort"] as const;
type Operation = (typeof OPERATIONS)[number];

/** An event is its operation, counted from 1 and written last, a transaction, an address and a value. */
const EVENT = 4;

let count: Int32Array;
let events: Float64Array;

function record(op: Operation, tx: number, address = 0, value = 0): number {
  if (count[0] * EVENT >= events.length) return 0;
  const place = Atomics.add(count, 0, 1);
  const at = place * EVENT;
  events[at + 1] = op === "begin" ? (tx = place * MAX_THREADS + thread) : tx;
  events[at + 2] = address;
  events[at + 3] = value;
  events[at] = OPERATIONS.indexOf(op) + 1;
  return tx;
}

class RecordedTransaction extends SharedTransaction {
  private id = 0;
  /** Addresses and values that the program has not been given yet. */
  private peeked: [number, number][] = [];

  override begin(fragment: Transaction | null): void {
    this.id = record("begin", 0);
    this.peeked = [];
    super.begin(fragment);
  }

  override peek(address: number): number {
    const value = super.peek(address);
    if (this.writes.find(address) < 0) this.peeked.push([address, value]);
    return value;
  }

  override confirm(): void {
    super.confirm();
    for (const [address, value] of this.peeked.splice(0)) record("read", this.id, address, value);
  }

  /** A history has no nesting, so writes are recorded only now, without those that were undone. */
  override commit(): boolean {
    const { id, writes } = this;
    this.savepoints.settle();
    for (let at = 0; at < writes.length; at++) record("write", id, writes.addresses[at], writes.values[at]);
    record("tryCommit", id);
    const committed = super.commit();
    if (committed) record("commit", id);
    return committed;
  }

  override abort(): void {
    record("abort", this.id);
    super.abort();
  }
}

/** Each unprotected access is recorded as a transaction of its own. */
export function recordInto(buffer: SharedArrayBuffer): void {
  count = new Int32Array(buffer, 0, 1);
  events = new Float64Array(buffer, 8);
  transactions.Kind = RecordedTransaction;
  transactions.history = buffer;
  const { peek, store } = unprotected;
  unprotected.peek = (address) => {
    const id = record("begin", 0);
    const value = peek(address);
    record("read", id, address, value);
    record("tryCommit", id);
    record("commit", id);
    return value;
  };
  unprotected.store = (address, value) => {
    const id = record("begin", 0);
    record("write", id, address, value);
    record("tryCommit", id);
    store(address, value);
    record("commit", id);
  };
}

interface SharedHistory {
  initial: Record<string, number>;
  events: { tx: string; op: Operation; location?: string; value?: number | string }[];
  truncated: boolean;
}

/** Starts recording up to `limit` events. The function that it gives reads them. */
export function recordSharedHistory(limit: number): () => SharedHistory {
  recordInto(new SharedArrayBuffer(8 + limit * EVENT * 8));
  return () => {
    const history: SharedHistory = { initial: {}, events: [], truncated: count[0] >= limit };
    const written = new Set<number>();
    const committing = new Set<number>();
    for (let at = 0; at < events.length && events[at] !== 0; at += EVENT) {
      const [code, id, address, number] = events.subarray(at, at + EVENT);
      const op = OPERATIONS[code - 1];
      const tx = `thread${id % MAX_THREADS}.${Math.floor(id / MAX_THREADS)}`;
      if (op !== "read" && op !== "write") {
        if (op === "tryCommit") committing.add(id);
        else committing.delete(id);
        history.events.push({ tx, op });
        continue;
      }
      const location = `heap[${address}]`;
      history.initial[location] = 0;
      if (op === "write") written.add(address);
      history.events.push({ tx, op, location, value: asJson(number) });
    }
    const tx = "final.heap";
    const reads = [...written].map((at) => ({
      tx,
      op: "read" as const,
      location: `heap[${at}]`,
      value: asJson(heap[at]),
    }));
    // The heap has final values only if no thread is at work on it.
    const isStill = committing.size === 0 && !history.truncated && Atomics.load(count, 0) === history.events.length;
    if (!isStill || reads.length === 0) return history;
    return { ...history, events: [...history.events, { tx, op: "begin" }, ...reads, { tx, op: "commit" }] };
  };
}

const asJson = (number: number): number | string => (Number.isFinite(number) ? number : String(number));
