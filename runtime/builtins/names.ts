// Gives each function of the engine and of the host its name in the table, such as "Array#push" or "node:fs.readFileSync".
// Functions are known by identity, so aliases work. Owners are looked through only when a function is not known yet.
import { isObject } from "../base/values.js";
import { peek } from "../memory/describe.js";
import { IO_OWNERS } from "../table/host.js";
import { entryOf, isIO, membersOf, owners } from "../table/index.js";
import { LANGUAGE } from "../table/language.js";
import { nameAt } from "../table/paths.js";
import { consoleMethodName } from "./console.js";
import { process } from "./platform.js";

/** Newer engines have these. */
interface Helpers {
  from(iterator: object): { map(fn: unknown): object };
}

const names = new WeakMap<object, string>();
/** The objects that have been looked through, with the start of their members' names. */
const scanned = new WeakMap<object, string>();
const globals = globalThis as unknown as Record<string, unknown>;
const { getPrototypeOf, hasOwn } = Object;

const canonical = (name: string): string => (name.startsWith("node:") ? nameAt("", name) : name);
const spell = (key: PropertyKey): string => (typeof key === "symbol" ? `@${key.description?.slice(7)}` : String(key));

/** The functions that have been met, by their own `name`. */
const namesakes = new Map<unknown, object[]>();

function noteSpelling(fn: object): void {
  const name = peek(fn, "name");
  if (namesakes.get(name)?.push(fn) === undefined) namesakes.set(name, [fn]);
}

/** Names `value` and what it holds. Getters are not run. */
function scan(value: unknown, name: string, depth: number, separator = "."): void {
  if (!isObject(value)) return;
  if (typeof value === "function") {
    const known = names.get(value);
    if (known === undefined) noteSpelling(value);
    if (known === undefined || (!entryOf(canonical(known)) && entryOf(canonical(name)))) names.set(value, name);
  }
  if (depth === 0 || scanned.has(value)) return;
  scanned.set(value, name + separator);
  for (const key of Reflect.ownKeys(value)) {
    const inner: unknown = Reflect.getOwnPropertyDescriptor(value, key)?.value;
    if (key === "prototype") scan(inner, name, 1, "#");
    else if (key !== "constructor") scan(inner, name + separator + spell(key), depth - 1);
  }
}

function scanLanguage(): void {
  const listed = `${Object.keys(LANGUAGE).join(" ")} ${Object.keys(LANGUAGE[""]).join(" ")} WebAssembly eval`;
  for (const name of new Set(listed.match(/(?<!\S)\w+/g))) {
    if (hasOwn(globals, name)) scan(peek(globals, name), name, /Intl|Temporal|WebA/.test(name) ? 2 : 1);
  }
  scan(getPrototypeOf(Int8Array), "TypedArray", 1);
  const kinds = [function* () {}, async function* () {}, async () => {}].map(getPrototypeOf);
  for (const kind of kinds) scan(kind.constructor, "Function", 0);
  const [generator, asyncGenerator] = kinds.map((kind) => kind.prototype as object);
  const iterators = [[].keys(), new Map().keys(), new Set().keys(), ""[Symbol.iterator](), "".matchAll(/./g)];
  for (const iterator of iterators) scan(getPrototypeOf(iterator), "BuiltInIterator", 1, "#");
  const wrapper = (globals.Iterator as Helpers | undefined)?.from?.({ next() {} });
  for (const helper of wrapper ? [wrapper, wrapper.map(Object)] : []) scan(getPrototypeOf(helper), "Helper", 1, "#");
  scan(generator, "Generator", 1, "#");
  scan(getPrototypeOf(generator), "Iterator", 1, "#");
  scan(asyncGenerator, "AsyncGenerator", 1, "#");
  scan(getPrototypeOf(asyncGenerator), "AsyncIterator", 1, "#");
}

const unbound = (name: unknown): unknown => (typeof name === "string" ? name.replace(/^(bound )+/, "") : name);

/** The names by which the host may have the function, or the class of its receiver. */
function hintsOf(fn: object, self: unknown): string[] {
  const hints: unknown[] = [unbound(peek(fn, "name"))];
  for (let owner = self; isObject(owner); owner = getPrototypeOf(owner)) {
    const type = typeof owner === "function" ? owner : peek(owner, "constructor");
    if (isObject(type)) hints.push(peek(type, "name"));
  }
  return hints.filter((hint) => typeof hint === "string");
}

const modules = new Map<string, Record<string, unknown>>();
/** The hints that have been looked up in all of those. */
const triedInModules = new Set<string>();
let modulesSeen = 0;

/** Only a module that is loaded can own the function, and loading the others would be slow. Only Node tells which are. */
function newModules(): string[] {
  const loaded = process?.moduleLoadList ?? [];
  if (loaded.length === 0 && modulesSeen++ === 0) {
    // Loading those that are left out prints a warning, or has effects of its own.
    return `${owners().join(" ")} ${IO_OWNERS}`.match(/node:(?!test|repl|sqlite|wasi|trace|cluster)\w+/g)!;
  }
  if (loaded.length <= modulesSeen) return [];
  const added = loaded.slice(modulesSeen);
  modulesSeen = loaded.length;
  return added.flatMap((line) => /^NativeModule (?!internal|_)(.*)/.exec(line)?.[1].replace(/^/, "node:") ?? []);
}

function scanModule(name: string): void {
  const module = process!.getBuiltinModule(name) as Record<string, unknown> | undefined;
  if (!module || modules.has(name)) return;
  modules.set(name, module);
  triedInModules.clear();
  scan(module, name, 2);
  if (hasOwn(module, "promises")) scan(module.promises, `${name}/promises`, 2);
  if (name === "node:timers/promises") scan(getPrototypeOf(module.scheduler), `${name}.scheduler`, 1, "#");
  // The methods are on a class that is not exported.
  if (name === "node:fs") scan(getPrototypeOf((module.Stats as ObjectConstructor).prototype), "node:fs.Stats", 1, "#");
}

/** Bun needs none of this, since its own functions are native, which is enough to make them I/O. */
function scanDeno(): void {
  const deno = globals.Deno as Record<string, object> | undefined;
  if (!deno || modules.has("Deno")) return;
  modules.set("Deno", deno);
  scan(deno, "Deno", 2);
  for (const name of ["stdin", "stdout", "stderr"]) scan(getPrototypeOf(deno[name]), `Deno.${name}`, 1, "#");
}

/** The hints that name no global of the table's. */
const strangers = new Set<string>();

function scanHost(fn: object, self: unknown): void {
  // The host makes many of its classes when they are first used, which can take long, so they are looked at once met.
  const hints = hintsOf(fn, self);
  for (const name of hints) {
    if (strangers.has(name)) continue;
    if (membersOf("").has(name) || membersOf(`${name}#`).size > 0 || isIO(name)) scan(globals[name], name, 1);
    else strangers.add(name);
  }
  if (names.has(fn) || !process?.getBuiltinModule) return;
  scan(process, "node:process", 2);
  if (names.has(fn)) return;
  newModules().forEach(scanModule);
  scanDeno();
  for (const hint of hints) {
    if (names.has(fn) || triedInModules.has(hint)) continue;
    triedInModules.add(hint);
    for (const [name, module] of modules) if (hasOwn(module, hint)) scan(module[hint], `${name}.${hint}`, 1);
  }
}

/** A method that one of the host's classes has from a class that is not exported, or that was wrapped during the scan. */
function inheritedName(fn: object, self: unknown): string | undefined {
  let start: string | undefined;
  for (let owner = self; isObject(owner); owner = getPrototypeOf(owner)) {
    const name = scanned.get(owner);
    if (name?.endsWith("#") && (isIO(name) || name.startsWith("node:async_hooks"))) start = name;
    const key = start && Reflect.ownKeys(owner).find((it) => Reflect.getOwnPropertyDescriptor(owner, it)!.value === fn);
    if (key && key !== "constructor") return start + spell(key);
  }
  return undefined;
}

/** Undefined for a library's function, and for the many of a browser that need no name. */
export function nameOf(fn: object, self?: unknown): string | undefined {
  if (!scanned.has(Array)) scanLanguage();
  if (!names.has(fn)) {
    const method = consoleMethodName(fn);
    if (method) return `console.${method}`;
    scanHost(fn, self);
  }
  const name = names.get(fn) ?? inheritedName(fn, self);
  return name && canonical(name);
}

/** `instanceof` asks a bound function's target, which is the only way to tell what that is. */
function isBoundTo(fn: object, target: object): boolean {
  const key = Symbol.hasInstance;
  let asked = false;
  if (hasOwn(target, key) || !Reflect.defineProperty(target, key, { value: () => (asked = true), configurable: true }))
    return false;
  try {
    Function.prototype[Symbol.hasInstance].call(fn, null);
  } catch {
    // Another target has a test of its own.
  }
  Reflect.deleteProperty(target, key);
  return asked;
}

/** Whether uncompiled code has made the function by binding or promisifying I/O. `nameOf` has to come first. */
export function wrapsIO(fn: object): boolean {
  const doesIO = (it: unknown): boolean => isObject(it) && names.has(it) && isIO(canonical(names.get(it)!));
  const name = peek(fn, "name");
  if (unbound(name) !== name) return (namesakes.get(unbound(name)) ?? []).some((it) => doesIO(it) && isBoundTo(fn, it));
  if (peek(fn, Symbol.for("nodejs.util.promisify.custom")) !== fn) return false;
  // `promisify` copies the original's properties, or gives what the original has ready for it.
  const prototype = peek(fn, "prototype");
  if (isObject(prototype) && doesIO(peek(prototype, "constructor"))) return true;
  const isReady = (it: object): boolean => peek(it, Symbol.for("nodejs.util.promisify.custom")) === fn;
  return (namesakes.get(name) ?? []).some((it) => doesIO(it) && isReady(it));
}
