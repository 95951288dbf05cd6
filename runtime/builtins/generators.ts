// A generator's state is one frame, so it rolls back like any variable. Its own `yield` returns that frame.
import { isObject, type Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { read } from "../memory/reads.js";
import { r, RESUME, type Via } from "../memory/registers.js";
import { cell, writeVariable, type Cell } from "../memory/variables.js";
import { continuation, Frame, name, resumed, save, type Callable } from "../tasks/frames.js";
import { call } from "./calls.js";

/** A `return` or `throw` sent into a generator. */
export class Completion {
  constructor(
    readonly throws: boolean,
    readonly value: unknown,
  ) {}
}

/** Whether a generator's `yield` received a `return`. A `throw` is thrown. */
export function returns(received: unknown): received is Completion {
  if (!(received instanceof Completion)) return false;
  if (received.throws) throw received.value;
  return true;
}

/** The frame of a generator at its `yield`. With `delegated`, the operand comes from `yield*`. */
export function produce(at: number, operand: unknown, delegated = false): Frame {
  const leaf = save(new Frame(0, null), operand, delegated);
  return new Frame(at, leaf);
}

/** Evaluates a generator's parameters, which leaves it at the start of its body. */
export function bindParameters(body: Callable): Frame {
  // An async generator has not yet taken its caller's handshake, and cannot be suspended here.
  r.ame$ = 0;
  return name(body() as Frame, body, undefined);
}

const RUNNING = 0;
const FINISHED = 1;

function setState(state: Cell, value: Frame | number): void {
  writeVariable(state);
  state.v = value;
}

function advance(state: Cell, received: unknown, via: Via): unknown {
  const frame = read(state, "v").v;
  if (frame === RUNNING) throw new TypeError("Generator is already running");
  if (!(frame instanceof Frame)) return { value: returns(received) ? received.value : undefined, done: true };
  setState(state, RUNNING);
  r.frame = frame;
  r.value = received;
  r.thrown = false;
  r.ame$ = RESUME + via;
  const body = frame.fn!;
  try {
    const result = body();
    if (r.suspending) return continuation(name(result as Frame, body, undefined), afterBody, state, body);
    r.value = result;
  } catch (error) {
    r.value = error;
    r.thrown = true;
  }
  return afterBody(via, state, body);
}

function afterBody(_: Via, state: Cell, body: Callable): unknown {
  const { value, thrown } = r;
  const yielded = !thrown && value instanceof Frame;
  setState(state, yielded ? name(value, body, undefined) : FINISHED);
  r.thrown = thrown;
  if (!yielded) return born({ value: resumed(), done: true });
  const { a: operand, b: delegated } = value.link!;
  return delegated ? operand : born({ value: operand, done: false });
}

class Generator {
  readonly #state: Cell;

  constructor(start: Frame) {
    this.#state = cell(start, "generator");
  }

  next(value: unknown): unknown {
    const via = r.ame$;
    r.ame$ = 0;
    return advance(this.#state, value, via);
  }

  return(value: unknown): unknown {
    const via = r.ame$;
    r.ame$ = 0;
    return advance(this.#state, new Completion(false, value), via);
  }

  throw(error: unknown): unknown {
    const via = r.ame$;
    r.ame$ = 0;
    return advance(this.#state, new Completion(true, error), via);
  }

  static stateOf(value: object): Cell | undefined {
    return #state in value ? value.#state : undefined;
  }
}

/** For the explorer: the variable that holds a generator's state, if `value` is one of ours. */
export function generatorState(value: object): Cell | undefined {
  return Generator.stateOf(value);
}

/** What stands in for a method of the engine's generators, which would refuse one of ours. */
export function generatorMethod(name: string): unknown {
  return Generator.prototype[name as keyof Generator];
}

let native: { prototype: object } | undefined;

/** The prototype of the engine's generator functions. */
function link(): { prototype: object } {
  native = Object.getPrototypeOf(function* () {}) as { prototype: object };
  Object.setPrototypeOf(Generator.prototype, native.prototype);
  Reflect.deleteProperty(Generator.prototype, "constructor");
  return native;
}

export function generator(body: Callable, newTarget?: Callable): object {
  if (newTarget !== undefined) throw new TypeError(`${newTarget.name} is not a constructor`);
  if (native === undefined) link();
  return new Generator(bindParameters(body));
}

/** Libraries recognise a generator function, and reach the engine's iterator classes, through its prototypes. */
export function generatorFunction(shell: Callable): Callable {
  Object.setPrototypeOf(shell, native ?? link());
  shell.prototype = Object.create(native!.prototype) as object;
  return shell;
}

export interface Delegate {
  readonly iterator: Record<string, unknown>;
  readonly next: unknown;
}

export function checkResult(result: unknown): IteratorResult<unknown, unknown> {
  if (!isObject(result)) throw new TypeError(`Iterator result ${String(result)} is not an object`);
  return result as IteratorResult<unknown, unknown>;
}

/** Starts a `yield*`. */
export function delegateTo(source: unknown, site: Site): Delegate {
  const method = (source as Iterable<unknown>)[Symbol.iterator];
  if (typeof method !== "function") throw new TypeError("The operand of yield* is not iterable");
  const iterator = call(method, source, [], 0, site);
  if (!isObject(iterator)) throw new TypeError("Result of the Symbol.iterator method is not an object");
  return { iterator: iterator as Delegate["iterator"], next: (iterator as Delegate["iterator"]).next };
}

/** Passes what a generator received on to the operand of its `yield*`. */
export function delegate({ iterator, next }: Delegate, received: unknown, via: Via, site: Site): unknown {
  if (!(received instanceof Completion)) return call(next, iterator, [received], via, site);
  const method = iterator[received.throws ? "throw" : "return"];
  if (method !== undefined && method !== null) return call(method, iterator, [received.value], via, site);
  if (!received.throws) return { value: received.value, done: true };
  const close = iterator.return;
  if (close !== undefined && close !== null) checkResult(call(close, iterator, [], 0, site));
  throw new TypeError("The iterator does not provide a 'throw' method");
}

/** What a finished `yield*` amounts to: its value, or a `return` that has to go on. */
export function delegated(received: unknown, value: unknown): unknown {
  return received instanceof Completion && !received.throws ? new Completion(false, value) : value;
}

/** The same for a method, unless a later definition has taken its place. Gives the holder. */
export function markGeneratorMethod<T extends object>(holder: T, key: PropertyKey): T {
  const method: unknown = Reflect.getOwnPropertyDescriptor(holder, key)?.value;
  if (typeof method === "function" && isGeneratorShell(method)) {
    Object.setPrototypeOf(method, native ?? link());
    Reflect.defineProperty(method, "prototype", { value: Object.create(native!.prototype), writable: true });
  }
  return holder;
}

function isGeneratorShell(method: object): boolean {
  return (
    Object.getPrototypeOf(method) === Function.prototype &&
    /new\.target\)[\s;]*}$/.test(Function.prototype.toString.call(method))
  );
}
