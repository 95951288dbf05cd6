// The bookkeeping of `scope`, `race` and `withTimeout`. It changes only outside fragments, as a task's own state does.
import { ameError } from "../base/errors.js";
import { host } from "../base/host.js";
import { isObject, type Site } from "../base/values.js";
import { callable } from "../builtins/calls.js";
import { born } from "../memory/births.js";
import { read } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { INTEREST, type Interest } from "../memory/waiters.js";
import { hold } from "../tasks/effects.js";
import { continuation } from "../tasks/frames.js";
import { deliverCancellation } from "../tasks/lifecycle.js";
import { schedule } from "../tasks/loop.js";
import { machine } from "../tasks/machine.js";
import { afterMicrotasks, tracePromises } from "../tasks/rejections.js";
import { CANCEL_PENDING, extras, ownSite, SHIELDED, Task, UNPROTECTED, UNWINDING } from "../tasks/task.js";
import { Branch } from "./branch.js";
import { Deadline } from "./deadline.js";

/** A result may pass through a few calls and scopes on its way, but a branch that loops over them must not hold on. */
const MOST_RENEWALS = 8;

export class Scope implements Interest {
  readonly site: Site = ownSite("ame-lang/std");
  readonly caller = r.task!;
  readonly branches: Branch[];
  winner: Branch | null = null;
  /** There is a winner, or it has been stopped. */
  closed = false;
  ended = false;
  /** Why it was stopped. */
  stopped: { reason: unknown } | null = null;
  /** The caller has been cancelled, and has not been told. */
  interrupted = false;
  /** The branch whose committed result is on its way here, until which no other may finish. */
  holder: Branch | null = null;
  holds = 0;
  /** A branch that has to wait for that, and the calls of `stop` that do. */
  next: Branch | null = null;
  stops: [reason: unknown, forTasks: unknown][] = [];
  /** How often the holder has held on since. */
  renewals = 0;
  /** The enclosing scopes that it holds for its caller. */
  held: Branch[] = [];
  deadline: Deadline | null = null;
  signal: AbortSignal | null = null;
  #stopTracing = tracePromises();

  constructor(
    fns: unknown[],
    /** It is a race, among its branches or against the clock. */
    readonly contested: boolean,
  ) {
    born(this);
    this.branches = fns.map((fn) => new Branch(this, fn as never));
  }

  start(signal: AbortSignal | undefined, ms: number | undefined): void {
    const { caller } = this;
    extras(caller).shield = this;
    caller.flags |= SHIELDED;
    for (const branch of this.branches) branch.start();
    if (ms !== undefined) this.deadline = new Deadline(this, ms);
    if (signal) (this.signal = signal).addEventListener("abort", this);
    if (signal && read(signal, "aborted").aborted) this.stop(signal.reason, signal.reason);
    if ((caller.flags & CANCEL_PENDING) === 0) return;
    caller.flags &= ~CANCEL_PENDING;
    // A scope that cleans up after cancelled I/O runs undisturbed.
    if (caller.flags & UNWINDING) this.interrupted = true;
    else this.interrupt(caller.extras!.reason);
  }

  handleEvent(): void {
    const { reason } = this.signal!;
    hold({ state: this, commit: () => this.stop(reason, reason) });
  }

  interrupt(reason: unknown): void {
    this.interrupted = true;
    this.stop(reason, reason);
    this.changed();
  }

  /** The caller is to get `reason`. The tasks get an AbortError by default, since a TimeoutError could be their own. */
  stop(reason: unknown, forTasks?: unknown): void {
    if (read(this, "ended").ended) return;
    if (this.holder !== null) {
      this.stops.push([reason, forTasks]);
      return machine.announce(this, "state");
    }
    if (this.stopped === null || this.interrupted) this.stopped = { reason };
    this.closed = true;
    this.changed();
    for (const branch of this.branches) branch.cancel(forTasks);
    this.review();
  }

  /** A branch has changed. */
  review(): void {
    machine.announce(this, "branches");
    if (this.ended) return;
    if (this.winner === null) this.choose();
    if (this.ended || !this.branches.every((branch) => branch.isOver)) return;
    this.ended = true;
    this.deadline?.discard();
    read(this.signal, "aborted")?.removeEventListener("abort", this);
    this.#stopTracing();
    machine.announce(this, "ended");
    if (this.hasResult) this.reportLosers();
  }

  private choose(): void {
    const { holder } = this;
    const first = holder?.isDecided ? holder : this.branches.find((branch) => branch.isDecided);
    if (first === undefined) return;
    if (holder !== null && holder !== first && !this.closed) return void (this.next = first);
    this.winner = first;
    this.closed = this.contested;
    if (first.hasReturned && first.isEmpty) this.held = reserve(this.entrants(first).slice(1));
    this.changed();
    for (const branch of this.branches) if (branch !== first) branch.cancel();
  }

  /** No fragment that has seen the old state may commit. */
  changed(): void {
    if (this.contested) machine.evict?.((target) => target === this);
    machine.announce(this, "state");
  }

  /** The branch, and those of the enclosing scopes that its result may go on to win. */
  entrants(branch: Branch): Branch[] {
    const found = [branch];
    for (let { caller } = branch.scope; ;) {
      const { owner, asyncCall } = caller.extras!;
      if (!(owner instanceof Branch) || owner.scope.closed) return found;
      if (caller !== owner.root && asyncCall === null) return found;
      found.push(owner);
      caller = owner.scope.caller;
    }
  }

  reserveBriefly(branch: Branch): void {
    const held = reserve(this.entrants(branch));
    afterMicrotasks(() => release(0, held));
  }

  get hasResult(): boolean {
    const { winner } = this;
    if (!winner?.hasReturned || winner.errors.length !== 0) return false;
    return !winner.cut || (this.contested && winner.root.input !== undefined);
  }

  private reportLosers(): void {
    for (const error of this.branches.flatMap(({ errors }) => errors))
      host.warn(
        `ame: warning: A loser of the race at ${this.site} failed: ${(error as Error)?.stack ?? String(error)}`,
      );
  }

  /** The caller's cancellation waits until the fragment that takes the outcome commits or blocks. */
  outcome(): unknown {
    read(this, "state");
    const errors = [...new Set([this.winner, ...this.branches].flatMap((branch) => branch?.errors ?? []))];
    const told = this.throwsCancellation;
    read(this, INTEREST);
    hold({ state: [this, told], commit: () => this.letGo(told) });
    if (this.hasResult) return this.winner!.root.input;
    if (errors.length > 1 && isObject(errors[0]))
      Reflect.defineProperty(errors[0], "suppressed", { value: errors.slice(1), configurable: true });
    if (errors.length !== 0) throw errors[0];
    throw told ? this.caller.extras!.reason : this.stopped ? this.stopped.reason : this.winner!.root.input;
  }

  private get throwsCancellation(): boolean {
    return this.interrupted && !this.hasResult && this.branches.every(({ errors }) => errors.length === 0);
  }

  watch(): void {
    this.letGo(this.throwsCancellation);
  }

  unwatch(): void {}

  letGo(told: boolean): void {
    const state = this.caller.extras!;
    if (state.shield !== this) return;
    state.shield = undefined;
    this.caller.flags &= ~SHIELDED;
    if (this.interrupted && !told) deliverCancellation(this.caller);
    if (this.held.length === 0) return;
    // By the time that this runs, the caller has won those races if it was about to.
    const task = new Task(continuation(null, release, this.held), this.site);
    task.flags = UNPROTECTED;
    schedule(task);
  }
}

function reserve(entrants: Branch[]): Branch[] {
  const held = entrants.filter((branch) => {
    const { scope } = branch;
    if ((scope.holder ?? branch) !== branch) return false;
    return (scope.next === null && scope.stops.length === 0) || ++scope.renewals <= MOST_RENEWALS;
  });
  for (const branch of held) {
    branch.scope.holder = branch;
    branch.scope.holds++;
    branch.scope.changed();
  }
  return held;
}

function release(_: number, held: Branch[]): void {
  for (const { scope } of held) {
    if (--scope.holds !== 0) continue;
    const { next } = scope;
    scope.holder = scope.next = null;
    scope.renewals = 0;
    scope.changed();
    scope.review();
    for (const [reason, forTasks] of scope.stops.splice(0)) scope.stop(reason, forTasks);
    if (next !== null && !scope.closed) scope.reserveBriefly(next);
  }
}

// The rest is for scope.ame, and each function takes the handshake so that it is called as compiled code is.

export function checkArguments(name: string, fns: unknown[], signal?: unknown, ms: unknown = 0): void {
  r.ame$ = 0;
  if (fns.length === 0) throw new TypeError(`${name} needs at least one function.`);
  for (const fn of fns) callable(fn, `What ${name} is to run`);
  if (typeof ms !== "number" || Number.isNaN(ms)) throw new TypeError(`A delay must be a number, not ${String(ms)}.`);
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw new TypeError("The signal is no AbortSignal.");
  if (r.task === null) throw ameError("wait-in-callback", [r.caller || `${name}()`]);
}

export function open(fns: unknown[], contested: boolean, signal?: AbortSignal, ms?: number): Scope {
  r.ame$ = 0;
  const scope = new Scope(fns, contested);
  scope.start(signal, ms);
  return scope;
}

export function hasEnded(scope: Scope): boolean {
  r.ame$ = 0;
  // A signal that times out keeps the process alive for those who have read it.
  read(scope.signal, "aborted");
  return read(scope, "ended").ended;
}

/** The caller could not wait, as beneath a native frame. */
export function abandon(scope: Scope): void {
  r.ame$ = 0;
  if (scope.ended) return;
  scope.stop(undefined);
  scope.letGo(false);
}

export function outcomeOf(scope: Scope): unknown {
  r.ame$ = 0;
  return scope.outcome();
}
