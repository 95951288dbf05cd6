// The behaviour of a built-in that needs no routine of its own, put together from its entry in the table.
import { isObject, type Site } from "../base/values.js";
import { born, isFresh } from "../memory/births.js";
import { LOGGING } from "../memory/masks.js";
import { isProxy } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { ALL } from "../memory/transaction.js";
import { isWaitedOn } from "../memory/waiters.js";
import { argumentAt, RECEIVER, type Entry } from "../table/index.js";
import type { Behaviour, Constructor } from "../tasks/callees.js";
import type { Callable } from "../tasks/frames.js";
import { behaviourOf, COMPILED } from "./calls.js";
import { unrestorable } from "./objects.js";
import { consumable, firstOf, operandAt, readingDeeply, readOperands, withCallback } from "./operands.js";
import { reach } from "./reach.js";
import { isBuffer, noteBuffer, noteView } from "./views.js";

export { withCallback };

const CREATING = ["fresh", "tree", "copy", "mapped", "flattened", "iterator", "view", "promise"];

function before(entry: Entry, self: unknown, args: unknown[], site: Site): unknown[] {
  const { calls, consumes } = entry;
  readOperands(entry, self, args);
  if (entry.final) {
    const changed = operandAt(firstOf(entry.changes), self, args);
    if (isObject(changed)) unrestorable(changed, site);
  }
  if (calls > RECEIVER) args = withCallback(args, firstOf(calls), site, entry.results);
  return consumes > RECEIVER && isObject(args[0]) ? [consumable(entry, args[0], args, site), ...args.slice(1)] : args;
}

function apply(entry: Entry, fn: Callable, self: unknown, args: unknown[]): unknown {
  if (!r.tracking) return Reflect.apply(fn, self, args);
  return readingDeeply(entry, self, args, () => Reflect.apply(fn, self, args));
}

function make(entry: Entry, fn: Constructor, args: unknown[]): object {
  if (!r.tracking) return Reflect.construct(fn, args) as object;
  return readingDeeply(entry, undefined, args, () => Reflect.construct(fn, args) as object);
}

function isViewOf(result: unknown, self: unknown, args: unknown[]): boolean {
  const shares = ArrayBuffer.isView(result) && (ArrayBuffer.isView(self) || isBuffer(args[0]));
  if (shares) noteView(result);
  return shares;
}

function after<T>(entry: Entry, result: T, self: unknown, args: unknown[]): T {
  // `RegExp(pattern)` gives its argument, and a view may lie over a buffer that is old.
  if (!isObject(result) || result === args[0] || isProxy(result)) return result;
  if (entry.returns === "view") {
    if (isViewOf(result, self, args)) return result;
    if (isBuffer(result)) noteBuffer(result);
  }
  const isTree = entry.returns === "tree";
  // A reviver may give anything.
  if (isTree && entry.calls && args[1] !== undefined) return result;
  // Only an exception that leaves an `atomic` block needs to know of the inner objects.
  if (r.tx.mark !== null) {
    if (isTree) reach([result], Infinity, born);
    else if (entry.pairs && !entry.consumes) reach([result], 1, born);
  }
  return born(result);
}

/** Whether other tasks may run before it. One that at most converts its operands is part of an expression, as `+` is. */
function isStep({ reads, keys, deep, changes, consumes, varies, step }: Entry): boolean {
  return step || varies || (changes | ((reads | keys | consumes | deep) & (RECEIVER | argumentAt(0)))) !== 0;
}

/** Nothing will undo a change to the object, and nobody waits for one. */
export function isUnwatched(target: unknown): boolean {
  return isObject(target) && (r.watch >= 0 ? !isWaitedOn(target, ALL) : isFresh(target));
}

/** It reports reads, and refuses a change that is `final`. Any other change is for the caller to log first. */
export function builtin(entry: Entry): Behaviour {
  const { reads, keys, converts, deep, changes, consumes, calls, returns } = entry;
  const creates = CREATING.includes(returns);
  const visits = reads === RECEIVER && calls === argumentAt(0) && !changes;
  return {
    step: isStep(entry),
    direct: creates || changes | consumes | calls ? undefined : reads | keys | converts | deep ? "untracked" : "always",
    // Once nothing can be undone, nobody needs to know what is new.
    needs: creates && !(changes | consumes | calls) && returns !== "view" ? LOGGING : undefined,
    callsBack: !visits ? undefined : creates ? "creates" : "reads",
    call(fn, self, args, _, site) {
      args = before(entry, self, args, site);
      const result = apply(entry, fn, consumes & RECEIVER ? consumable(entry, self, [], site) : self, args);
      return creates ? after(entry, result, self, args) : result;
    },
    construct(fn, args, site) {
      // The arguments of a compiled subclass are its own, and it is known to be new only if it does not return another.
      if (behaviourOf(fn as unknown as Callable, undefined) === COMPILED) {
        readOperands(entry, undefined, args);
        return Reflect.construct(fn, args);
      }
      const given = before(entry, undefined, args, site);
      return after(entry, make(entry, fn, given), undefined, args);
    },
  };
}

/** The same, with `first` before each call. */
export function guarded(entry: Entry, first: (self: unknown, args: unknown[], site: Site) => void): Behaviour {
  const native = builtin({ ...entry, final: false });
  return {
    step: true,
    call: (fn, self, args, via, site) => (first(self, args, site), native.call(fn, self, args, via, site)),
    construct: (fn, args, site) => (first(undefined, args, site), native.construct!(fn, args, site)),
  };
}

/** The same, with `then` after each call. */
export function followed(entry: Entry, then: (made: never, args: never[]) => void): Behaviour {
  const native = builtin(entry);
  const follow = <T>(made: T, args: unknown[]): T => (isObject(made) && then(made as never, args as never[]), made);
  return {
    step: native.step,
    call: (fn, self, args, via, site) => follow(native.call(fn, self, args, via, site), args),
    construct: (fn, args, site) => follow(native.construct!(fn, args, site), args),
  };
}

/** What a `pure` function is taken to be: it reads all that it is given, and nothing else. */
export const PURE: Behaviour = {
  direct: "untracked",
  call: (fn, self, args) => apply(READS_ALL, fn, self, args),
  construct: (fn, args) => make(READS_ALL, fn, args),
};
const READS_ALL = { deep: -1 } as Entry;
