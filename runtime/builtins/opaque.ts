// Calls that run as they are: I/O, and the functions of a library.
import type { Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { inFragment, noteUncompiled } from "../memory/log.js";
import type { Behaviour } from "../tasks/callees.js";
import { callingUncompiled, irrevocable } from "../tasks/effects.js";
import { loads } from "../tasks/required.js";
import { callsUnseen } from "./boundary.js";
import { process } from "./platform.js";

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

/** A module's `require`. Only the first load of an uncompiled file runs code that is not seen. */
export const REQUIRE: Behaviour = {
  step: true,
  beyond: "library",
  call(fn, self, args, _, site) {
    const { cache, resolve } = fn as unknown as NodeJS.Require;
    let file: string;
    try {
      file = resolve(args[0] as string);
    } catch {
      // It is about to fail in the same way.
      return Reflect.apply(fn, self, args);
    }
    const isInert = file.endsWith(".json") || process!.getBuiltinModule("node:module").isBuiltin(file);
    if (isInert || file in cache) return Reflect.apply(fn, self, args);
    const before = loads;
    try {
      return Reflect.apply(fn, self, args);
    } finally {
      if (loads === before && inFragment()) {
        noteUncompiled(site);
        callsUnseen(file, site);
      }
    }
  },
};
