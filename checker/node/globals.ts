// Plain code's writes cannot be seen, so what it leaves in the thread's globals is found by comparing.
import { types } from "node:util";

type Properties = Map<PropertyKey, PropertyDescriptor>;

function propertiesOf(object: object): Properties {
  return new Map(Reflect.ownKeys(object).map((key) => [key, Reflect.getOwnPropertyDescriptor(object, key)!]));
}

function restore(object: object, before: Properties): void {
  for (const key of Reflect.ownKeys(object)) if (!before.has(key) && !isNodes(key)) Reflect.deleteProperty(object, key);
  for (const [key, was] of before) {
    // Node's own accessors turn into values as its parts are loaded.
    if ("value" in was && !Object.is(Reflect.get(object, key), was.value)) Reflect.defineProperty(object, key, was);
  }
}

/** `fetch` keeps its settings there, and would not make them again. */
function isNodes(key: PropertyKey): boolean {
  return typeof key === "symbol" && key.description?.startsWith("undici.") === true;
}

const DEEPEST_GROUP = 32;

function resetConsole(properties: Properties): void {
  // Its counters and timers.
  for (const { value } of properties.values()) if (types.isMap(value)) value.clear();
  for (let depth = 0; depth < DEEPEST_GROUP; depth++) console.groupEnd();
}

/** Gives a function that makes the globals as they were at its first call. `text` is the program's. */
export function keepGlobals(text: string): () => void {
  const holders: [object, RegExp][] = [
    [globalThis, /\bglobal(This)?\b/],
    [process.env, /\benv\b/],
    [console, /\bconsole(?!\.(log|error|warn|info|debug)\()/],
    ...[Object, Array, String, Promise, Error, Map, Set].flatMap((type): [object, RegExp][] => [
      [type, new RegExp(`\\b${type.name}\\.\\w+ [?|]*= `)],
      [type.prototype, new RegExp(`\\b${type.name}\\.prototype(,|\\.\\w+ [?|]*= )`)],
    ]),
  ];
  // A comparison costs as much as a short run.
  const named = holders.filter(([, mention]) => mention.test(text)).map(([holder]) => holder);
  let before: Properties[] | undefined;
  return () => {
    before ??= named.map(propertiesOf);
    named.forEach((holder, at) => {
      restore(holder, before![at]);
      if (holder === console) resetConsole(before![at]);
    });
  };
}
