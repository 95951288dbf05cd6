// Gives each function of the engine and of the host a name, such as "Array#push", "Math.max" or "node:fs.readFileSync".
// Functions are known by identity, so aliases work. Owners are looked through only when a function is not known yet.
import { isObject } from "../base/values.js";
import { peek } from "../memory/describe.js";
import { consoleMethodName } from "./console.js";

const LANGUAGE =
  /^(Object|Function|Array|String|Number|Boolean|Symbol|BigInt|Math|JSON|Reflect|Proxy|Promise|Date|RegExp|(Weak)?(Map|Set)|WeakRef|FinalizationRegistry|\w*DisposableStack|WebAssembly|Iterator|Atomics|Intl|Temporal|DataView|(Shared)?ArrayBuffer|\w+\d(Clamped)?Array|\w*Error|is(NaN|Finite)|parse(Int|Float)|(en|de)codeURI\w*|(un)?escape|eval)$/;
/** Node makes these when they are first used, which can take long, so they are looked at only once they are met. */
const HOST =
  /^(URL(SearchParams)?|Text(En|De)coder|Performance|Crypto|SubtleCrypto|Buffer|Blob|Headers|Request|Response|FormData|Abort\w+|DOMException|\w*Event(Target)?|WebSocket|Message\w+|BroadcastChannel|\w+Stream\w*|structuredClone|atob|btoa|fetch|queueMicrotask|(set|clear)(Timeout|Interval|Immediate))$/;

/** Newer engines have these. */
interface Helpers {
  from(iterator: object): { map(fn: unknown): object };
}

const names = new WeakMap<object, string>();
const scanned = new WeakSet<object>();
const globals = globalThis as unknown as Record<string, unknown>;
const { process } = globalThis as { process?: NodeJS.Process & { moduleLoadList?: string[] } };
const { getPrototypeOf } = Object;
let modulesSeen = 0;

/** Names `value` and what it holds. Getters are not run. */
function scan(value: unknown, name: string, depth: number, separator = "."): void {
  if (!isObject(value)) return;
  if (typeof value === "function" && !names.has(value)) names.set(value, name);
  if (depth === 0 || scanned.has(value)) return;
  scanned.add(value);
  for (const key of Reflect.ownKeys(value)) {
    const inner: unknown = Reflect.getOwnPropertyDescriptor(value, key)!.value;
    if (key === "prototype") scan(inner, name, 1, "#");
    else if (key !== "constructor") {
      scan(inner, name + separator + (typeof key === "string" ? key : `@${key.description?.slice(7)}`), depth - 1);
    }
  }
}

function scanLanguage(): void {
  // Array comes first, as the owner of what it shares with others.
  scan(Array, "Array", 1);
  for (const name of Object.getOwnPropertyNames(globals)) {
    if (LANGUAGE.test(name)) scan(peek(globals, name), name, /Intl|Temporal|WebA/.test(name) ? 2 : 1);
  }
  scan(getPrototypeOf(Int8Array), "TypedArray", 1);
  const kinds = [function* () {}, async function* () {}, async () => {}].map(getPrototypeOf);
  for (const kind of kinds) scan(kind.constructor, "Function", 0);
  const [generator, asyncGenerator] = kinds.map((kind) => kind.prototype as object);
  const iterators = [[].keys(), new Map().keys(), new Set().keys(), ""[Symbol.iterator](), "".matchAll(/./g)];
  for (const iterator of iterators) scan(getPrototypeOf(iterator), "BuiltInIterator", 1, "#");
  const wrapper = (globals.Iterator as Helpers | undefined)?.from({});
  for (const helper of wrapper ? [wrapper, wrapper.map(Object)] : []) scan(getPrototypeOf(helper), "Helper", 1, "#");
  scan(generator, "Generator", 1, "#");
  scan(getPrototypeOf(generator), "Iterator", 1, "#");
  scan(asyncGenerator, "AsyncGenerator", 1, "#");
  scan(getPrototypeOf(asyncGenerator), "AsyncIterator", 1, "#");
}

function scanGlobal(name: unknown): void {
  if (typeof name === "string" && HOST.test(name)) scan(globals[name], name, 1);
}

function scanHost(fn: object, self: unknown): void {
  scanGlobal(peek(fn, "name"));
  for (let owner = self; isObject(owner); owner = getPrototypeOf(owner)) {
    const type = typeof owner === "function" ? owner : peek(owner, "constructor");
    if (isObject(type)) scanGlobal(peek(type, "name"));
  }
  if (names.has(fn)) return;
  scan(process, "node:process", 2);
  // Only a module that is loaded can own the function, and loading the others would be slow.
  for (const loaded = process?.moduleLoadList ?? []; modulesSeen < loaded.length; modulesSeen++) {
    const name = /^NativeModule (?!internal|_)(.*)/.exec(loaded[modulesSeen])?.[1];
    if (name) scan(process!.getBuiltinModule?.(`node:${name}`), `node:${name}`, 2);
  }
}

/** Undefined for a library's function, and for the many of a browser that need no name. */
export function nameOf(fn: object, self?: unknown): string | undefined {
  if (!scanned.has(Array)) scanLanguage();
  if (names.has(fn)) return names.get(fn);
  const method = consoleMethodName(fn);
  if (method) return `console.${method}`;
  scanHost(fn, self);
  return names.get(fn);
}
