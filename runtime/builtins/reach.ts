// Reads of whole structures, for native code that will go through them.
import { peek } from "../memory/describe.js";
import { isProxy, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";

/**
 * Visits the objects within `depth` links of the roots, and runs none of the program's code. It looks into those that
 * `opens` accepts, and into a proxy if `targetOf` gives its target.
 */
export function reach(
  roots: unknown[],
  depth: number,
  visit: (object: object) => void,
  opens = (object: object): boolean => !ArrayBuffer.isView(object),
  targetOf?: (proxy: object) => unknown,
): void {
  const met = new Set<unknown>();
  for (let level = roots; depth-- >= 0 && level.length !== 0;) {
    const next: unknown[] = [];
    for (let at = 0; at < level.length; at++) {
      const object = level[at];
      if (typeof object !== "object" || object === null || met.has(object)) continue;
      met.add(object);
      if (isProxy(object)) {
        next.push(targetOf?.(object));
        continue;
      }
      visit(object);
      if (depth < 0 || !opens(object)) continue;
      for (const key of Reflect.ownKeys(object)) next.push(peek(object, key));
      try {
        const entries = object instanceof Map ? Map : object instanceof Set ? Set : null;
        entries?.prototype.forEach.call(object, (value: unknown, key: unknown) => next.push(value, key));
      } catch {
        // It only inherits from the class.
      }
    }
    level = next;
  }
}

export function readDeep(roots: unknown[], visit: (object: object) => void = readAll): void {
  if (r.tracking) reach(roots, Infinity, visit);
}

/** Their own conversions go on to convert what they hold. */
const convertsContents = (object: object): boolean => Array.isArray(object) || object instanceof Error;

/** Reports what turning a value into a primitive reads. A method of the program's has its own barriers. */
export function readConverted<T>(value: T): T {
  if (r.tracking && typeof value === "object") reach([value], Infinity, readAll, convertsContents);
  return value;
}
