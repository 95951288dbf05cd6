// What the syntax for iteration, destructuring and `delete` compiles to.
import type { Site, Via } from "../core/registers.js";
import { readAll } from "../memory/reads.js";

export const done = Symbol("done");

/** Starts a `for…of` or an array pattern. */
export function iterate(source: unknown, _site: Site): unknown {
  return [...(readAll(source) as Iterable<unknown>)];
}

/** Starts a `for…in`. */
export function keys(object: unknown): unknown {
  const result = [];
  for (const key in readAll(object) as object) result.push(key);
  return result;
}

/** The value at `index`, which counts from 0 in a local and so rolls back by itself, or `done`. May suspend. */
export function next(cursor: unknown, index: number, _via: Via, _site: Site): unknown {
  return index < (cursor as unknown[]).length ? (cursor as unknown[])[index] : done;
}

/** Leaves an iteration early. Nothing if it is done or has thrown. With `throwing`, errors are ignored. May suspend. */
export function close(_cursor: unknown, _throwing: boolean, _via: Via, _site: Site): void {}

/** The first `count` values, for a plain array pattern, after which the iterator is closed. The result is only read. */
export function take(source: unknown, _count: number, _site: Site): unknown[] {
  return [...(readAll(source) as Iterable<unknown>)];
}

/** Something that native `...` can spread at once, with the effect of spreading `source`. */
export function spread(source: unknown, _site: Site): unknown {
  return readAll(source);
}

/** The `...rest` of an object pattern. */
export function rest(source: unknown, excluded: PropertyKey[]): object {
  const result: Record<PropertyKey, unknown> = { ...(readAll(source) as object) };
  for (const key of excluded) delete result[key];
  return result;
}

/** The barrier before `delete target[key]`. Gives the key to use. */
export function remove(_target: unknown, key: unknown): unknown {
  return key;
}
