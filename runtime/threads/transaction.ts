// The transactions between threads, after NOrec ("NOrec: Streamlining STM by Abolishing Ownership Records", by
// Dalessandro, Spear and Scott). Writes are buffered and written back under one versioned lock. After each read the
// version is looked at, and if it has moved, everything read so far is compared by value. So every value that the
// program gets, even in an attempt that fails, belongs to one committed state.
import { machine } from "../tasks/machine.js";
import { abort, CONFLICT, r } from "../memory/registers.js";
import { IN_ATOMIC, SYNCHRONOUS, type Task } from "../tasks/task.js";
import { flushOutput } from "../tasks/effects.js";
import type { Effect, Participant, Transaction } from "../memory/transaction.js";
import { control, journal, JOURNALED, own, thread, versionAfterReads } from "./layout.js";
import { awaitToken, journalStart, lock, now, releaseToken, stableVersion, takeToken } from "./locks.js";
import { tokenIsElsewhere, unlock, writeBack } from "./locks.js";
import { ReadLog, WriteSet } from "./logs.js";
import { Savepoints } from "./savepoints.js";
import { anyoneWatches, dependOnHeap, noteSeen, signal, takeWatchers } from "./sleepers.js";

/** Reads and writes the heap, in a fragment or outside one. */
export interface Memory {
  /** Differs for each attempt at a fragment. */
  readonly serial: number;
  hasWritten(address: number): boolean;
  /** The value must not be acted on before `confirm`. */
  peek(address: number): number;
  /** Restarts the fragment unless all that it has peeked at belongs to one committed state. */
  confirm(): void;
  store(address: number, value: number): void;
}

/** A task that has lost this many times in a row runs with the token. */
const LOSSES = 4;
/** So does a fragment that has had to compare this many values again. */
const COMPARISONS = 1 << 22;
/** Milliseconds that a fragment sleeps for the token, before it lets its thread's other tasks and events run. */
const PATIENCE = 10;
/** A longer log is compared before the lock is taken, to keep others from waiting for that. */
const SHORT_LOG = 64;

const losses = new WeakMap<Task, number>();
let serials = 0;

function isOutput(effect: Effect | Task | null): boolean {
  return (effect as Effect | null)?.output === true;
}

export class SharedTransaction implements Memory, Participant {
  serial = 0;
  readonly reads = new ReadLog();
  readonly writes = new WriteSet();
  protected readonly savepoints = new Savepoints(this.writes);
  /** Null for the runtime's own transactions in unprotected code. */
  private fragment: Transaction | null = null;
  private task: Task | null = null;
  /** At this version the heap held everything in `reads`. */
  private version = 0;
  private epoch = 0;
  private hasToken = false;
  private losses = 0;
  private lost = false;
  private comparisons = 0;

  begin(fragment: Transaction | null): void {
    const task = (this.task = fragment === null ? null : r.task);
    this.fragment = fragment;
    this.serial = serials = (serials + 1) & 0x3fffffff;
    this.reads.length = this.comparisons = 0;
    this.lost = false;
    this.losses = task === null ? 0 : (losses.get(task) ?? 0);
    this.version = stableVersion();
    if (fragment === null || !this.canRunAgain(fragment)) this.takeToken(Infinity);
    else if (this.losses >= LOSSES) machine.secure();
    if (fragment !== null) dependOnHeap();
  }

  private canRunAgain(fragment: Transaction): boolean {
    const { irrevocableTime, droppedTime } = fragment.rare!;
    if (fragment.pinned || irrevocableTime >= 0 || droppedTime >= 0) return false;
    return !(this.task!.flags & SYNCHRONOUS) && !(r.stepped && (fragment as { alone?: boolean }).alone);
  }

  // This is small enough to be inlined, and passes no double to a function, which would put it in a box.
  peek(address: number): number {
    if (this.writes.mayHave(address) && this.hasWritten(address)) return this.writes.values[this.writes.find(address)];
    const at = this.reads.add(address);
    return this.reads.values[at];
  }

  hasWritten(address: number): boolean {
    if (!this.writes.mayHave(address)) return false;
    this.catchUp();
    return this.writes.find(address) >= 0;
  }

  confirm(): void {
    if (versionAfterReads() !== this.version) this.revalidate();
  }

  store(address: number, value: number): void {
    const { writes, savepoints } = this;
    this.catchUp();
    const mark = r.tx.mark;
    if (mark !== null) savepoints.cover(mark);
    const at = writes.mayHave(address) ? writes.find(address) : -1;
    if (at < 0) return writes.add(address, value);
    if (mark !== null) savepoints.keep(at, writes.values[at]);
    writes.values[at] = value;
  }

  private catchUp(): void {
    if (this.savepoints.stack.length === 0 || this.epoch === r.epoch) return;
    this.epoch = r.epoch;
    this.savepoints.settle();
  }

  private revalidate(): void {
    if (!this.isValid()) this.restart();
    this.comparisons += this.reads.length;
    if (this.comparisons > COMPARISONS && !this.hasToken) machine.secure();
  }

  private restart(): never {
    this.lost = true;
    abort(CONFLICT);
  }

  /** With the token only unprotected writes can get in between, and those are never conflicts. */
  private isValid(): boolean {
    return this.hasToken || this.compare();
  }

  private compare(): boolean {
    for (let round = 0; round < 2; round++) {
      const version = stableVersion();
      if (!this.reads.unchanged()) return false;
      if (versionAfterReads() !== version) continue;
      this.version = version;
      return true;
    }
    // Commits come faster than the log can be compared.
    const version = lock(stableVersion());
    const unchanged = this.reads.unchanged();
    unlock(version);
    if (unchanged) this.version = version;
    return unchanged;
  }

  /** False if the token did not come in time, or came too late. */
  private takeToken(patience: number): boolean {
    if (this.hasToken) return true;
    if (!takeToken(patience)) return false;
    this.hasToken = stableVersion() === this.version || this.compare();
    if (!this.hasToken) releaseToken();
    return this.hasToken;
  }

  resume(): boolean {
    this.lost = versionAfterReads() !== this.version && !this.isValid();
    return !this.lost;
  }

  secure(): void {
    if (!this.takeToken(PATIENCE)) this.restart();
  }

  commit(): boolean {
    const { fragment, writes } = this;
    if (this.savepoints.stack.length !== 0) this.savepoints.settle();
    let committed = true;
    if (fragment?.effects?.some(isOutput)) {
      // Output goes out before any thread can see the writes, so that lines come in the order of their commits.
      committed = this.takeToken(PATIENCE);
      if (committed) flushOutput(fragment);
    }
    committed &&= writes.length === 0 || this.publish();
    this.lost = !committed;
    if (committed) this.end(r.tracking && this.task !== null && (this.task.flags & IN_ATOMIC) !== 0);
    return committed;
  }

  private publish(): boolean {
    const { addresses, values, length } = this.writes;
    if (this.reads.length > SHORT_LOG && versionAfterReads() !== this.version && !this.isValid()) return false;
    let version = lock(this.version);
    while (tokenIsElsewhere()) {
      unlock(version);
      if (!awaitToken(now() + PATIENCE)) return false;
      version = lock(stableVersion());
    }
    if (version !== this.version && !this.hasToken && !this.reads.unchanged()) {
      unlock(version);
      return false;
    }
    const start = journalStart(thread, 2 * length);
    for (let at = 0; at < length; at++) {
      journal[start + 2 * at] = addresses[at];
      journal[start + 2 * at + 1] = values[at];
    }
    // From here on the commit is finished even if this thread is not.
    control[own + JOURNALED] = 2 * length;
    writeBack(thread);
    unlock((version + 2) | 0);
    if (anyoneWatches()) {
      let threads = 0;
      for (let at = 0; at < length; at++) threads |= takeWatchers(addresses[at]);
      signal(threads);
    }
    return true;
  }

  abort(): void {
    this.end(r.tracking && !this.lost);
  }

  /** `mayWait` is whether the task may be about to wait on what was read. */
  private end(mayWait: boolean): void {
    const { task, reads, writes, fragment } = this;
    if (this.hasToken) releaseToken();
    if (task !== null) {
      if (this.lost) losses.set(task, this.losses + 1);
      else if (this.losses !== 0) losses.delete(task);
      for (let at = 0; mayWait && at < reads.length; at++) noteSeen(task, reads.addresses[at], reads.values[at]);
    }
    if (fragment !== null) fragment.rare!.participant = null;
    this.hasToken = false;
    this.task = this.fragment = null;
    if (reads.isLong || writes.isLong) return;
    writes.truncate(0);
    if (this.savepoints.stack.length !== 0) this.savepoints.stack.length = 0;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    spare = this;
  }
}

/** A recording of the history puts its own kind here, and the buffer that workers are to record in. */
export const transactions = { Kind: SharedTransaction, history: null as SharedArrayBuffer | null };

let spare: SharedTransaction | null = null;

export function newTransaction(): SharedTransaction {
  const result = spare ?? new transactions.Kind();
  spare = null;
  return result;
}
