// Calls whose callee the compiler cannot see.
import { CALL_SLOTS, isCompiled } from "../base/contract.js";
import { filled, isObject, type Site } from "../base/values.js";
import { born, isNew } from "../memory/births.js";
import { change } from "../memory/log.js";
import { isProxy, read } from "../memory/reads.js";
import { r, SIGNAL, STEP, type Via } from "../memory/registers.js";
import { ADDED } from "../memory/slots.js";
import { supervisor } from "../memory/supervisor.js";
import { ALL } from "../memory/transaction.js";
import { logAddition, prepare } from "../memory/writes.js";
import { useCallees, type Behaviour, type Constructor } from "../tasks/callees.js";
import { followContexts } from "../tasks/context.js";
import { irrevocable } from "../tasks/effects.js";
import { continuation, enterCompiled, suspend, type Callable } from "../tasks/frames.js";
import { machine } from "../tasks/machine.js";
import { monitor } from "../tasks/monitor.js";
import { JOIN, Task } from "../tasks/task.js";
import { classify } from "./classify.js";
import { coversElements } from "./elements.js";
import { bound, BOUND } from "./functions.js";

const EMPTY = {};
const cache = (length = CALL_SLOTS): unknown[] => filled(length, EMPTY);

// Each slot has its latest callee. Compiled code tests these two itself, and calls `enter` only when that fails.
export const compiled = cache();
/** Built-ins that need no barrier while reads are not tracked. */
export const readOnly = cache();
/** The latest that is not compiled. */
const others = new Array<unknown>(CALL_SLOTS).fill(EMPTY);
const otherBehaviours = new Array<Behaviour>(CALL_SLOTS);
/** The latest built-in that `needs` a barrier only at times, and the bits that say when. */
const quiet = cache();
const quietMasks = new Int32Array(CALL_SLOTS);
/** For a call that meets several compiled functions, four that it has met. */
const earlier = new Array<unknown>(CALL_SLOTS * 4).fill(EMPTY);
const misses = new Uint8Array(CALL_SLOTS);
const usedSlots: number[] = [];
/** For the runtime's own calls, such as those that start tasks, which have no slot. */
const latest = { compiled: EMPTY };

export const COMPILED: Behaviour = { call: enterCompiled };
const { get, set } = WeakMap.prototype;
/** It keeps the engine's methods, since a program's own would have to be looked up in it. */
const behaviours: WeakMap<object, Behaviour> = Object.assign(new WeakMap(), { get, set });
export const nativeCall = Function.prototype.call;
let looks = 0;

export function defineBehaviour(fn: object, behaviour: Behaviour): void {
  behaviours.set(fn, behaviour);
  forgetCallees();
}

function isKnownAsCompiled(fn: object): boolean {
  if (fn === r.closure) return true;
  const behaviour = behaviours.get(fn);
  if (behaviour !== undefined) return behaviour === COMPILED;
  if (!isCompiled(fn)) return false;
  // Remembering costs more than looking, and most closures are called once.
  if ((++looks & 15) === 0) behaviours.set(fn, COMPILED);
  return true;
}

export function behaviourOf(fn: Callable, self: unknown): Behaviour {
  if (fn === r.closure) return COMPILED;
  let behaviour = behaviours.get(fn);
  if (behaviour !== undefined) return behaviour;
  if (bound.get(fn) !== undefined) return BOUND;
  if (isKnownAsCompiled(fn)) return COMPILED;
  behaviours.set(fn, (behaviour = fn === Task.prototype.join ? JOIN : classify(fn, self)));
  return behaviour;
}

/** Gives how often the slot has been filled since it was cleared, modulo 4. */
function use(slot: number): number {
  if (misses[slot] === 0) usedSlots.push(slot);
  return (misses[slot] = (misses[slot] & 3) + 1) - 1;
}

const isQuiet = (fn: unknown, slot: number): boolean => quiet[slot] === fn && (r.watch & quietMasks[slot]) === 0;

/** The call that `enter` has just refused. Only `indirect` runs before it is made. */
const refused = { fn: null as unknown, self: undefined as unknown, name: "" as string | undefined, via: 0, slot: 0 };

/**
 * True if compiled code may call `fn` directly. Otherwise it goes through `indirect` or `call`. The handshake has been
 * set, and is taken back unless `fn` is compiled. A method has its `name`, and may have its first arguments.
 */
export function enter(
  fn: unknown,
  slot: number,
  self?: unknown,
  name?: string,
  first: unknown = ALL,
  second: unknown = ALL,
): boolean {
  if (r.tracking) {
    if (name !== undefined) read(self, name);
  } else if (isQuiet(fn, slot)) return ((r.ame$ = 0), true);
  if (others[slot] !== fn) {
    if (compiled[slot] === fn) return true;
    const at = slot * 4;
    const isKnown = earlier[at] === fn || earlier[at + 1] === fn || earlier[at + 2] === fn || earlier[at + 3] === fn;
    if (isKnown || meet(fn, slot, self)) return ((compiled[slot] = fn), true);
  }
  const via = r.ame$;
  r.ame$ = 0;
  if (others[slot] === fn && (fn as Callable).call === nativeCall) {
    const { direct, before } = otherBehaviours[slot];
    if (direct === "always" || (!r.tracking && (isQuiet(fn, slot) || before?.(self, first, second)))) return true;
  }
  refused.fn = fn;
  refused.self = self;
  refused.name = name;
  refused.via = via;
  refused.slot = slot;
  return false;
}

/** True for compiled code. Calling that directly even the first time keeps the runtime out of stack traces. */
function meet(fn: unknown, slot: number, self: unknown): boolean {
  if (typeof fn !== "function") return false;
  const way = use(slot);
  const via = r.ame$;
  r.ame$ = 0;
  const behaviour = behaviourOf(fn as Callable, self);
  r.ame$ = via;
  // A direct method call is written `fn.call(…)`.
  const isPlain = fn.call === nativeCall;
  if (behaviour === COMPILED) {
    // A closure that was made just now is seldom met again, and would push out those that are.
    if (isPlain && fn !== r.closure) earlier[slot * 4 + way] = fn;
    return isPlain;
  }
  others[slot] = fn;
  otherBehaviours[slot] = behaviour;
  if (behaviour.direct && isPlain) readOnly[slot] = fn;
  if (isPlain && (behaviour.direct || behaviour.needs !== undefined)) {
    quiet[slot] = fn;
    quietMasks[slot] = behaviour.needs ?? 0;
  }
  return false;
}

/** Makes the call that `enter` refused. `text` is the callee as it was written. */
export function indirect(site: Site, text: string, ...args: unknown[]): unknown {
  return callRefused(site, args, text);
}

export function unnamed(site: Site, ...args: unknown[]): unknown {
  return callRefused(site, args, refused.name);
}

function callRefused(site: Site, args: unknown[], text?: string): unknown {
  const { fn, self, via, slot } = refused;
  refused.fn = refused.self = null;
  return call(fn, self, args, via, site, slot, text);
}

/** Whether a method of an array such as `map`, whose callback is compiled and cannot wait, may be called directly. */
export function enterWithCallback(fn: unknown, slot: number, kind: Behaviour["callsBack"]): boolean {
  if (others[slot] !== fn || r.tracking) return false;
  return otherBehaviours[slot].callsBack === kind && (fn as Callable).call === nativeCall;
}

/** Lets go of closures that have been called. */
export function forgetCallees(): void {
  latest.compiled = EMPTY;
  for (let slot; (slot = usedSlots.pop()) !== undefined; misses[slot] = 0) {
    compiled[slot] = readOnly[slot] = quiet[slot] = others[slot] = constructors[slot] = EMPTY;
    earlier.fill(EMPTY, slot * 4, slot * 4 + 4);
  }
}

export function callable(fn: unknown, text: string): Callable {
  if (typeof fn !== "function") throw new TypeError(`${text} is not a function`);
  return fn as Callable;
}

/** Calls anything, as compiled code would. If the task suspends, this gives the frames. */
export function call(
  fn: unknown,
  self: unknown,
  args: unknown[],
  via: Via,
  site: Site,
  slot = 0,
  text = "The value",
): unknown {
  if (fn === latest.compiled) return enterCompiled(fn as Callable, self, args, via);
  const behaviour = others[slot] === fn ? otherBehaviours[slot] : behaviourOf(callable(fn, text), self);
  if (behaviour === COMPILED) return enterCompiled((latest.compiled = fn as Callable), self, args, via);
  if (r.stepped && behaviour.step) {
    r.site = site;
    if (machine.preempts(via)) return continuation(suspend(STEP), callAfterStep, fn as Callable, [self, ...args], site);
  }
  return callUncompiled(behaviour, fn as Callable, self, args, via, site);
}

function callAfterStep(via: Via, fn: Callable, [self, ...args]: unknown[], site: Site): unknown {
  return callUncompiled(behaviourOf(fn, self), fn, self, args, via, site);
}

function prepareWhole(value: unknown): void {
  if (isObject(value)) machine.prepare(value, ALL);
}

function callUncompiled(
  behaviour: Behaviour,
  fn: Callable,
  self: unknown,
  args: unknown[],
  via: Via,
  site: Site,
): unknown {
  if (r.stepped && behaviour.step) {
    prepareWhole(self);
    args.forEach(prepareWhole);
  }
  const result = monitor?.call
    ? monitor.call(behaviour, fn, self, args, via, site)
    : behaviour.call(fn, self, args, via, site);
  if (r.aborting) throw SIGNAL;
  return result;
}

/** Compiled code tests this itself, before it calls `enterNew`. */
export const constructors = cache();
const builtInConstructors = new Array<unknown>(CALL_SLOTS).fill(EMPTY);
let returned: unknown = null;

/** Wraps what a compiled constructor returns, which need not be a new object. */
export function constructorResult<T>(value: T): T {
  return (returned = value) as T;
}

/** Comes before a subclass puts its fields on `object`. Private fields, and those under computed keys, are `lasting`. */
export function definingFields(object: object, type: Callable, keys: string[], lasting: boolean, site: Site): void {
  const isAnother =
    object === returned || isProxy(object) || !Object.prototype.isPrototypeOf.call(type.prototype, object);
  if (!isAnother || isNew(object)) return;
  if (lasting) irrevocable(site);
  for (const key of isProxy(object) ? [] : keys) {
    prepare(object, key);
    const old = Reflect.getOwnPropertyDescriptor(object, key);
    if (old === undefined) logAddition(object, key);
    else change(ADDED, object, key, old);
  }
}

/** A bundler renames a class whose name is also that of a variable, as it often is in compiled code. */
export function keepName(constructor: object, name: string): void {
  const value: unknown = Reflect.getOwnPropertyDescriptor(constructor, "name")?.value;
  if (typeof value === "string" && value !== name) Reflect.defineProperty(constructor, "name", { value: name });
}

/** What a class does to the world is up to the first uncompiled class that it extends. */
function uncompiledBase(fn: object): Callable | null {
  let base = fn;
  while (typeof base === "function" && isKnownAsCompiled(base)) base = Object.getPrototypeOf(base);
  return base !== fn && (base === Function.prototype || typeof base !== "function") ? null : (base as Callable);
}

const ERRORS: unknown[] = [Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError];

/** True if compiled code may use `new` directly. Otherwise it goes through `construct`. */
export function enterNew(fn: unknown, slot: number): boolean {
  if (constructors[slot] === fn) return true;
  if (typeof fn !== "function" || builtInConstructors[slot] === fn) return false;
  const base = uncompiledBase(fn);
  // An error's stack has to start where it was made.
  const direct = base === null || ERRORS.includes(base);
  use(slot);
  (direct ? constructors : builtInConstructors)[slot] = fn;
  return direct;
}

/** Wraps a direct `new`. Only an error has no compiled constructor to tell of its birth. */
export function constructed<T>(object: T): T {
  return r.watch < 0 && object instanceof Error && object !== returned ? born(object) : object;
}

/** The class that `construct` is making an object of, if its first base is not compiled. */
let extending: Callable | null = null;

/** Wraps `super(…)`, after which the rest of the constructor has to know that the object is new. */
export function constructedBase<T extends object>(object: T, type: unknown): T {
  return type === extending && object !== returned ? born(object) : constructed(object);
}

export function construct(fn: unknown, args: unknown[], site: Site, text = "The value"): object {
  if (typeof fn !== "function") throw new TypeError(`${text} is not a constructor`);
  const base = uncompiledBase(fn);
  if (base === null) return Reflect.construct(fn, args) as object;
  const behaviour = behaviourOf(base, undefined);
  monitor?.construct?.(behaviour, base, args, site);
  extending = fn as Callable;
  const result = behaviour.construct
    ? behaviour.construct(fn as Constructor, args, site)
    : (Reflect.construct(fn, args) as object);
  if (r.aborting) throw SIGNAL;
  if (base !== fn && result !== returned) born(result);
  returned = extending = null;
  return result;
}

useCallees({ call, forget: forgetCallees });
supervisor.covers = coversElements;
// Only through such calls can a task reach a store.
followContexts();
