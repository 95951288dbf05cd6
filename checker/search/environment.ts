// Virtual time, made-up random numbers and captured output. The globals are replaced for as long as a search lasts, so
// that uncompiled code gets them too.
import { host, type Host } from "../../runtime/base/host.js";
import { behaviourOf, defineBehaviour } from "../../runtime/builtins/calls.js";
import { CLEAR_TIMER, timerStarter } from "../../runtime/builtins/timers.js";
import { born } from "../../runtime/memory/births.js";
import { model } from "../../runtime/model/explorer.js";
import { addLasting } from "../../runtime/stepped/intrinsics.js";
import { seededRandom } from "../../runtime/stepped/schedulers.js";
import type { Behaviour } from "../../runtime/tasks/callees.js";
import { irrevocable } from "../../runtime/tasks/effects.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import { mix } from "./places.js";
import { active } from "./run.js";
import type { Stage } from "./stage.js";
import { scheduler, startTimer, Timeout, timeoutSignal, timerPromises, timers } from "./timeouts.js";

/** 2000-01-01, when every run starts. */
const EPOCH = 946_684_800_000;
const RealDate = Date;
const { process } = globalThis as Partial<typeof globalThis>;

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

const now = (): number => EPOCH + readClock();
const uptime = (): number => readClock() / 1000;

function hrtime([seconds, nanoseconds] = [0, 0]): number[] {
  const elapsed = readClock() * 1e6 - seconds * 1e9 - nanoseconds;
  return born([Math.floor(elapsed / 1e9), elapsed % 1e9]);
}
hrtime.bigint = (): bigint => BigInt(readClock()) * 1_000_000n;

function VirtualDate(...args: unknown[]): unknown {
  if (new.target === undefined) return new RealDate(now()).toString();
  return Reflect.construct(RealDate, args.length === 0 ? [now()] : args, new.target);
}
Object.defineProperties(VirtualDate, Object.getOwnPropertyDescriptors(RealDate));

export function countJob(): void {
  if (active?.microtasks.primed) active.microtasks.jobs++;
}

function checkAfterJob(): void {
  if (active?.microtasks.running) active.model.check();
}

/** `queueMicrotask` or `process.nextTick`, made to tell of its callbacks. */
function counted(real: Callable): Callable {
  return new Proxy(real, {
    apply(_, self, args) {
      if (active?.microtasks.running === false) active.microtasks.primed = true;
      real(countJob);
      Reflect.apply(real, self, args);
      real(checkAfterJob);
    },
  });
}

const deferrers = [[globalThis, "queueMicrotask"] as const, ...(process ? [[process, "nextTick"] as const] : [])].map(
  ([holder, name]) => {
    const real = Reflect.get(holder, name) as Callable;
    return { holder, name, real, standIn: counted(real) };
  },
);

const formats = new WeakMap<object, Callable>();
const { prototype: dateFormat } = Intl.DateTimeFormat;
const realFormat = Reflect.getOwnPropertyDescriptor(dateFormat, "format")!;
const realParts = dateFormat.formatToParts;

/** Without a date, these two look at the clock. */
function formatToParts(this: Intl.DateTimeFormat, date: unknown = Date.now()): unknown {
  return realParts.call(this, date as Date);
}

function replaceFormat(): () => void {
  function get(this: object): Callable {
    const format = realFormat.get!.call(this) as Callable;
    if (!formats.has(format)) formats.set(format, (date = Date.now()) => format(date));
    return formats.get(format)!;
  }
  Reflect.defineProperty(dateFormat, "format", { get });
  return () => void Reflect.defineProperty(dateFormat, "format", realFormat);
}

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
  fail: (error) => active?.fail(error),
  onExhausted() {},
  setTimer(callback, ms, owner) {
    const occurrence = startTimer(active!, ms, owner, callback, "").occurrence!;
    occurrence.alive = false;
    return { keepAlive: (on) => void (occurrence.alive = on) };
  },
};
const capturedOutput: Partial<Host> = { print: (text) => active?.print(text), warn() {} };

function defineAll(): void {
  const methods = Reflect.ownKeys(Timeout.prototype).filter((key) => key !== "constructor");
  for (const fn of [timerPromises, scheduler].flatMap(Object.values).concat(timeoutSignal)) define(fn, TIMER);
  for (const key of methods) define(Reflect.get(Timeout.prototype, key), TIMER);
  for (const [name, fn] of Object.entries(timers))
    define(fn, name.startsWith("set") ? timerStarter(name) : CLEAR_TIMER);
  for (const fn of [random, readClock, now, uptime, hrtime, hrtime.bigint, VirtualDate]) define(fn, PLAIN);
  define(formatToParts, behaviourOf(realParts as Callable, undefined));
  for (const { real, standIn } of deferrers) define(standIn, behaviourOf(real, undefined));
}

let defined = false;

/** Gives a function that puts everything back. */
export function enterEnvironment({ live, compiled, surroundings: { owns } }: Stage): () => void {
  if (!defined) defineAll();
  defined = true;
  const restorers = [
    replace(host, compiled ? { ...virtualHost, ...(live ? {} : capturedOutput) } : {}),
    replace(model, { explorer: () => (owns?.() === false ? undefined : active?.model) }),
    replace(RealDate, { now }, owns),
    replace(VirtualDate, { now: RealDate.now }),
    replace(globalThis, { ...timers, Date: VirtualDate }, owns),
    replace(dateFormat, { formatToParts }),
    replaceFormat(),
    replace(Math, { random }, owns),
    replace(performance, { now: readClock, timeOrigin: EPOCH }, owns),
    replace(AbortSignal, { timeout: timeoutSignal }, owns),
    replace(process ?? {}, { hrtime, uptime }, owns),
    ...deferrers.map(({ holder, name, standIn }) => replace(holder, { [name]: standIn }, owns)),
  ];
  restorers.push(replace(RealDate.prototype, { constructor: Date }));
  return () => restorers.reverse().forEach((restore) => restore());
}

function define(fn: object, behaviour: Behaviour): void {
  defineBehaviour(fn, behaviour);
  addLasting(fn, 0);
}

/** The real function for others in the thread, and the stand-in for the program. */
function either(real: Callable, standIn: Callable, owns: () => boolean): Callable {
  const pick = (): Callable => (owns() ? standIn : real);
  return new Proxy(standIn, {
    apply: (_, self, args) => Reflect.apply(pick(), self, args),
    construct: (_, args, target) => Reflect.construct(pick(), args, target),
    get: (_, key) => Reflect.get(Object.getOwnPropertyDescriptor(standIn, key)?.writable ? pick() : standIn, key),
  });
}

/** Gives a function that puts the properties back. With `owns`, the program shares its thread. */
export function replace(target: object, values: object, owns?: () => boolean): () => void {
  const before = Object.entries(values).map(([key, standIn]) => {
    const was = Reflect.getOwnPropertyDescriptor(target, key);
    const real: unknown = owns && Reflect.get(target, key);
    const value = typeof real === "function" ? either(real as Callable, standIn, owns!) : standIn;
    Reflect.defineProperty(target, key, { value, writable: true, configurable: was?.configurable ?? true });
    return [key, was] as const;
  });
  return () => {
    for (const [key, was] of before) {
      if (was === undefined) Reflect.deleteProperty(target, key);
      else Reflect.defineProperty(target, key, was);
    }
  };
}
