// Calls that run as they are: I/O, and the functions of a library.
import { born } from "../memory/births.js";
import type { Site } from "../base/values.js";
import type { Behaviour } from "../tasks/callees.js";
import { callingUncompiled, irrevocable } from "../tasks/effects.js";
import { callsUnseen } from "./boundary.js";

/** `announce` deals with the fragment. A `new` may be of a compiled class that extends `callee`. */
function opaque(beyond: "io" | "library", announce: (site: Site) => void, callee: object): Behaviour {
  return {
    step: true,
    beyond,
    call(fn, self, args, _, site) {
      announce(site);
      callsUnseen(fn, site);
      return Reflect.apply(fn, self, args);
    },
    construct(fn, args, site) {
      // Making an error changes nothing, whoever declared its class.
      if (fn.prototype instanceof Error) return born(Reflect.construct(fn, args));
      announce(site);
      callsUnseen(callee, site);
      return Reflect.construct(fn, args);
    },
  };
}

export const io = (fn: object): Behaviour => opaque("io", irrevocable, fn);
export const library = (fn: object): Behaviour => opaque("library", callingUncompiled, fn);
