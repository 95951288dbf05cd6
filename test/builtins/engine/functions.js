// The functions of the running engine, found by a walk of this file's own.
import { nameOf } from "../../../dist/runtime/builtins/names.js";
import { entryOf, membersOf, owners } from "../../../dist/runtime/table/index.js";
import { isObject } from "./observe.js";

const LANGUAGE =
  /^(Object|Function|Array|String|Number|Boolean|Symbol|BigInt|Math|JSON|Reflect|Proxy|Promise|Date|RegExp|(Weak)?(Map|Set)|WeakRef|FinalizationRegistry|\w*DisposableStack|Iterator|Atomics|Intl|Temporal|DataView|(Shared)?ArrayBuffer|\w+\d(Clamped)?Array|(Aggregate|Eval|Range|Reference|Suppressed|Syntax|Type|URI)?Error|is(NaN|Finite)|parse(Int|Float)|(en|de)codeURI\w*|(un)?escape)$/;

/** Gives each function with its holder, its name in the table and its entry, if it has one. */
export function functionsOfEngine(samples) {
  const found = new Map();
  const met = new Set();
  function walk(value, holder, depth, isLanguage) {
    if (!isObject(value) || met.has(value)) return;
    met.add(value);
    if (typeof value === "function") {
      const name = nameOf(value, holder);
      found.set(value, { fn: value, holder, name: name ?? `?${value.name}`, entry: name && entryOf(name), isLanguage });
    }
    for (const key of depth > 0 ? Reflect.ownKeys(value) : []) {
      const inner = Reflect.getOwnPropertyDescriptor(value, key)?.value;
      if (key !== "constructor") walk(inner, value, key === "prototype" ? 1 : depth - 1, isLanguage);
    }
  }

  for (const name of Object.getOwnPropertyNames(globalThis)) {
    if (LANGUAGE.test(name)) walk(globalThis[name], undefined, 2, true);
  }
  walk(Object.getPrototypeOf(Int8Array), undefined, 1, true);
  const hidden = [(function* () {})(), (async function* () {})(), [].keys(), new Map().keys(), new Set().keys()];
  hidden.push(""[Symbol.iterator](), "".matchAll(/./g), [].keys().drop?.(0), globalThis.Iterator?.from({ next() {} }));
  for (let it of hidden) while (it && (it = Object.getPrototypeOf(it))) walk(it, undefined, 1, true);

  for (const name of new Set([...membersOf("").keys(), ...owners().map((it) => it.replace(/[.#].*/, ""))])) {
    const module = name.startsWith("node:") && globalThis.process?.getBuiltinModule(name);
    // The host makes some members when they are first used.
    for (const member of module ? membersOf(`${name}.`).keys() : []) void module[member];
    walk(module || globalThis[name], undefined, 2, false);
  }
  for (const { make } of Object.values(samples)) {
    const value = make();
    if (typeof value === "object") walk(Object.getPrototypeOf(value), value, 1, false);
  }
  return [...found.values()];
}
