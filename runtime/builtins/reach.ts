import { r } from "../memory/registers.js";
import { peek } from "../memory/describe.js";
import { isProxy, readAll } from "../memory/reads.js";

/** Visits the objects within `depth` links of the roots, and runs none of the program's code. */
export function reach(roots: unknown[], depth: number, visit: (object: object) => void): void {
  const met = new Set<unknown>();
  for (let level = roots; depth-- >= 0 && level.length !== 0;) {
    const next: unknown[] = [];
    for (let at = 0; at < level.length; at++) {
      const object = level[at];
      if (typeof object !== "object" || object === null || met.has(object) || isProxy(object)) continue;
      met.add(object);
      visit(object);
      if (depth < 0 || ArrayBuffer.isView(object)) continue;
      for (const key of Object.keys(object)) next.push(peek(object, key));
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

export function readDeep(roots: unknown[]): void {
  if (r.tracking) reach(roots, Infinity, readAll);
}
