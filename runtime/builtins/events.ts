// EventTarget and AbortController. A target does not show its listeners, so changes to them wait for the commit.
import { isObject } from "../base/values.js";
import { isNew } from "../memory/births.js";
import { peek } from "../memory/describe.js";
import { inFragment, touch } from "../memory/log.js";
import { readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { ALL, rare, type Rare } from "../memory/transaction.js";
import type { Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { hold, irrevocable } from "../tasks/effects.js";
import type { Callable } from "../tasks/frames.js";
import { guarded } from "./kinds.js";
import { unrestorable } from "./objects.js";
import { library } from "./opaque.js";
import { isSignal, watchSignal } from "./signals.js";

/** The fragment that last held a change to each target's listeners. */
const holders = new WeakMap<object, Rare>();

const isTarget = (value: unknown): value is object => isObject(value) && value instanceof EventTarget;

/** `addEventListener` or `removeEventListener`. It is held as output is, so it happens before any event is dispatched. */
export function listener(_: Entry, __: string, native: Callable): Behaviour {
  const opaque = library(native);
  return {
    ...opaque,
    call(fn, self, args, via, site) {
      const target = self ?? globalThis;
      const [type, callback, options] = args;
      const signal = isObject(options) ? peek(options, "signal") : undefined;
      const valid = isTarget(target) && typeof type === "string" && isObject(callback) && (!signal || isSignal(signal));
      if (!valid || !inFragment()) return opaque.call(fn, self, args, via, site);
      if (isNew(target) && !signal && holders.get(target) !== r.tx.rare) return Reflect.apply(fn, self, args);
      // It may be aborted while this fragment is switched out.
      if (r.stepped && isSignal(target)) watchSignal(readAll(target));
      for (const it of signal ? [target, signal] : [target]) holders.set(it, rare(r.tx));
      const given = isObject(options) ? [type, callback, copyOf(readAll(options))] : args;
      hold({ output: true, state: [fn, self, given], commit: () => void Reflect.apply(fn, self, given) });
    },
  };
}

function copyOf(options: object): object {
  const { capture, once, passive, signal } = options as Record<string, unknown>;
  return { capture, once, passive, signal };
}

export function aborter(entry: Entry): Behaviour {
  return guarded(entry, (controller, _, site) => {
    if (!(controller instanceof AbortController)) return;
    const { signal } = controller;
    if (readAll(signal).aborted) return;
    if (holders.get(signal) === r.tx.rare) irrevocable(site);
    unrestorable(signal, site);
    touch(controller, ALL);
  });
}
