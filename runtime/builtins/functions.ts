// `call`, `apply` and `bind` are not native frames: a task can be suspended beneath them.
import { isObject, type Site } from "../base/values.js";
import { isProxy, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { indices } from "../memory/slots.js";
import { NO_ARGUMENTS, type Behaviour } from "../tasks/callees.js";
import type { Callable } from "../tasks/frames.js";
import { isRealArray } from "./arrays.js";
import { behaviourOf, call, construct } from "./calls.js";
import { sideTable } from "./side-table.js";

/** The target, the receiver and the first arguments of each function that compiled code has bound. */
export const bound = /* @__PURE__ */ sideTable<unknown[]>();

const list = (...args: unknown[]): unknown[] => args;
/** Copies an array-like object by JavaScript's own rules, errors included. */
const listFrom = (arrayLike: unknown): unknown[] =>
  Reflect.apply(list, undefined, readAll(arrayLike) as unknown[]) as unknown[];

const { apply } = Function.prototype;

/** In `fn.apply(self, args)`, gives `fn` if the engine can take the arguments out without a barrier or a handshake. */
export function applied(method: unknown, fn: unknown, args: unknown = NO_ARGUMENTS): unknown {
  return method === apply && !r.tracking && isRealArray(args) && !indices.accessors && fn;
}

/** Stands in for a built-in that changes something or does I/O, so that it has its barriers even if the host calls it. */
function withBarriers(fn: unknown, self: unknown, site: Site): unknown {
  if (typeof fn !== "function" || isProxy(fn)) return fn;
  const { entry, beyond } = behaviourOf(fn as Callable, self);
  if (!entry?.changes && !entry?.output && entry?.by !== "forward" && beyond !== "io") return fn;
  return new Proxy(fn, { apply: (_, self, args: unknown[]) => call(fn, self, args, 0, site) });
}

export const FORWARDERS: Record<string, Behaviour["call"]> = {
  "Function#call": (_, fn, args, via, site) => call(fn, args[0], args.slice(1), via, site),
  "Function#apply": (native, fn, [self, args], via, site) =>
    typeof fn === "function" ? call(fn, self, listFrom(args ?? []), via, site) : native.call(fn),
  "Reflect.apply": (native, _, [fn, self, args], via, site) =>
    typeof fn === "function" ? call(fn, self, listFrom(args), via, site) : native(fn),
  "Reflect.construct"(native, _, given, __, site) {
    const [fn, args, newTarget] = given;
    if (typeof fn === "function" && (given.length < 3 || newTarget === fn)) return construct(fn, listFrom(args), site);
    if (isObject(args)) readAll(args);
    return native(...given);
  },
  "Function#bind"(native, fn, args, _, site) {
    const result = Reflect.apply(native, withBarriers(fn, args[0], site), args) as object;
    bound.set(result, [fn, ...args]);
    return result;
  },
};

const allArguments = (binding: unknown[], args: unknown[]): unknown[] =>
  binding.length <= 2 ? args : [...binding.slice(2), ...args];

export const BOUND: Behaviour = {
  call(fn, _, args, via, site) {
    const binding = bound.get(fn)!;
    return call(binding[0], binding[1], allArguments(binding, args), via, site);
  },
  construct(fn, args, site) {
    const binding = bound.get(fn);
    return binding ? construct(binding[0], allArguments(binding, args), site) : Reflect.construct(fn, args);
  },
};
