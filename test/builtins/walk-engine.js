// Prints the functions of the running engine that no rule classifies, and how many it met. It finds them by its own
// walk, from the globals of a fresh context, which has the language's and none of the host's.
import { runInNewContext } from "node:vm";
import "../../dist/runtime/entries/strong.js";
import { nameOf } from "../../dist/runtime/builtins/names.js";
import { lookUp } from "../../dist/runtime/builtins/table.js";

// The abstract base of WebAssembly.Module only throws.
const ABSTRACT = "AbstractModuleSource";
const isObject = (value) => Object(value) === value;
const met = new Set([globalThis, Object.getPrototypeOf(console)]);
const missing = [];

function walk(value, path, holder) {
  if (!isObject(value) || met.has(value)) return;
  met.add(value);
  if (typeof value === "function" && value.name !== ABSTRACT && !lookUp(nameOf(value, holder) ?? ""))
    missing.push(path);
  for (const key of Reflect.ownKeys(value)) {
    // Node keeps its own things on the console.
    if (value === console && !/^[a-z]/.test(typeof key === "string" ? key : "")) continue;
    walk(Reflect.getOwnPropertyDescriptor(value, key).value, `${path}.${String(key)}`, value);
  }
  walk(Object.getPrototypeOf(value), `${path}.__proto__`);
}

for (const name of runInNewContext("Object.getOwnPropertyNames(globalThis)")) walk(globalThis[name], name, globalThis);
const hidden = {
  generator: function* () {},
  asyncGenerator: async function* () {},
  asyncFunction: async () => {},
  arrayIterator: [].values(),
  mapIterator: new Map().values(),
  setIterator: new Set().values(),
  stringIterator: ""[Symbol.iterator](),
  matches: "".matchAll(/./g),
  helper: [].values().drop?.(0),
  wrapper: globalThis.Iterator?.from({ next() {} }),
};
for (const [name, value] of Object.entries(hidden)) if (value) walk(Object.getPrototypeOf(value), name);
console.log(JSON.stringify({ met: met.size, missing }));
