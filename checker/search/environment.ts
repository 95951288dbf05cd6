// Virtual time, made-up random numbers and captured output. The globals are replaced for as long as a search lasts, so
// that uncompiled libraries get them too.
import { host, type Host } from "../../runtime/base/host.js";
import type { Site } from "../../runtime/base/values.js";
import { defineBehaviour } from "../../runtime/builtins/calls.js";
import { born } from "../../runtime/memory/births.js";
import { r } from "../../runtime/memory/registers.js";
import { addLasting } from "../../runtime/stepped/intrinsics.js";
import { seededRandom } from "../../runtime/stepped/schedulers.js";
import type { Behaviour } from "../../runtime/tasks/callees.js";
import { irrevocable } from "../../runtime/tasks/effects.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import type { Actor, Occurrence } from "./actor.js";
import { isOpaque } from "./kinds.js";
import { mix } from "./places.js";
import { active, type Run } from "./run.js";

/** 2000-01-01, when every run starts. */
const EPOCH = 946_684_800_000;
const RealDate = Date;

function startTimer(run: Run, delay: number | null, state: unknown, happen: () => void, site: Site): Actor {
  run.observer.lasting = true;
  // Which timers this one cannot overtake depends on which were started before it.
  run.observer.affect(run.stage.places.time);
  const occurrence: Occurrence = { kind: "timer", delay, due: run.clock + (delay ?? 0), alive: true, state, happen };
  return run.enrol(null, occurrence, site);
}

/** Each look takes a millisecond, so that a loop which waits for the clock ends. */
function readClock(): number {
  const run = active!;
  run.stage.inputs.add("clock");
  run.observer.lasting = true;
  run.observer.affect(run.stage.places.time);
  return run.clock++;
}

/** Each actor has its own sequence, so the numbers do not depend on the schedule. */
function random(): number {
  const { stage, current, observer } = active!;
  stage.inputs.add("random");
  const draw = current === null ? observer.firstDraws++ : current.draws++;
  return seededRandom(mix(mix(stage.seed, current?.identity.hash ?? 0), draw) >>> 0)();
}

const actors = new WeakMap<Timeout, Actor>();

/** What `setTimeout` gives. */
class Timeout {
  referenced = true;

  constructor(
    readonly callback: Callable,
    readonly args: unknown[],
    readonly delay: number | null,
    readonly repeats: boolean,
  ) {
    if (typeof callback !== "function") throw new TypeError("The callback of a timer is not a function");
    born(this).refresh();
  }

  refresh(): this {
    clear(this);
    const happen = (): void => {
      if (this.repeats) this.refresh();
      if (isOpaque(this.callback)) {
        active!.observer.touchHidden(this.args);
        active!.observer.touchEverything();
      }
      this.callback(...this.args);
    };
    actors.set(this, startTimer(active!, this.delay, this, happen, r.site));
    return this.referenced ? this : this.unref();
  }

  ref(): this {
    return keepAlive(this, true);
  }

  unref(): this {
    return keepAlive(this, false);
  }

  hasRef(): boolean {
    return this.referenced;
  }
}

function keepAlive<T extends Timeout>(timeout: T, on: boolean): T {
  const actor = actors.get(timeout)!;
  actor.occurrence!.alive = timeout.referenced = on;
  active!.observer.affect(actor.identity.place);
  return timeout;
}

function clear(timeout: unknown): void {
  const actor = actors.get(timeout as Timeout);
  if (actor !== undefined) active!.retire(actor);
}

const delayOf = (ms: unknown): number => (Number(ms) >= 1 && Number(ms) < 2 ** 31 ? Number(ms) : 1);

export const timers = {
  setTimeout: (callback: Callable, ms?: number, ...args: unknown[]) => new Timeout(callback, args, delayOf(ms), false),
  setInterval: (callback: Callable, ms?: number, ...args: unknown[]) => new Timeout(callback, args, delayOf(ms), true),
  setImmediate: (callback: Callable, ...args: unknown[]) => new Timeout(callback, args, null, false),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};

function timeout(delay: number | null, value: unknown, { signal }: { signal?: AbortSignal } = {}): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new DOMException("The operation was aborted", "AbortError"));
    if (signal?.aborted) return fail();
    active!.observer.touchHidden([value]);
    const timer = new Timeout(resolve, [value], delay, false);
    signal?.addEventListener("abort", () => (clear(timer), fail()));
  });
}

/** Stands in for `node:timers/promises`. */
export const timerPromises = {
  setTimeout: (ms?: number, value?: unknown, options?: object) => timeout(delayOf(ms), value, options),
  setImmediate: (value?: unknown, options?: object) => timeout(null, value, options),
};

const now = (): number => EPOCH + readClock();

function VirtualDate(...args: unknown[]): unknown {
  if (new.target === undefined) return new RealDate(now()).toString();
  return Reflect.construct(RealDate, args.length === 0 ? [now()] : args, new.target);
}
Object.defineProperties(VirtualDate, {
  ...Object.getOwnPropertyDescriptors(RealDate),
  now: { value: now, writable: true },
});

const PLAIN: Behaviour = {
  call: (fn, self, args) => Reflect.apply(fn, self, args),
  construct: (fn, args) => born(new fn(...args)),
};
const TIMER: Behaviour = {
  step: true,
  call(fn, self, args, _, site) {
    irrevocable(site);
    return Reflect.apply(fn, self, args);
  },
};

const virtualHost: Partial<Host> = {
  print: (text) => active?.print(text),
  warn() {},
  fail: (error) => active?.fail(error),
  onExhausted() {},
  setTimer(callback, ms, owner) {
    const occurrence = startTimer(active!, ms, owner, callback, "").occurrence!;
    occurrence.alive = false;
    return { keepAlive: (on) => void (occurrence.alive = on) };
  },
};

/** Gives a function that puts everything back. With `live`, output and warnings stay real. */
export function enterEnvironment(live: boolean): () => void {
  const { refresh, ref, unref, hasRef } = Timeout.prototype;
  for (const fn of [...Object.values(timers), ...Object.values(timerPromises), refresh, ref, unref, hasRef]) {
    define(fn, TIMER);
  }
  for (const fn of [random, readClock, now, VirtualDate]) define(fn, PLAIN);
  const { print: _, warn: __, ...quiet } = virtualHost;
  const restorers = [
    replace(host, live ? quiet : virtualHost),
    replace(globalThis, { ...timers, Date: VirtualDate }),
    replace(Math, { random }),
    replace(performance, { now: readClock }),
  ];
  return () => restorers.forEach((restore) => restore());
}

function define(fn: object, behaviour: Behaviour): void {
  defineBehaviour(fn, behaviour);
  addLasting(fn, 0);
}

export function replace(target: object, values: object): () => void {
  const before = Object.keys(values).map((key) => [key, Reflect.getOwnPropertyDescriptor(target, key)] as const);
  Object.assign(target, values);
  return () => {
    for (const [key, was] of before) {
      if (was === undefined) Reflect.deleteProperty(target, key);
      else Reflect.defineProperty(target, key, was);
    }
  };
}
