import type { Site } from "../base/values.js";
import { read } from "../memory/reads.js";
import { r, type Via } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { Waiting, type Waiter } from "../memory/waiter.js";
import type { AsyncCall } from "./async-functions.js";
import { callees, type Behaviour } from "./callees.js";
import { block, pause } from "./control.js";
import { hold } from "./effects.js";
import { continuation, resumed, type Callable, type Frame } from "./frames.js";
import { cancelNow } from "./lifecycle.js";
import { monitor } from "./monitor.js";

declare module "../memory/registers.js" {
  interface Registers {
    task: Task | null;
    frame: Frame | null;
  }
}

/** Its next run is outside any fragment. */
export const UNPROTECTED = 1;
/** Its next run starts by throwing `value`. */
export const THROWS = 2;
// 4 is memory's PARKED.
export const AWAITING = 8;
export const DONE = 16;
/** Someone has seen, or will see, its failure. */
export const OBSERVED = 32;
export const CANCELLED = 64;
/** Cancelled, and the error has not been thrown yet. */
export const CANCEL_PENDING = 128;
export const UNREFERENCED = 256;
/** The top level of a module that its importers do not wait for. */
export const SYNCHRONOUS = 512;
/** Its fragment starts at an `atomic` block in unprotected code. */
export const IN_ATOMIC = 1024;
/** An async function whose caller has not committed yet. */
export const HELD = 2048;
/** It stands for several forks. */
export const BATCH = 4096;
/** The program has its handle, so an async function's awaits have to allow for a cancellation. */
export const EXPOSED = 8192;
/** The program has thrown its handle away, so nobody can observe a failure later. */
export const DROPPED = 16384;
/** Its I/O has failed with its cancellation, and unprotected code is cleaning up. */
export const UNWINDING = 32768;
/** It was already failing when it was cancelled, so the cancellation waits until a `catch` has that error. */
export const OWED = 65536;
/** A `catch` does not get its cancellation. */
export const RELENTLESS = 131072;
/** What it waits for does not keep the process alive. */
export const WATCHER = 262144;
/** It is on the list of tasks that have awaited. */
export const LISTED = 524288;
/** `extras.shield` takes its cancellation. */
export const SHIELDED = 1048576;

export interface Owner {
  ended(task: Task): void;
  unreferenced(task: Task): void;
}

/** What few tasks need, kept apart so that the others stay small. */
export class Extras {
  promise: Promise<unknown> | null = null;
  settle: (() => void) | null = null;
  controller: AbortController | null = null;
  reason: unknown = undefined;
  asyncCall: AsyncCall | null = null;
  /** `async f()` of an async function makes two tasks. The outer is the handle, and the inner does the work. */
  outer: Task | null = null;
  inner: Task | null = null;
  /** Counts awaits, so that one that a cancellation cut short is ignored when it settles. */
  awaits = 0;
  declare owner?: Owner;
  /** Takes its cancellation, and decides when it is thrown. */
  declare shield?: { interrupt(reason: unknown): void };
  /** Holds its `AsyncLocalStorage` stores. */
  declare context?: object;
}

export class Task implements Waiter {
  flags = 0;
  waiting: Waiting | null = null;
  extras: Extras | null = null;
  /** Its latest call that may wait inside the standard library. */
  caller: Site = "";

  constructor(
    /** Where its next run starts: for a fragment, its origin. */
    public frame: Frame | null,
    readonly site: Site,
    /** What its next run receives; once it is done, its result. */
    public input?: unknown,
  ) {}

  get done(): boolean {
    read(this, "done");
    return (this.flags & DONE) !== 0;
  }

  get value(): unknown {
    return valueOf(0, this, this.site);
  }

  get signal(): AbortSignal {
    const state = extras(this);
    state.controller ??= new AbortController();
    if (this.flags & CANCELLED) state.controller.abort(state.reason);
    return state.controller.signal;
  }

  join(): unknown {
    return join(this, 0, this.site);
  }

  then(onValue?: Callable | null, onError?: Callable | null): Promise<unknown> {
    r.ame$ = 0;
    this.flags |= OBSERVED;
    monitor?.subscribes?.(this, [onValue, onError]);
    const promise = promiseOf(this);
    if (r.tx === OUTSIDE || callees === null) return promise.then(onValue, onError);
    return callees.call(promise.then, promise, [onValue, onError], 0, this.site) as Promise<unknown>;
  }

  cancel(reason: unknown = new DOMException("The task was cancelled.", "AbortError")): void {
    r.ame$ = 0;
    hold({ state: [this, reason], commit: () => cancelNow(this, reason) });
  }

  unref(): this {
    r.ame$ = 0;
    hold({ state: this, commit: () => ((this.flags |= UNREFERENCED), this.extras?.owner?.unreferenced(this)) });
    return this;
  }

  /** What `console.log` shows in Node, in place of the frames. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Task { ${this.site}, ${this.flags & DONE ? "done" : "not done"} }`;
  }
}

/** Comes before a call that may wait inside the standard library, whose own lines would tell a reader nothing. */
export function calling(site: Site): void {
  if (r.library) (r.task ?? r).caller = site;
}

/** Replaces a site in the standard library with the program's call of it. */
export function ownSite(site: Site, task = r.task): Site {
  return (site.startsWith("ame-lang/") && (task === null ? r.caller : task.caller || task.site)) || site;
}

export function isTask(value: unknown): boolean {
  return value instanceof Task;
}

export function extras(task: Task): Extras {
  return (task.extras ??= new Extras());
}

/** The task as the program knows it. */
export function handleOf(task: Task): Task {
  return task.extras?.outer ?? task;
}

export function promiseOf(task: Task): Promise<unknown> {
  const state = extras(task);
  return (state.promise ??= new Promise((resolve, reject) => {
    state.settle = () => (task.flags & THROWS ? reject : resolve)(task.input);
    if (task.flags & DONE) state.settle();
  }));
}

/** `task.value`, in a form that can wait in unprotected code. */
export function valueOf(via: Via, task: Task, site: Site): unknown {
  if (!task.done) return continuation(block(via, site), valueAfterWait, task, site);
  if ((task.flags & THROWS) === 0) return task.input;
  if ((task.flags & OBSERVED) === 0) task.extras?.promise?.catch(() => {});
  task.flags |= OBSERVED;
  throw task.input;
}

function valueAfterWait(via: Via, task: Task, site: Site): unknown {
  resumed();
  return valueOf(via, task, site);
}

function join(task: Task, via: Via, site: Site): unknown {
  return continuation(pause(via, site), valueAfterWait, task, site);
}

export const JOIN: Behaviour = { call: (_, task, __, via, site) => join(task as Task, via, site) };

/** Whether a timer that it waits for keeps the process alive. */
export function keepsAlive(waiter?: Waiter): boolean {
  return !waiter || (waiter.flags & WATCHER) === 0;
}
