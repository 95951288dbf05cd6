import { call, type Behaviour } from "../core/calls.js";
import type { Callable } from "../core/frames.js";
import { hold } from "../memory/effects.js";

/** How to call a function that is not compiled code. It is asked once for each function. */
export function classify(fn: Callable, _self: unknown): Behaviour {
  if (fn === console.log)
    return { call: (_, self, args) => hold({ output: true, commit: () => fn.apply(self, args) }) };
  if (fn === Function.prototype.call)
    return { call: (_, self, [that, ...args], via, site) => call(self, that, args, via, site) };
  return { call: (_, self, args) => Reflect.apply(fn, self, args), direct: "untracked" };
}
