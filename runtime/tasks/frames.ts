import { BLOCK, r, RESUME, RETURN, SIGNAL, THROW } from "../memory/registers.js";
import { hooks } from "./hooks.js";

export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/**
 * A suspended call: where it was, and its live locals. The chain that a fragment started from is not changed
 * until the fragment commits, so resuming it again rolls the stack and the locals back.
 */
export class Frame {
  /** Filled in by the caller, because a function cannot name itself. */
  fn: Callable | null = null;
  self: unknown = undefined;
  a: unknown = undefined;
  b: unknown = undefined;
  c: unknown = undefined;
  d: unknown = undefined;
  e: unknown = undefined;
  /** The sixth local, or an array of all the rest. */
  f: unknown = undefined;

  constructor(
    public at: number,
    /** The caller. While the stack unwinds it is the callee, until `chain` turns the links round. */
    public link: Frame | null,
  ) {}
}

/** The frame of a function suspended at point `at`, inside the call of `fn` that gave `callee`. */
export function frame(at: number, callee: Frame | null, fn?: Callable): Frame {
  if (callee !== null) callee.fn ??= fn!;
  return new Frame(at, callee);
}

/** A function that uses `this` saves it. */
export function saveThis(frame: Frame, self: unknown): Frame {
  frame.self = self;
  return frame;
}

/** The frame of a function at a `yield`. When that is sure to commit, the frame it was resumed from is spent. */
export function reuse(at: number, spent: Frame | undefined): Frame {
  if (spent === undefined || r.tx.rare !== null || r.stepped) return new Frame(at, null);
  spent.at = at;
  return spent;
}

export function save(frame: Frame, a?: unknown, b?: unknown, c?: unknown, d?: unknown): Frame {
  frame.a = a;
  frame.b = b;
  frame.c = c;
  frame.d = d;
  return frame;
}

export function saveMore(frame: Frame, e?: unknown, f?: unknown): Frame {
  frame.e = e;
  frame.f = f;
  return frame;
}

/** The result of the call that was pending in the frame being resumed. */
export function resumed(): unknown {
  if (!r.thrown) return r.value;
  r.thrown = false;
  throw r.value;
}

export function suspend(reason: number): null {
  r.suspending = true;
  r.reason = reason;
  return null;
}

function resumeContinuation(): unknown {
  const via = r.ame$ - RESUME;
  r.ame$ = 0;
  const { a: next, b, c, d } = r.frame!;
  return (next as Callable)(via, b, c, d);
}

/**
 * The frame of a runtime function that is suspended. Resuming it calls `next`, which gets the result of `callee` from
 * `resumed()`. The state goes in arguments and not in a closure, so that the explorer can see it.
 */
export function continuation<A = undefined, B = undefined, C = undefined>(
  callee: unknown,
  next: (via: number, a: A, b: B, c: C) => unknown,
  a?: A,
  b?: B,
  c?: C,
): Frame {
  const result = new Frame(0, callee as Frame | null);
  result.fn = resumeContinuation;
  return save(result, next, a, b, c);
}

export function isContinuation(frame: Frame): boolean {
  return frame.fn === resumeContinuation;
}

/** Calls a compiled function on behalf of the runtime. If it suspends, the result is a frame that names it. */
export function enterCompiled(fn: Callable, self: unknown, args: ArrayLike<unknown>, via: number): unknown {
  r.ame$ = via;
  const result = Reflect.apply(fn, self, args);
  if (r.suspending) name(result as Frame, fn, self);
  return result;
}

/** A fragment that blocks needs no frames, and unwinds with null. */
export function name<F extends Frame | null>(frame: F, fn: Callable, self: unknown): F {
  if (frame !== null && frame.fn === null) {
    frame.fn = fn;
    frame.self = self;
  }
  return frame;
}

/** Puts the frames that were just unwound on top of `rest`, and gives the innermost. */
function chain(outermost: Frame | null, rest: Frame | null): Frame | null {
  while (outermost !== null) {
    const callee: Frame | null = outermost.link;
    outermost.link = rest;
    rest = outermost;
    outermost = callee;
  }
  return rest;
}

/** Resumes one frame, which finds `r.value` and `r.thrown`. Gives what it returned, or threw if `r.thrown` is set. */
export function invoke(frame: Frame): unknown {
  r.frame = frame;
  r.ame$ = RESUME + 1;
  try {
    return Reflect.apply(frame.fn!, frame.self, []);
  } catch (error) {
    r.ame$ = 0;
    r.suspending = false;
    hooks.finishUndo?.(error);
    r.thrown = true;
    return error;
  }
}

/** Goes on down the chain from a frame that `invoke` ran. */
export function descend(frame: Frame, value: unknown): unknown {
  for (;;) {
    if (r.aborting) {
      r.suspending = false;
      // An alternative can block in a callee that was switched out, and the `orElse` is then in an outer frame.
      r.thrown = r.aborting = r.stepped && frame.link !== null && r.reason === BLOCK && r.tx.mark !== null;
      if (!r.aborting) return null;
      value = SIGNAL;
    } else if (r.suspending) {
      r.suspending = false;
      return value === frame ? frame : chain(name(value as Frame | null, frame.fn!, frame.self), frame.link);
    }
    if (frame.link === null) {
      r.reason = r.thrown ? THROW : RETURN;
      r.thrown = false;
      return value;
    }
    r.value = value;
    value = invoke((frame = frame.link));
  }
}

/**
 * Resumes a chain, innermost frame first, so that the cost does not depend on its depth. Sets `r.reason`, and gives the
 * new chain, or what the outermost function returned or threw.
 */
export function resume(frame: Frame, value: unknown, thrown: boolean): unknown {
  r.value = value;
  r.thrown = thrown;
  return descend(frame, invoke(frame));
}
