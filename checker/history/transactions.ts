// Groups a history's events into transactions, the form that the checks work on.
import { isRecord, MalformedHistory, type History, type HistoryEvent } from "./format.js";

export interface Location {
  /** What it holds before any write. A location that `initial` leaves out holds a value that no read gives. */
  initial: Binding;
}

/** "This location holds this value". There is one object for each such pair, so identity is equality. */
export interface Binding {
  location: Location;
}

export interface Read {
  binding: Binding;
  event: number;
}

/** Times are indices of events, and `Infinity` for what never happens. */
export interface Transaction {
  name: string;
  begin: number;
  tryCommit: number;
  end: number;
  committed: boolean;
  /** What it needs of the state it starts in. Reads that its own writes and earlier reads explain are left out. */
  reads: Read[];
  /** Its last write to each location. */
  writes: Binding[];
}

/** A transaction that has not ended, with the latest value it has written or seen at each location. */
interface Open {
  written: Map<Location, Binding>;
  seen: Map<Location, Binding>;
}

/** The transactions, in the order they began. */
export function groupTransactions({ initial, events }: History): Transaction[] {
  const bindings = new Bindings(initial);
  const transactions = new Map<string, Transaction>();
  const open = new Map<Transaction, Open>();

  events.forEach((event, index) => {
    const name = String(event.tx);
    let tx = transactions.get(name);
    checkOrder(event, index, tx);
    if (!tx) {
      tx = { name, begin: index, tryCommit: Infinity, end: Infinity, committed: false, reads: [], writes: [] };
      transactions.set(name, tx);
      open.set(tx, { written: new Map(), seen: new Map() });
      return;
    }
    const { written, seen } = open.get(tx)!;
    if (event.op === "write") {
      const binding = bindings.of(event, index);
      written.set(binding.location, binding);
    } else if (event.op === "read") {
      const binding = bindings.of(event, index);
      const { location } = binding;
      if (written.has(location)) {
        // No state explains a read that misses the transaction's own write, so it needs a binding that never holds.
        if (written.get(location) !== binding) tx.reads.push({ binding: { location }, event: index });
      } else if (seen.get(location) !== binding) {
        seen.set(location, binding);
        tx.reads.push({ binding, event: index });
      }
    } else {
      if (event.op !== "abort" && tx.tryCommit === Infinity) {
        tx.tryCommit = index;
        tx.writes = [...written.values()];
      }
      if (event.op === "tryCommit") return;
      tx.end = index;
      tx.committed = event.op === "commit";
      open.delete(tx);
    }
  });
  return [...transactions.values()];
}

function checkOrder({ tx: name, op }: HistoryEvent, index: number, tx: Transaction | undefined): void {
  const fail = (cause: string, help: string): never => {
    throw new MalformedHistory(`(${op} of ${name}) ${cause}`, help, index);
  };
  const rename = "Give each attempt at a transaction a name of its own.";
  if (!tx) {
    if (op !== "begin") fail(`comes before ${name} has begun.`, `Put a "begin" for ${name} before it.`);
  } else if (tx.end < index) {
    fail(`comes after ${name} ${tx.committed ? "committed" : "aborted"}, at events[${tx.end}].`, rename);
  } else if (op === "begin") {
    fail(`repeats the begin at events[${tx.begin}].`, rename);
  } else if (tx.tryCommit < index && op !== "commit" && op !== "abort") {
    fail(`comes after the tryCommit at events[${tx.tryCommit}].`, 'Only "commit" or "abort" may follow "tryCommit".');
  }
}

class Bindings {
  private readonly locations = new Map<string, { location: Location; values: Map<string, Binding> }>();

  constructor(private readonly initial: Record<string, unknown>) {}

  of({ tx, op, location: name, value }: HistoryEvent, index: number): Binding {
    let entry = this.locations.get(name!);
    if (!entry) {
      const declared = Object.hasOwn(this.initial, name!);
      if (!declared && op === "read") {
        const cause = `(read of ${tx}) reads ${name}, which has no initial value and has not been written.`;
        throw new MalformedHistory(cause, `Add ${JSON.stringify(name)} to "initial".`, index);
      }
      const location = {} as Location;
      location.initial = { location };
      entry = { location, values: new Map() };
      if (declared) entry.values.set(canonical(this.initial[name!], index), location.initial);
      this.locations.set(name!, entry);
    }
    const key = canonical(value, index);
    let binding = entry.values.get(key);
    if (!binding) entry.values.set(key, (binding = { location: entry.location }));
    return binding;
  }
}

const MAX_DEPTH = 200;

/** Equal for values that are equal as JSON, whatever the order of their keys. */
function canonical(value: unknown, event: number, depth = 0): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (depth > MAX_DEPTH) {
    const help = "Record a name or a hash in its place.";
    throw new MalformedHistory(`uses a value nested more than ${MAX_DEPTH} deep.`, help, event);
  }
  const inner = (item: unknown): string => canonical(item, event, depth + 1);
  if (!isRecord(value)) return `[${(value as unknown[]).map(inner)}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${inner(value[key])}`)}}`;
}
