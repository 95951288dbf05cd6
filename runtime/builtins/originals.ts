// A program may replace a method that the runtime relies on, as a polyfill does, with code that calls into the runtime.
const { defineProperty, deleteProperty, getOwnPropertyDescriptor } = Reflect;

function originalsOf(holder: object, ...keys: PropertyKey[]): { holder: object; key: PropertyKey; value: unknown }[] {
  return keys.map((key) => ({ holder, key, value: Reflect.get(holder, key) }));
}

const ORIGINALS = [
  ...originalsOf(Array.prototype, Symbol.iterator, "push"),
  ...originalsOf(Map.prototype, "get", "has", "set"),
  ...originalsOf(WeakMap.prototype, "get", "has", "set"),
  ...originalsOf(Set.prototype, "add", "has"),
  ...originalsOf(RegExp.prototype, "exec", "test"),
];

/** Runs `action`, which must run none of the program's code, with the engine's own methods in place. */
export function withOriginals<T>(action: () => T, from = 0): T {
  for (let at = from; at < ORIGINALS.length; at++) {
    const { holder, key, value } = ORIGINALS[at];
    const replaced = getOwnPropertyDescriptor(holder, key);
    if (replaced?.value === value) continue;
    defineProperty(holder, key, { value, configurable: true });
    try {
      return withOriginals(action, at + 1);
    } finally {
      if (replaced) defineProperty(holder, key, replaced);
      else deleteProperty(holder, key);
    }
  }
  return action();
}
