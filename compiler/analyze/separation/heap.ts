// Reads and writes of properties, and the language's hidden ones: conversion, iteration and `await`.
import { call } from "./calls.js";
import { Cell } from "./flow.js";
import { isMethodName } from "./methods.js";
import { leak, memberOfBuiltin } from "./outside.js";
import { memberOfPool } from "./threads.js";
import { readExports, readOrigin } from "./variables.js";
import { type At, isCollection, isOutside, note, type Thing, type Things, type Value } from "./world.js";

/** The key of a use that may touch any property. */
export const ANY = "*";

export function touch(at: At, thing: Thing, key: string, writes: boolean, guessed = false): void {
  if (thing.kind === "promise" || thing.kind === "region" || thing.kind === "namespace") return;
  if (thing.kind === "bytes" && /^(length|byteLength|byteOffset|buffer)$/.test(key)) return;
  // A size depends on every element, and views of one buffer number their elements differently.
  const whole = isCollection(thing) && (thing.kind !== "array" || key === "length");
  const table = isOutside(thing) ? at.world.outsideUses : thing.uses;
  const name = whole ? ANY : key;
  note(table.get(name) ?? table.set(name, new Map()).get(name)!, at, writes, guessed || isOutside(thing));
}

/** Runs `action` on a thing and on each of its prototypes. */
function inChain({ world }: At, thing: Thing, action: (link: Thing) => void): void {
  const seen = new Set<Thing>();
  const visit = (link: Thing): void => {
    if (seen.size === seen.add(link).size) return;
    action(link);
    world.flow.each(link.prototype, visit);
  };
  visit(thing);
}

function accessorsOf({ world }: At, link: Thing, kind: "get" | "set", key: string): Value {
  const { accessors, flow } = world;
  if (key === ANY) return accessors.size > 0 ? world.field(link, `#${kind}`) : undefined;
  const names = [key, ANY].filter((name) => accessors.has(name));
  return flow.union(...names.map((name) => world.field(link, `#${kind} ${name}`)));
}

/** Looks a property up without counting that as a use, as for a hidden call of `toString`. */
export function lookUp(at: At, thing: Thing, key: string, result: Things, counts = false): void {
  const { world } = at;
  const { flow } = world;
  inChain(at, thing, (link) => {
    if (counts) touch(at, link, key, false);
    if (link.kind === "builtin") return flow.add(result, memberOfBuiltin(world, link, key));
    if (isOutside(link)) return flow.add(result, link);
    flow.pour(key === ANY ? link.all : world.field(link, key), result);
    const getters = accessorsOf(at, link, "get", key);
    if (getters) call(at, getters, flow.of(thing), { fixed: [] }, result);
  });
}

export function loadFrom(at: At, thing: Thing, key: string, result: Things, counts = true): void {
  const { world } = at;
  const { flow } = world;
  if (thing.module) {
    const value = key === ANY ? readExports(at, thing.module) : readOrigin(at, world.graph.exported(thing.module, key));
    return flow.pour(value, result);
  }
  if (thing.kind === "pool") return flow.add(result, memberOfPool(at, thing, key));
  if (thing.kind === "promise" && key === "value") flow.pour(settled(at, thing.inner), result);
  if (thing.kind === "promise" && key === "signal") flow.add(result, world.host);
  if (thing.kind === "bytes" && key === "buffer") flow.add(result, thing);
  if (key === "__proto__") flow.pour(thing.prototype, result);
  lookUp(at, thing, key, result, counts);
}

/** `initial` is for an object still under construction. */
export function load(at: At, object: Value, key: string, initial = false): Things {
  const result: Things = new Cell();
  at.world.flow.each(object, (thing) => {
    loadFrom(at, thing, key, result, !initial);
    // A built-in method taken as a value is not followed further.
    if (!isCollection(thing) || !isMethodName(key)) return;
    at.world.flow.add(result, at.world.library);
    at.world.flow.pour(at.world.field(thing, `#:own ${key}`), result);
  });
  return result;
}

/** The values of its own properties, as a spread or `Object.values` reads them. */
export function loadOwn(at: At, object: Value): Things {
  const { flow } = at.world;
  const result: Things = new Cell();
  flow.each(object, (thing) => {
    if (thing.module || isOutside(thing)) return loadFrom(at, thing, ANY, result);
    touch(at, thing, ANY, false);
    flow.pour(thing.all, result);
    call(at, accessorsOf(at, thing, "get", ANY), flow.of(thing), { fixed: [] }, result);
  });
  return result;
}

export function put(at: At, thing: Thing, key: string, value: Value): void {
  const { world } = at;
  if (isOutside(thing)) leak(at, value, "library");
  else if (isCollection(thing) && isMethodName(key)) world.flow.pour(value, world.field(thing, `#:own ${key}`));
  else if (key === "__proto__") world.flow.pour(value, thing.prototype);
  else world.flow.pour(value, key === ANY ? thing.unkeyed : world.field(thing, key));
}

export function store(at: At, object: Value, key: string, value: Value, initial = false): void {
  const { flow, accessors } = at.world;
  flow.each(object, (thing) => {
    if (!initial) touch(at, thing, key === "__proto__" ? ANY : key, true);
    put(at, thing, key, value);
    if (accessors.size === 0) return;
    inChain(at, thing, (link) => call(at, accessorsOf(at, link, "set", key), flow.of(thing), { fixed: [value] }));
  });
}

function callHidden(at: At, thing: Thing, key: string, result?: Things): void {
  const methods: Things = new Cell();
  lookUp(at, thing, key, methods);
  call(at, methods, at.world.flow.of(thing), { fixed: [] }, result);
}

/** Conversion to a string or a number. Its effect depends on the side alone, so each thing is done once. */
export function coerce(at: At, value: Value): void {
  const { world } = at;
  world.flow.each(value, (thing) => {
    if (isOutside(thing) || !world.first(`coerce ${thing.id} ${at.side}`)) return;
    if (isCollection(thing)) touch(at, thing, ANY, false);
    if (thing.kind === "array") coerce(at, thing.all);
    if (thing.kind === "object") for (const key of ["toString", "valueOf", "@@toPrimitive"]) callHidden(at, thing, key);
  });
}

/** Reads everything that a value reaches, as printing and serialising do. */
export function readDeep(at: At, value: Value): void {
  const { world } = at;
  world.flow.each(value, (thing) => {
    if (isOutside(thing) || thing.call || !world.first(`deep ${thing.id} ${at.side}`)) return;
    if (thing.kind === "function" || thing.kind === "class") return;
    const contents = loadOwn(at, world.flow.of(thing));
    if (thing.kind === "object") callHidden(at, thing, "toJSON", contents);
    coerce(at, world.flow.of(thing));
    readDeep(at, contents);
    if (thing.kind === "map" || thing.kind === "promise") readDeep(at, thing.inner);
  });
}

export function arrayOf(at: At, elements: Value, role = ""): Things {
  const array = at.world.allocate("array", at, role);
  at.world.flow.pour(elements, array.unkeyed);
  return at.world.flow.of(array);
}

/** The values that `for…of`, a spread or an array pattern gets. */
export function iterate(at: At, value: Value): Things {
  const { world } = at;
  const { flow } = world;
  const elements: Things = new Cell();
  const iterators: Things = new Cell();
  flow.each(value, (thing) => {
    if (thing.kind === "object" || thing.kind === "class") {
      for (const key of ["@@iterator", "@@asyncIterator"]) callHidden(at, thing, key, iterators);
    } else flow.add(iterators, thing);
  });
  flow.each(iterators, (thing) => {
    if (thing.kind !== "object") return advance(at, thing, elements);
    const steps: Things = new Cell();
    for (const key of ["next", "return"]) callHidden(at, thing, key, steps);
    load(at, settled(at, steps), "done");
    flow.pour(load(at, settled(at, steps), "value"), elements);
  });
  return elements;
}

/** One step of a built-in iteration. */
export function advance(at: At, thing: Thing, elements: Things): void {
  const { flow } = at.world;
  touch(at, thing, ANY, thing.kind === "iterator");
  if (thing.kind === "iterator") flow.each(thing.inner, (source) => touch(at, source, ANY, false));
  if (isOutside(thing)) flow.add(elements, thing.kind === "builtin" ? memberOfBuiltin(at.world, thing, ANY) : thing);
  else flow.pour(thing.kind === "map" ? entriesOf(at, thing.inner, thing.all) : thing.all, elements);
}

export function entriesOf(at: At, keys: Value, values: Value): Things {
  const { world } = at;
  const entry = world.allocate("array", at, "entry");
  world.flow.pour(keys, world.field(entry, "0"));
  world.flow.pour(values, world.field(entry, "1"));
  return world.flow.of(entry);
}

/** What `await` gives. */
export function settled(at: At, value: Value): Things {
  const { flow } = at.world;
  const candidates: Things = new Cell();
  const result: Things = new Cell();
  flow.pour(value, candidates);
  flow.each(candidates, (thing) => {
    if (thing.kind === "promise") return flow.pour(thing.inner, candidates);
    flow.add(result, thing);
    if (thing.kind !== "object") return;
    const then: Things = new Cell();
    lookUp(at, thing, "then", then);
    call({ ...at, side: "unprotected", detached: true }, then, flow.of(thing), { fixed: resolvers(at, candidates) });
  });
  return result;
}

/** A promise's `resolve` and `reject`. */
export function resolvers(at: At, result: Things): Value[] {
  const { world } = at;
  return [result, world.thrown].map((target, index) => {
    const resolver = world.allocate("modelled", at, `resolver ${index}`);
    resolver.call ??= (_at, _self, { fixed, rest }) =>
      world.flow.pour(fixed.length > 0 ? fixed[0] : rest, resolver.inner);
    world.flow.pour(resolver.inner, target);
    return world.flow.of(resolver);
  });
}

export function promiseOf(at: At, value: Value): Things {
  const promise = at.world.allocate("promise", at);
  at.world.flow.pour(value, promise.inner);
  return at.world.flow.of(promise);
}
