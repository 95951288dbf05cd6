// Node's timer functions, in virtual time.
import type { Site } from "../../runtime/base/values.js";
import { abortsAfter, deadlines } from "../../runtime/builtins/signals.js";
import { born } from "../../runtime/memory/births.js";
import { r } from "../../runtime/memory/registers.js";
import type { Interest } from "../../runtime/memory/waiters.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import type { Actor, Occurrence } from "./actor.js";
import { isOpaque } from "./kinds.js";
import { active, type Run } from "./run.js";

/** A null delay makes an immediate. */
export function startTimer(run: Run, delay: number | null, state: unknown, happen: () => void, site: Site): Actor {
  run.observer.lasting = true;
  // Which timers this one cannot overtake depends on which were started before it.
  run.observer.affect(run.stage.places.time);
  const kind = delay === null ? "immediate" : "timer";
  const occurrence: Occurrence = { kind, delay, due: run.clock + (delay ?? 0), alive: true, state, happen };
  return run.enrol(null, occurrence, site);
}

const actors = new WeakMap<Timeout, Actor>();

/** What `setTimeout` and its kin give. */
export class Timeout {
  referenced = true;
  cleared = false;
  id = 0;
  #fired = 0;
  readonly #site = active!.here(r.site);
  readonly #inContext = active!.stage.surroundings.keepContext?.();

  constructor(
    readonly callback: Callable,
    readonly args: unknown[],
    readonly delay: number | null,
    readonly repeats: boolean,
  ) {
    if (typeof callback !== "function") {
      const message = `The "callback" argument must be of type function. Received ${typeof callback}`;
      throw Object.assign(new TypeError(message), { code: "ERR_INVALID_ARG_TYPE" });
    }
    born(this).refresh();
  }

  refresh(): this {
    if (this.cleared) return this;
    const run = active!;
    const earlier = actors.get(this);
    if (earlier !== undefined) run.retire(earlier);
    const happen = (): void => (this.#inContext ? this.#inContext(() => this.#fire(run)) : this.#fire(run));
    const actor = startTimer(run, this.delay, this, happen, this.#site);
    Object.assign(actor.occurrence!, { callsBack: true, alive: this.referenced, fired: this.#fired });
    actors.set(this, actor);
    return this;
  }

  ref(): this {
    return this.#keepAlive(true);
  }

  unref(): this {
    return this.#keepAlive(false);
  }

  hasRef(): boolean {
    active!.observer.depend(actors.get(this)!.identity.place);
    return this.referenced;
  }

  close(): this {
    const actor = actors.get(this)!;
    this.cleared = true;
    active!.observer.lasting = true;
    active!.observer.affect(actor.identity.place);
    active!.journal?.spoil();
    if (active!.all[actor.number] === actor) active!.retire(actor);
    return this;
  }

  [Symbol.dispose ?? "dispose"](): void {
    this.close();
  }

  [Symbol.toPrimitive](): number {
    const { observer, stage, timers } = active!;
    observer.lasting = true;
    observer.affect(stage.places.time);
    if (this.id === 0) timers.numbered.set((this.id = timers.numbered.size + 1), this);
    return this.id;
  }

  #fire(run: Run): void {
    const actor = actors.get(this);
    if (this.repeats) this.#fired++;
    if (this.repeats && run.stage.loose) this.refresh();
    if (isOpaque(this.callback)) {
      run.observer.touchHidden(this.args);
      run.observer.touchEverything();
    }
    Reflect.apply(this.callback, this, this.args);
    // Node starts an interval again after its callback, and so behind the timers that the callback has started.
    if (this.repeats && actors.get(this) === actor) this.refresh();
  }

  #keepAlive(on: boolean): this {
    const actor = actors.get(this)!;
    actor.occurrence!.alive = this.referenced = on;
    active!.observer.lasting = true;
    active!.observer.affect(actor.identity.place);
    active!.journal?.spoil();
    return this;
  }
}

function clearer(ofImmediates: boolean): (given: unknown) => void {
  return (given) => {
    const isNumber = typeof given === "number" || typeof given === "string";
    const timeout = isNumber ? active!.timers.numbered.get(Number(given)) : given;
    if (timeout instanceof Timeout && (timeout.delay === null) === ofImmediates) timeout.close();
  };
}

const delayOf = (ms: unknown): number => (Number(ms) >= 1 && Number(ms) < 2 ** 31 ? Math.trunc(Number(ms)) : 1);

interface Options {
  signal?: AbortSignal;
  ref?: boolean;
}

function abortError({ reason }: AbortSignal): Error {
  const error = new Error("The operation was aborted", { cause: reason });
  return Object.assign(error, { name: "AbortError", code: "ABORT_ERR" });
}

function timeout(delay: number | null, value: unknown, { signal, ref = true }: Options = {}): Promise<unknown> {
  if (signal?.aborted) return Promise.reject(abortError(signal));
  let cancel: () => void;
  const promise = new Promise((resolve, reject) => {
    active!.observer.touchHidden([value]);
    const timer = new Timeout(resolve, [value], delay, false);
    if (!ref) timer.unref();
    signal?.addEventListener("abort", (cancel = () => (timer.close(), reject(abortError(signal)))));
  });
  // As in Node, this makes the promise settle some microtasks later.
  return signal ? promise.finally(() => signal.removeEventListener("abort", cancel)) : promise;
}

async function* interval(ms?: number, value?: unknown, { signal, ref = true }: Options = {}): AsyncGenerator<unknown> {
  if (signal?.aborted) throw abortError(signal);
  let missed = 0;
  let wake = (): void => {};
  const timer = new Timeout(() => (missed++, wake()), [], delayOf(ms), true);
  const cancel = (): void => (timer.close(), wake());
  if (!ref) timer.unref();
  signal?.addEventListener("abort", cancel);
  try {
    while (!signal?.aborted) {
      if (missed === 0) await new Promise<void>((resolve) => (wake = resolve));
      for (; missed > 0; missed--) yield value;
    }
    throw abortError(signal);
  } finally {
    timer.close();
    signal?.removeEventListener("abort", cancel);
  }
}

/** Stands in for `scheduler` of `node:timers/promises`. */
export const scheduler = {
  wait: (ms?: number, options?: Options) => timeout(delayOf(ms), undefined, options),
  yield: () => timeout(null, undefined),
};

/** Stands in for the functions of `node:timers/promises`. */
export const timerPromises = {
  setTimeout: (ms?: number, value?: unknown, options?: Options) => timeout(delayOf(ms), value, options),
  setImmediate: (value?: unknown, options?: Options) => timeout(null, value, options),
  setInterval: (...args: Parameters<typeof interval>) => interval(...args),
};

export const timers = {
  setTimeout: (callback: Callable, ms?: number, ...args: unknown[]) => new Timeout(callback, args, delayOf(ms), false),
  setInterval: (callback: Callable, ms?: number, ...args: unknown[]) => new Timeout(callback, args, delayOf(ms), true),
  setImmediate: (callback: Callable, ...args: unknown[]) => new Timeout(callback, args, null, false),
  clearTimeout: clearer(false),
  clearInterval: clearer(false),
  clearImmediate: clearer(true),
};
for (const name of ["setTimeout", "setImmediate"] as const) {
  Object.defineProperty(timers[name], Symbol.for("nodejs.util.promisify.custom"), { value: timerPromises[name] });
}

/** Keeps a signal's timer alive while some task waits for the signal. */
class Deadline implements Interest {
  readonly due: number;
  readonly #occurrence: Occurrence;
  #watchers = 0;

  constructor(occurrence: Occurrence) {
    this.due = occurrence.due;
    this.#occurrence = occurrence;
  }

  watch(): void {
    this.#occurrence.alive = ++this.#watchers > 0;
  }

  unwatch(): void {
    this.#occurrence.alive = --this.#watchers > 0;
  }
}

/** Stands in for `AbortSignal.timeout`. */
export function timeoutSignal(ms: number): AbortSignal {
  const controller = new AbortController();
  const abort = (): void =>
    controller.abort(new DOMException("The operation was aborted due to timeout", "TimeoutError"));
  const timer = new Timeout(abort, [], delayOf(ms), false).unref();
  if (active!.stage.compiled) {
    abortsAfter(controller.signal, ms);
    // The runtime's own goes by the real clock.
    deadlines!.set(controller.signal, new Deadline(actors.get(timer)!.occurrence!) as never);
  }
  return controller.signal;
}
