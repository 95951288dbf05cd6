// The behaviour of a built-in that changes nothing, put together from what it does.
import { isObject, type Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { peek } from "../memory/describe.js";
import { isProxy, read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { KEYS } from "../memory/transaction.js";
import type { Behaviour } from "../tasks/callees.js";
import type { Callable } from "../tasks/frames.js";
import { behaviourOf, call, COMPILED } from "./calls.js";
import { reach } from "./reach.js";
import { relay } from "./syntax.js";
import { isBuffer, noteBuffer, noteView } from "./views.js";

export const READS_SELF = 1;
export const READS_ARGUMENTS = 2;
/** With one of those two: it also reads whatever they refer to. */
export const DEEP = 4;
/** It reads which keys its first argument has. */
export const READS_KEYS = 8;
/** An object that it gives is new. */
export const CREATES = 16;
/** So is everything that the object refers to. */
export const CREATES_DEEP = 32 | CREATES;
/** Its first argument, or its second, is a function that it calls. */
export const CALLBACK = 64;
export const SECOND_CALLBACK = 128;
/** It iterates over its first argument, or over its receiver. */
export const CONSUMES = 256;
export const CONSUMES_SELF = 512;
/** The elements of what it consumes, or of what it creates, are pairs of key and value. */
export const PAIRS = 1024;
/** It makes a buffer, or may give a view of its receiver's buffer or of its first argument. */
export const VIEWS = 2048;

/** Native code would call a built-in without its barriers. */
export function withCallback(args: unknown[], at: number, site: Site): unknown[] {
  const callback = args[at];
  if (typeof callback !== "function") return args;
  const behaviour = behaviourOf(callback as Callable, args[at + 1]);
  if (behaviour === COMPILED || behaviour.direct === "always") return args;
  args = [...args];
  args[at] = function (this: unknown, ...given: unknown[]) {
    return call(callback, this, given, 0, site);
  };
  return args;
}

/** Native code would advance an iterator that is not compiled code without its walk or its tape. */
function consumable(source: unknown, site: Site): unknown {
  if (!isObject(source) || Array.isArray(source) || isProxy(source)) return source;
  const next = peek(source, "next");
  const plain = typeof next !== "function" || !(Symbol.iterator in source);
  return plain || behaviourOf(next as Callable, source) === COMPILED ? source : relay(source, site);
}

function report(flags: number, self: unknown, args: unknown[]): void {
  const roots = [(flags & READS_SELF && self) as unknown].concat(flags & READS_ARGUMENTS ? args : []);
  reach(roots, flags & DEEP ? Infinity : 0, readAll);
  if (flags & CONSUMES) reach([args[0]], flags & PAIRS ? 1 : 0, readAll);
  if (flags & READS_KEYS) read(args[0], KEYS);
}

function before(flags: number, self: unknown, args: unknown[], site: Site): unknown[] {
  if (r.tracking) report(flags, self, args);
  if (flags & (CALLBACK | SECOND_CALLBACK)) args = withCallback(args, flags & CALLBACK ? 0 : 1, site);
  return flags & CONSUMES && isObject(args[0]) ? [consumable(args[0], site), ...args.slice(1)] : args;
}

function after<T>(flags: number, result: T, args: unknown[]): T {
  // `RegExp(pattern)` gives its argument, and a reviver may give anything.
  if (!(flags & CREATES) || !isObject(result) || result === args[0] || isProxy(result)) return result;
  const deep = (flags & CREATES_DEEP) === CREATES_DEEP;
  if (deep && args[1] !== undefined) return result;
  // Only an exception that leaves an `atomic` block needs to know of the inner objects.
  if (r.tx.mark !== null) {
    if (deep) reach([result], Infinity, born);
    else if ((flags & (PAIRS | CONSUMES)) === PAIRS) reach([result], 1, born);
  }
  return born(result);
}

function isViewOf(flags: number, result: unknown, self: unknown, args: unknown[]): boolean {
  const shares = flags & VIEWS && ArrayBuffer.isView(result) && (ArrayBuffer.isView(self) || isBuffer(args[0]));
  if (shares) noteView(result);
  return !!shares;
}

export function builtin(flags: number): Behaviour {
  const reads = (flags & (READS_SELF | READS_ARGUMENTS | READS_KEYS | CONSUMES)) !== 0;
  return {
    step: reads,
    direct: flags >= CREATES ? undefined : reads ? "untracked" : "always",
    callsBack: (flags & ~CREATES) !== (READS_SELF | CALLBACK) ? undefined : flags & CREATES ? "creates" : "reads",
    call(fn, self, args, _, site) {
      args = before(flags, self, args, site);
      const result = Reflect.apply(fn, flags & CONSUMES_SELF ? consumable(self, site) : self, args);
      return isViewOf(flags, result, self, args) ? result : after(flags, result, args);
    },
    construct(fn, args, site) {
      // The arguments of a compiled subclass are its own, and it is known to be new only if it does not return another.
      if (behaviourOf(fn as unknown as Callable, undefined) === COMPILED) {
        if (r.tracking) report(flags, undefined, args);
        return Reflect.construct(fn, args);
      }
      const result = Reflect.construct(fn, before(flags, undefined, args, site));
      if (flags & VIEWS && isBuffer(result)) noteBuffer(result);
      // `new Object(x)` gives x, and a view may lie over a buffer that is old.
      return result === args[0] || isViewOf(flags, result, undefined, args) ? result : born(result);
    },
  };
}
