/** `file:line:column` in the source. */
export type Site = string;

export function isObject(value: unknown): value is object {
  return typeof value === "object" ? value !== null : typeof value === "function";
}

/** V8 takes the result of `new Array(n)` to have holes even once it is filled, and tests for one at every load. */
export function filled<T>(length: number, value: T): T[] {
  const array = [];
  while (array.length < length) array.push(value);
  return array;
}
