// Turns what the runtime's monitor sees into a history. Every value is read from memory, never worked out, so that a
// fault in a mode shows in the audit.
//
// Each attempt at a fragment is a transaction. So is each stretch of unprotected code that nothing interrupted.
import { r } from "../../runtime/memory/registers.js";
import { ALL, KEYS, OUTSIDE, type Mark } from "../../runtime/memory/transaction.js";
import type { Monitor } from "../../runtime/tasks/monitor.js";
import { world } from "../../runtime/stepped/world.js";
import type { HistoryEvent } from "./format.js";
import { ABSENT, bufferOf, isListed, isShared, isSized, isVariable, keysOf, valueAt } from "./values.js";

/** Taken early, since a replay swaps the global for its own. */
const { queueMicrotask } = globalThis;

export interface Place {
  target: object;
  key: unknown;
  initial: unknown;
  /** What compiled code or the runtime last put there. Any other value is the work of uncompiled code. */
  left: unknown;
  /** The only transaction that has used it, if there is just one. */
  soleUser: Attempt | undefined;
  /** False for state that the runtime or another thread changes. */
  recorded: boolean;
}

export interface Attempt {
  name: string;
  unprotected: boolean;
  aborted?: boolean;
  accesses: Entry[];
  /** What it last read or wrote at each place. */
  latest: Map<Place, unknown>;
}

export interface Entry {
  tx: Attempt;
  op: HistoryEvent["op"];
  place?: Place;
  value?: unknown;
  site?: string;
  /** The innermost `atomic` block that it was in. */
  mark?: Mark | null;
  dropped?: boolean;
}

/** A write is announced before it is made, so its value is taken later. */
interface OpenWrite {
  before: unknown;
  /** It is recorded even if it changes nothing. */
  certain: boolean;
  site: string;
}

export class Recorder implements Partial<Monitor> {
  readonly entries: Entry[] = [];
  private readonly places = new WeakMap<object, Map<unknown, Place>>();
  private readonly attempts = new WeakMap<object, Attempt>();
  /** By task. Transactions beneath native frames have none, and may nest. */
  private readonly running = new Map<object | null, Attempt[]>();
  /** Objects that change in ways that are not seen. */
  private readonly unseen = new WeakSet<object>();
  /** The first view that each buffer was used through. */
  private readonly views = new WeakMap<object, object>();
  private count = 0;

  // The stretch of code that is running without interruption.
  private current: Attempt | undefined;
  private mark: Mark | null = null;
  private readonly openWrites = new Map<Place, OpenWrite>();
  private readonly writtenWhole = new Map<object, OpenWrite>();
  private readonly readWhole = new Set<object>();

  constructor(
    private readonly limit: number,
    private readonly onFull: () => void,
  ) {}

  begin(task: object | null): void {
    this.pause();
    const tx = this.newAttempt(false);
    this.attempts.set(world.current!, tx);
    this.running.set(task, [...(this.running.get(task) ?? []), tx]);
  }

  read(target: object, key: unknown): void {
    const tx = this.enter();
    this.noteView(target);
    if (key === ALL) {
      if (!this.readWhole.has(target)) for (const each of keysOf(target)) this.read(target, each);
      return void this.readWhole.add(target);
    }
    const place = this.placeOf(target, key, tx);
    this.settle(place);
    const value = valueAt(target, key);
    if (tx.latest.has(place) && Object.is(tx.latest.get(place), value)) return;
    this.access({ tx, op: "read", place, value, site: r.site, mark: r.tx.mark });
  }

  write(target: object, key: unknown): void {
    // The property or entry that comes or goes is recorded, but not the set of keys or the size, which follow from it.
    if (key === KEYS) return;
    const certain = key !== ALL && !(key === "size" && isSized(target));
    const tx = this.enter();
    this.noteView(target);
    const write = { before: ABSENT, certain: false, site: r.site };
    const keys = key !== ALL ? [key] : this.writtenWhole.has(target) ? [] : keysOf(target);
    for (const each of keys) {
      const place = this.placeOf(target, each, tx);
      this.settle(place);
      this.openWrites.set(place, { ...write, before: valueAt(target, each), certain });
    }
    if (key === ALL) this.writtenWhole.set(target, write);
  }

  initialize(variable: object): void {
    this.write(variable, "v");
  }

  announce(target: object, key: unknown): void {
    if (key === ALL) this.unseen.add(target);
    else this.placeOf(target, key, undefined).recorded = false;
  }

  /** Whether all the writes to a place are in the recording. */
  isRecorded({ recorded, target }: Place): boolean {
    return recorded && !this.unseen.has(target);
  }

  pause(): void {
    const tx = this.current;
    if (!tx) return;
    this.settleAll();
    if (tx.unprotected) this.entries.push({ tx, op: "tryCommit" }, { tx, op: "commit" });
    this.current = undefined;
    if (this.entries.length > this.limit) this.onFull();
  }

  /** A history has no nesting, so the writes of a block that is undone are struck out, with the reads of them. */
  undo(_: unknown, mark: Mark): void {
    const tx = this.attempts.get(r.tx)!;
    let from = tx.accesses.length;
    while (from > 0 && isWithin(tx.accesses[from - 1].mark!, mark)) from--;
    const undone = new Set<Place>();
    for (const entry of tx.accesses.slice(from)) {
      if (entry.op === "write" && !entry.dropped) undone.add(entry.place!);
      entry.dropped ||= undone.has(entry.place!);
    }
    for (const place of undone) tx.latest.delete(place);
    undone.forEach(restored);
    // An object that the block created keeps its contents if it is thrown.
    const kept = [...undone].filter((it) => it.soleUser === tx && !Object.is(it.initial, valueAt(it.target, it.key)));
    for (const place of kept) {
      this.access({ tx, op: "write", place, value: valueAt(place.target, place.key), site: r.site, mark: mark.parent });
    }
  }

  tryCommit(task: object | null): void {
    this.pause();
    this.entries.push({ tx: this.running.get(task)!.at(-1)!, op: "tryCommit" });
  }

  commit(task: object | null): void {
    this.end(task, "commit");
  }

  abort(task: object | null): void {
    if (this.current === this.running.get(task)!.at(-1)) {
      // Its writes have been undone already, so their values are gone.
      this.openWrites.clear();
      this.writtenWhole.clear();
      this.pause();
    }
    for (const { op, place } of this.running.get(task)!.at(-1)!.accesses) if (op === "write") restored(place!);
    this.end(task, "abort");
  }

  restore(_: unknown, target: object, key: unknown): void {
    const places = this.places.get(target);
    if (places?.has(key)) restored(places.get(key)!);
    else if (key !== KEYS) places?.forEach(restored);
  }

  /** What these places hold now, but for those where that is no committed transaction's doing. */
  finalValues(places: Iterable<Place>): Map<Place, unknown> {
    const unsettled = new Set([...this.running.values()].flat().flatMap((tx) => tx.accesses.map(({ place }) => place)));
    // An object that an aborted attempt made is not cleaned up, and its variables are declared again.
    const lasting = new Set<Place | undefined>();
    for (const { tx, place } of this.entries) if (!tx.aborted) lasting.add(place);
    const values = new Map<Place, unknown>();
    for (const place of places) {
      const { target, key } = place;
      if (unsettled.has(place) || !lasting.has(place) || world.writing.some((it) => it.writes.has(target, key)))
        continue;
      if (Object.is(valueAt(target, key), place.left)) values.set(place, place.left);
    }
    return values;
  }

  /** A write through one view of a buffer changes the others. */
  private noteView(target: object): void {
    const buffer = bufferOf(target);
    if (buffer === undefined) return;
    const first = this.views.get(buffer);
    if (first === undefined) this.views.set(buffer, target);
    else if (first !== target) this.unseen.add(first).add(target);
  }

  private end(task: object | null, op: "commit" | "abort"): void {
    const stack = this.running.get(task)!;
    const tx = stack.pop()!;
    if (stack.length === 0) this.running.delete(task);
    this.entries.push({ tx, op });
    tx.aborted = op === "abort";
    tx.accesses = [];
    tx.latest.clear();
  }

  private newAttempt(unprotected: boolean): Attempt {
    const tx = { name: `${unprotected ? "U" : "T"}${++this.count}`, unprotected, accesses: [], latest: new Map() };
    this.entries.push({ tx, op: "begin" });
    return tx;
  }

  private enter(): Attempt {
    const outside = r.tx === OUTSIDE;
    const attempt = this.attempts.get(r.tx);
    const full = this.entries.length > this.limit;
    if (this.mark !== r.tx.mark) this.settleAll();
    this.mark = r.tx.mark;
    if (this.current && !full && (outside ? this.current.unprotected : this.current === attempt)) return this.current;
    this.pause();
    // The runtime does not see a callback return.
    if (outside && r.task === null) queueMicrotask(() => this.pause());
    return (this.current = attempt ?? this.newAttempt(true));
  }

  private placeOf(target: object, key: unknown, user: Attempt | undefined): Place {
    let places = this.places.get(target);
    if (!places) this.places.set(target, (places = new Map()));
    let place = places.get(key);
    if (!place || isRedeclared(place)) {
      // Before a write to a whole object all its places are listed, so one that turns up afterwards is new.
      const initial = this.writtenWhole.has(target) && isListed(target, key) ? ABSENT : valueAt(target, key);
      places.set(key, (place = { target, key, initial, left: initial, soleUser: user, recorded: !isShared(target) }));
    }
    if (place.soleUser !== user) place.soleUser = undefined;
    return place;
  }

  private settleAll(): void {
    for (const target of this.writtenWhole.keys()) {
      for (const key of keysOf(target)) this.placeOf(target, key, this.current);
      for (const place of this.places.get(target)?.values() ?? []) this.settle(place);
    }
    for (const place of this.openWrites.keys()) this.settle(place);
    for (const set of [this.openWrites, this.writtenWhole, this.readWhole]) if (set.size > 0) set.clear();
  }

  private settle(place: Place): void {
    const write = this.openWrites.get(place) ?? this.writtenWhole.get(place.target);
    if (!write) return;
    const value = valueAt(place.target, place.key);
    if (!write.certain && Object.is(value, write.before)) return;
    this.access({ tx: this.current!, op: "write", place, value, site: write.site, mark: this.mark });
    this.openWrites.set(place, { ...write, before: value, certain: false });
  }

  private access(entry: Entry): void {
    if (entry.op === "write") entry.place!.left = entry.value;
    this.entries.push(entry);
    entry.tx.accesses.push(entry);
    entry.tx.latest.set(entry.place!, entry.value);
  }
}

function restored(place: Place): void {
  place.left = valueAt(place.target, place.key);
}

/** A top level that starts again runs its declarations again, and those are not announced. */
function isRedeclared({ target, key, initial, soleUser }: Place): boolean {
  return soleUser?.aborted === true && isVariable(target) && !Object.is(valueAt(target, key), initial);
}

function isWithin(inner: Mark | null, outer: Mark): boolean {
  while (inner !== null && inner !== outer) inner = inner.parent;
  return inner !== null;
}
