// Reads and writes of properties.
import type * as t from "@babel/types";
import { call } from "./calls.js";
import { Cell } from "./flow.js";
import { ANY, eachName, isSpecial, type Key, keyThing, ODD_KEY } from "./keys.js";
import { builtin, isIntrinsic, isKnownGlobal, isLibrary, memberOfBuiltin, methodsOf, SOME } from "./members.js";
import { leak, touchOutside } from "./outside.js";
import { coerce, hiddenMethods } from "./protocols.js";
import { isCallable, isCollection, isInert, isOutside, isPlain, type Thing, type Things } from "./things.js";
import { memberOfPool } from "./threads.js";
import { readExports, readOrigin } from "./variables.js";
import { type At, note, obstruct, type Value, type World } from "./world.js";

const SIZES = /^(length|size|byteLength|byteOffset|lastIndex)$/;

/** As a location, whatever a thing inherits from the language's own prototypes. */
export const INHERITED = "#:inherited";

/** As a location, the order of a thing's keys. */
export const KEYS = "#:keys";

export function noteOn(thing: Thing, key: string, at: At, writes: boolean, guessed: boolean): void {
  note(thing.uses.get(key) ?? thing.uses.set(key, new Map()).get(key)!, at, writes, guessed);
}

export function touch(at: At, thing: Thing, key: string, writes: boolean, guessed = false): void {
  if (isInert(thing) || thing.kind === "namespace") return;
  if (isOutside(thing)) return touchOutside(at, thing, key, writes);
  if (thing.kind === "bytes" && (SIZES.test(key) || key === "buffer")) return noteOn(thing, "#:size", at, writes, true);
  // Undoing a write past the end shortens the array, and takes other writes past the end with it.
  if (writes && thing.kind === "array" && Number(key) >= thing.length) noteOn(thing, "#:size", at, true, true);
  // A size depends on every element, and views of one buffer number their elements differently.
  const whole = isCollection(thing) && !key.startsWith("#") && (thing.kind !== "array" || key === "length");
  noteOn(thing, whole ? ANY : key, at, writes, guessed || thing.kind === "hosted");
}

export function field({ flow }: World, thing: Thing, key: string): Things {
  let cell = thing.fields.get(key);
  if (cell) return cell;
  thing.fields.set(key, (cell = new Cell()));
  // Only a key that may name these two gives them, or every object would lead to every method.
  if (key.startsWith("#") || key === "constructor" || key === "prototype") return cell;
  const isBuiltIn = !isPlain(thing) && (SIZES.test(key) || methodsOf(thing.family, key).length > 0);
  if (!isBuiltIn) flow.pour(isSpecial(key) ? thing.wild : thing.unkeyed, cell);
  return cell;
}

/** Runs `action` on a thing and on each of its prototypes. */
function inChain({ world }: At, thing: Thing, action: (link: Thing) => void): void {
  let seen: Set<Thing> | undefined;
  const visit = (link: Thing): void => {
    seen ??= new Set([thing]);
    if (seen.size === seen.add(link).size) return;
    action(link);
    world.flow.each(link.prototype, visit);
  };
  action(thing);
  world.flow.each(thing.prototype, visit);
}

/** As `in` does, which runs no getter. */
export function touchChain(at: At, object: Value, key: string, guessed = false): void {
  at.world.flow.each(object, (thing) => inChain(at, thing, (link) => touch(at, link, key, false, guessed)));
}

function eachAccessor(
  at: At,
  link: Thing,
  kind: "get" | "set",
  key: string,
  action: (functions: Things) => void,
): void {
  at.world.flow.each(link.accessors, ({ path, inner }) => {
    const name = path.slice(4);
    const overlaps = name === key || ((name === ANY || key === ANY) && !name.startsWith("#") && !key.startsWith("#"));
    if (path.startsWith(kind) && overlaps) action(inner);
  });
}

export function defineAccessor(at: At, holder: Thing, kind: "get" | "set", key: Key, functions: Value): void {
  const { world } = at;
  if (isInert(holder)) return;
  if (isIntrinsic(holder)) return obstruct(at, "it gives a built-in a getter or a setter");
  if (isOutside(holder)) return leak(at, functions, "library");
  const name = typeof key === "string" ? key : ANY;
  const accessor = world.allocate("accessor", at, `${holder.id} ${kind} ${name}`);
  accessor.path = `${kind} ${name}`;
  world.flow.pour(functions, accessor.inner);
  world.flow.add(holder.accessors, accessor);
  if (!isPlain(holder)) obstruct(at, "it gives a built-in object a getter or a setter");
  put(at, holder, key, undefined);
}

interface Lookup {
  /** Which links count as read. */
  counts: "all" | "inherited" | "if found";
  /** The `this` of a getter. */
  self?: Value;
  /** Leaves out the methods of the thing's own built-in class. */
  storedOnly?: boolean;
}

export function lookUp(at: At, thing: Thing, key: string, result: Things, how: Lookup): void {
  const { world } = at;
  const { flow } = world;
  if (key !== ANY) flow.pour(world.intrinsics.fields.get(key) ?? field(world, world.intrinsics, key), result);
  inChain(at, thing, (link) => {
    const methods = methodsOf(link.family, key);
    const count = (): void => [thing, link].forEach((it) => touch(at, it, key, false));
    // A collection's methods are not among its elements.
    const lazily = how.counts === "if found" || (methods.length > 0 && !isPlain(link) && !isOutside(link));
    if (!lazily && (how.counts === "all" || link !== thing)) touch(at, link, key, false);
    if (link.kind === "builtin") {
      const member = memberOfBuiltin(at, link, key);
      return member && flow.add(result, member);
    }
    if (isOutside(link) || link.kind === "given") return flow.add(result, link);
    const skips =
      (how.storedOnly && (link === thing || isPlain(link))) || (key === "constructor" && link.own?.has(key));
    if (!skips) for (const path of methods) flow.add(result, builtin(world, path));
    if (link.kind === "primitive") return key === ANY ? undefined : noteOn(world.intrinsics, key, at, false, true);
    const values = key === ANY ? link.all : field(world, link, key);
    flow.pour(values, result);
    if (lazily) flow.each(values, (value) => (how.counts !== "if found" || isCallable(value)) && count());
    eachAccessor(at, link, "get", key, (getters) => {
      if (lazily) count();
      call(at, getters, how.self ?? flow.of(thing), { fixed: [] }, result);
    });
  });
}

/** What the engine keeps under a name, on a thing that is not all the program's own. */
function loadBuiltIn(at: At, thing: Thing, key: string, result: Things): void {
  const { world } = at;
  const { flow } = world;
  const { kind, family } = thing;
  if (SIZES.test(key)) flow.add(result, world.number);
  else if (kind === "primitive") {
    if (key === "description") flow.add(result, world.string);
    if (key === ANY || /^\d/.test(key)) flow.add(result, world.text);
  } else if (family === "Function") {
    if (key === "name") flow.add(result, world.string);
  } else if (kind === "bytes" || family === "SharedArray") {
    thing.aliased ||= key === "buffer";
    flow.add(result, key === "buffer" ? thing : world.number);
  } else if (family === "Task") {
    if (key === "value") flow.pour(thing.inner, result);
    else flow.add(result, key === "signal" ? world.host : world.number);
  } else if (kind === "container" && methodsOf(family, key).length === 0) flow.add(result, world.string);
  if (kind === "hosted" || (family === ANY && key === "buffer")) flow.add(result, thing);
  // A signal holds what its task was cancelled with.
  if (key === "reason" && (kind === "host" || kind === "hosted")) flow.pour(world.thrown, result);
}

export function prototypeOf({ world }: At, thing: Thing, result: Things): void {
  world.flow.pour(thing.prototype, result);
  if (thing.kind === "builtin" && isIntrinsic(thing)) world.flow.add(result, builtin(world, "Object.prototype"));
  else if (isOutside(thing) || thing.kind === "hosted") world.flow.add(result, world.library);
  else if (thing.family !== "") {
    const [constructor] = methodsOf(thing.family, "constructor");
    world.flow.add(result, constructor === SOME ? world.library : builtin(world, `${constructor}.prototype`));
  }
}

export function loadFrom(at: At, thing: Thing, key: Key, result: Things, how: Lookup = { counts: "all" }): void {
  const { world } = at;
  const { flow } = world;
  if (typeof key !== "string") {
    loadFrom(at, thing, ANY, result, how);
    // A key that it lacks is looked for among the built-in prototypes.
    if (isPlain(thing)) noteOn(thing, INHERITED, at, false, true);
    const named = (name: string): void => loadFrom(at, thing, name, result, how);
    const wild = (): void => world.suppose(ODD_KEY, () => loadAnything(at, thing, result, named));
    // Only these have methods with digits in their names, such as `getInt8`.
    if (thing.kind === "bytes" || thing.kind === "hosted") flow.each(key, (it) => it === world.text && wild());
    return eachName(at, key, named, wild);
  }
  if (thing.module) {
    const value = key === ANY ? readExports(at, thing.module) : readOrigin(at, world.graph.exported(thing.module, key));
    return flow.pour(value, result);
  }
  if (thing.kind === "pool") return flow.add(result, memberOfPool(at, thing, key));
  if (thing.kind !== "object") loadBuiltIn(at, thing, key, result);
  if (key === "__proto__") prototypeOf(at, thing, result);
  lookUp(at, thing, key, result, how);
}

function loadAnything(at: At, thing: Thing, result: Things, named: (name: string) => void): void {
  const { world } = at;
  if (thing.module || thing.kind === "pool" || thing.kind === "given") return;
  for (const name of ["constructor", "prototype", "__proto__", "length", "value", "signal", "buffer"]) named(name);
  inChain(at, thing, (link) => {
    world.stirs ||= link.kind === "library";
    const isOrdinary = link.kind === "object" || link.path === ":Object.prototype";
    world.flow.add(result, builtin(world, isOrdinary ? `Object.prototype.${SOME}` : SOME));
  });
}

/** `this` in a constructor is "under construction". A node is an expression whose objects nothing else has yet. */
export type Newness = "under construction" | t.Node;

export function touchUnlessNew(at: At, thing: Thing, key: string, writes: boolean, newness?: Newness): void {
  const count = (): void => touch(at, thing, key, writes);
  if (newness === "under construction") at.world.initial.push({ at, thing, count });
  else if (!newness || thing.node !== newness || !thing.single) count();
}

export function loadNew(at: At, thing: Thing, key: Key, result: Things, newness?: Newness): void {
  if (newness !== "under construction") return loadFrom(at, thing, key, result);
  touchUnlessNew(at, thing, typeof key === "string" ? key : ANY, false, newness);
  loadFrom(at, thing, key, result, { counts: "inherited" });
}

export function load(at: At, object: Value, key: Key, newness?: Newness): Things {
  const result: Things = new Cell();
  at.world.flow.each(object, (thing) => loadNew(at, thing, key, result, newness));
  return result;
}

/** The values of its own properties, as a spread or `Object.values` reads them. */
export function loadOwn(at: At, object: Value): Things {
  const { flow } = at.world;
  const result: Things = new Cell();
  flow.each(object, (thing) => {
    if (!isPlain(thing) && thing.kind !== "array") return loadFrom(at, thing, ANY, result);
    touch(at, thing, ANY, false);
    flow.pour(thing.all, result);
    eachAccessor(at, thing, "get", ANY, (getters) => call(at, getters, flow.of(thing), { fixed: [] }, result));
  });
  return result;
}

export function keysOf(at: At, object: Value, inherited = false): Things {
  const { world } = at;
  const keys = world.flow.of(world.text);
  const list = (link: Thing): void => {
    touch(at, link, ANY, false);
    if (isOutside(link) || link.module || link.kind === "hosted") world.flow.add(keys, world.string);
    else world.flow.pour(link.keys, keys);
  };
  world.flow.each(object, (thing) => (inherited ? inChain(at, thing, list) : list(thing)));
  if (inherited) world.flow.pour(world.intrinsics.keys, keys);
  return keys;
}

/** The methods of built-in objects that the engine calls by itself, and that the models take to be the engine's own. */
const ASSUMED = ["exec", "next", "return", "then", "@iterator"];

function forbidCallable(at: At, value: Value): void {
  const isCode = (it: Thing): boolean => it.family === "Function" || it.kind === "builtin" || it.kind === "library";
  at.world.flow.each(value, (it) => isCode(it) && obstruct(at, "it may replace a built-in function"));
}

/** Gives a thing a property, without counting that as a use. With `assigns`, `__proto__` is the setter. */
export function put(at: At, thing: Thing, key: Key, value: Value, assigns = false): void {
  const { world } = at;
  const { flow } = world;
  if (isInert(thing)) return;
  if (typeof key !== "string") {
    put(at, thing, ANY, value);
    return eachName(
      at,
      key,
      (name) => put(at, thing, name, value, assigns),
      () => putAnywhere(at, thing, value, assigns),
    );
  }
  if (isOutside(thing)) return putOutside(at, thing, key, value);
  if (key === "__proto__" && assigns) return inherit(at, thing, value);
  if (!isPlain(thing) && ASSUMED.includes(key) && methodsOf(thing.family, key).length > 0) forbidCallable(at, value);
  // Its setters and methods are the host's, which may call what it holds.
  if (thing.kind === "hosted") leak(at, flow.filter(value, isCallable), "host");
  flow.pour(value, key === ANY ? thing.unkeyed : field(world, thing, key));
  if (key.startsWith("#")) return;
  if (key !== "prototype" || thing.family !== "Function") flow.pour(value, thing.all);
  if (isSpecial(key)) flow.add(thing.keys, keyThing(world, key));
}

export function inherit(at: At, thing: Thing, prototype: Value): void {
  const { flow } = at.world;
  flow.each(prototype, (link) => {
    if (isInert(link) || isInert(thing)) return;
    if (isOutside(thing)) {
      if (isIntrinsic(thing)) obstruct(at, "it may change the prototype of a built-in");
      return leak(at, flow.of(link), "library");
    }
    for (const key of isPlain(thing) ? [] : ASSUMED) {
      if (methodsOf(thing.family, key).length > 0)
        forbidCallable(at, hiddenMethods({ ...at, side: "neither" }, link, key));
    }
    flow.add(thing.prototype, link);
  });
}

function putAnywhere(at: At, thing: Thing, value: Value, assigns: boolean): void {
  const { world } = at;
  if (!isOutside(thing)) {
    world.flow.pour(value, thing.wild);
    world.flow.add(thing.keys, world.string);
  }
  world.suppose(ODD_KEY, () => {
    if (isPlain(thing)) for (const key of ["constructor", "prototype"]) put(at, thing, key, value);
    else if (!isOutside(thing) || thing.kind === "builtin") forbidCallable(at, value);
    if (assigns) inherit(at, thing, value);
  });
}

function putOutside(at: At, thing: Thing, key: string, value: Value): void {
  const { world } = at;
  const isGlobal = thing.path === ":globalThis";
  if (isGlobal && isKnownGlobal(key)) obstruct(at, `it replaces \`${key}\``);
  if (thing.kind === "builtin" && !isGlobal && !isLibrary(thing) && (isSpecial(key) || !isIntrinsic(thing)))
    forbidCallable(at, value);
  if (!isIntrinsic(thing)) return leak(at, value, "library");
  // The engine itself calls some of these, such as `Error.prepareStackTrace`.
  if (!thing.path.endsWith(".prototype")) leak(at, world.flow.filter(value, isCallable), "library");
  put(at, world.intrinsics, key, value);
}

export function storeIn(at: At, thing: Thing, key: Key, value: Value, newness?: Newness): void {
  const { flow } = at.world;
  if (isInert(thing)) return;
  const name = typeof key === "string" ? key : ANY;
  touchUnlessNew(at, thing, name === "__proto__" ? ANY : name, true, newness);
  put(at, thing, key, value, true);
  if (thing.kind === "bytes" || thing.kind === "hosted" || (!isPlain(thing) && SIZES.test(name))) coerce(at, value);
  runSetters(at, thing, key, flow.of(thing), value);
}

export function runSetters(at: At, start: Thing, key: Key, self: Value, value: Value): void {
  inChain(at, start, (link) => {
    // A prototype from outside may have one.
    if (link !== start && (link.kind === "library" || link.kind === "host")) leak(at, value, "library");
    eachAccessor(at, link, "set", typeof key === "string" ? key : ANY, (setters) =>
      call(at, setters, self, { fixed: [value] }),
    );
  });
}

export function store(at: At, object: Value, key: Key, value: Value, newness?: Newness): void {
  at.world.flow.each(object, (thing) => storeIn(at, thing, key, value, newness));
}

export function remove(at: At, object: Value, key: Key): void {
  const name = typeof key === "string" ? key : ANY;
  at.world.flow.each(object, (thing) => {
    touch(at, thing, name, true);
    if (isPlain(thing)) noteOn(thing, KEYS, at, true, true);
    if (thing.own?.has("constructor") && name === "constructor") obstruct(at, "it deletes a class's `constructor`");
    if (name !== ANY) thing.own?.delete(name);
    else if (!thing.own?.has("constructor")) thing.own?.clear();
  });
}
