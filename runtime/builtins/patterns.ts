// Destructuring, on top of the cursors that loops use.
import type { Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { done, next } from "./syntax.js";

export function destructurable(value: unknown): void {
  if (value === undefined || value === null) throw new TypeError(`Cannot destructure '${value}' as it is ${value}.`);
}

export function element(cursor: unknown, index: number, site: Site): unknown {
  const value = next(cursor as never, index, 0, site);
  return value === done ? undefined : value;
}

/** All the values from `index` on. */
export function elements(cursor: unknown, index: number, site: Site): unknown[] {
  const values = [];
  for (let value; (value = next(cursor as never, index++, 0, site)) !== done;) values.push(value);
  return born(values);
}

/** Unlike `slice`, this leaves no holes and gives a plain array. */
export function restOf(list: ArrayLike<unknown>, from: number): unknown[] {
  const values = [];
  for (let index = from; index < list.length; index++) values.push(list[index]);
  return born(values);
}
