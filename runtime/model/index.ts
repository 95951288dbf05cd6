// `ame-lang/model`: what a program can tell the explorer. Without one, each of these does the natural thing.
import type { Site } from "../base/values.js";
import { defineBehaviour } from "../builtins/calls.js";
import { readAll } from "../memory/reads.js";
import { model } from "./explorer.js";

/** The call that compiled code is making. */
let site: Site = "";

/** The explorer tries every element. A plain run takes the first. */
export function choose<T>(list: readonly T[]): T {
  if (!Array.isArray(list) || readAll(list).length === 0) {
    throw new TypeError("choose takes an array with at least one element.");
  }
  const explorer = model.explorer();
  return explorer ? explorer.choose(list, site) : list[0];
}

/** A promise that settles at a later turn of the event loop. The explorer tries every turn, in any order. */
export function later(): Promise<void>;
export function later<T>(value: T): Promise<Awaited<T>>;
export function later(value?: unknown): Promise<unknown> {
  return model.explorer()?.later(value, site) ?? new Promise((resolve) => setTimeout(resolve, 0, value));
}

/** From now on, the explorer fails a run as soon as `test` is false between fragments. A plain run does not call it. */
export function invariant(name: string, test: () => unknown): void {
  if (typeof name !== "string" || typeof test !== "function") {
    throw new TypeError("invariant takes a name, and a function that tests it.");
  }
  model.explorer()?.invariant(name, test, site);
}

/** Tells the explorer that a cycle through here is no livelock. */
export function progress(): void {
  model.explorer()?.progress();
}

for (const fn of [choose, later, invariant, progress]) {
  defineBehaviour(fn, {
    call(fn, self, args, _, caller) {
      site = caller;
      try {
        return Reflect.apply(fn, self, args);
      } finally {
        site = "";
      }
    },
  });
}
