// Calls whose callee the compiler cannot see.
import { isCompiled } from "../base/contract.js";
import { filled, isObject, type Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { r, SIGNAL, STEP, type Via } from "../memory/registers.js";
import { CALL_SLOTS } from "../memory/seen.js";
import { supervisor } from "../memory/supervisor.js";
import { ALL } from "../memory/transaction.js";
import { useCallees, type Behaviour, type Constructor } from "../tasks/callees.js";
import { continuation, enterCompiled, suspend, type Callable } from "../tasks/frames.js";
import { machine } from "../tasks/machine.js";
import { monitor } from "../tasks/monitor.js";
import { JOIN, Task } from "../tasks/task.js";
import { classify } from "./classify.js";
import { coversElements } from "./elements.js";

const EMPTY = {};
const cache = (): unknown[] => filled(CALL_SLOTS, EMPTY);
// Compiled code tests these two itself, and calls `enter` only when that fails.
export const compiled = cache();
/** Built-ins that need no barrier while reads are not tracked. */
export const readOnly = cache();
const harmless = cache();
const others = cache();
const otherBehaviours = cache() as Behaviour[];
/** A slot can be listed once for calls and once for `new`. */
const usedSlots = new Uint16Array(2 * CALL_SLOTS);
let used = 0;

export const COMPILED: Behaviour = { call: enterCompiled };
const behaviours = new WeakMap<object, Behaviour>();
export const nativeCall = Function.prototype.call;
let misses = 0;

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
  if ((++misses & 15) === 0) behaviours.set(fn, COMPILED);
  return true;
}

export function behaviourOf(fn: Callable, self: unknown): Behaviour {
  if (isKnownAsCompiled(fn)) return COMPILED;
  let behaviour = behaviours.get(fn);
  if (behaviour === undefined) behaviours.set(fn, (behaviour = fn === Task.prototype.join ? JOIN : classify(fn, self)));
  return behaviour;
}

/** True if compiled code may call `fn` directly. Otherwise it goes through `call`. */
export function enter(fn: unknown, slot: number, via: Via): boolean {
  if (compiled[slot] !== fn) {
    r.ame$ = 0;
    return readOnly[slot] === fn ? !r.tracking || harmless[slot] === fn : others[slot] !== fn && meet(fn, slot, via);
  }
  r.ame$ = via;
  return true;
}

/** The same for a built-in that changes `self`, after its barriers. */
export function enterChange(fn: unknown, slot: number, self: unknown, first: unknown, count: number): boolean {
  if (others[slot] !== fn || r.tracking) return false;
  const { before } = otherBehaviours[slot];
  return before !== undefined && (fn as Callable).call === nativeCall && before(self, first, count);
}

/** The same for a method of an array such as `map`, whose callback is known to be compiled. */
export function enterWithCallback(fn: unknown, slot: number, kind: Behaviour["callsBack"]): boolean {
  if (others[slot] !== fn || r.tracking) return false;
  return otherBehaviours[slot].callsBack === kind && (fn as Callable).call === nativeCall;
}

/** Calling compiled code directly even the first time keeps the runtime out of stack traces. */
function meet(fn: unknown, slot: number, via: Via): boolean {
  if (typeof fn !== "function" || !isKnownAsCompiled(fn)) return false;
  remember(fn as Callable, slot, COMPILED);
  if (compiled[slot] !== fn) return false;
  r.ame$ = via;
  return true;
}

function remember(fn: Callable, slot: number, behaviour: Behaviour): void {
  const direct = behaviour === COMPILED ? compiled : behaviour.direct ? readOnly : null;
  if (others[slot] === EMPTY) usedSlots[used++] = slot;
  // A direct method call is written `fn.call(…)`.
  if (direct !== null && fn.call === nativeCall) direct[slot] = fn;
  if (behaviour.direct === "always") harmless[slot] = fn;
  others[slot] = fn;
  otherBehaviours[slot] = behaviour;
}

/** Lets go of closures that have been called. */
export function forgetCallees(): void {
  while (used > 0) {
    const slot = usedSlots[--used];
    compiled[slot] = harmless[slot] = readOnly[slot] = others[slot] = constructors[slot] = EMPTY;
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
  if (others[slot] !== fn) remember(callable(fn, text), slot, behaviourOf(fn as Callable, self));
  const behaviour = otherBehaviours[slot];
  if (behaviour === COMPILED) return enterCompiled(fn as Callable, self, args, via);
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
const builtInConstructors = cache();
let returned: unknown = null;

/** Wraps what a compiled constructor returns, which need not be a new object. */
export function constructorResult<T>(value: T): T {
  return (returned = value) as T;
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
  if (direct && constructors[slot] === EMPTY) usedSlots[used++] = slot;
  (direct ? constructors : builtInConstructors)[slot] = fn;
  return direct;
}

/** Wraps a direct `new`, and `super(…)`. Only an error has no compiled constructor to tell of its birth. */
export function constructed<T>(object: T): T {
  return object instanceof Error && object !== returned ? born(object) : object;
}

export function construct(fn: unknown, args: unknown[], site: Site, text = "The value"): object {
  if (typeof fn !== "function") throw new TypeError(`${text} is not a constructor`);
  const base = uncompiledBase(fn);
  if (base === null) return Reflect.construct(fn, args) as object;
  const behaviour = behaviourOf(base, undefined);
  monitor?.construct?.(behaviour, base, args, site);
  const result = behaviour.construct
    ? behaviour.construct(fn as Constructor, args, site)
    : (Reflect.construct(fn, args) as object);
  if (r.aborting) throw SIGNAL;
  if (base !== fn && result !== returned) born(result);
  returned = null;
  return result;
}

useCallees({ call, forget: forgetCallees });
supervisor.covers = coversElements;
