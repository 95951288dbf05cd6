// The calls and reads that the text does not show: conversion, iteration and the resolution of promises.
import { call } from "./calls.js";
import { Cell } from "./flow.js";
import { field, load, loadFrom, loadOwn, lookUp, put, touch, touchChain } from "./heap.js";
import { ANY } from "./keys.js";
import { isIntrinsic, isLibrary } from "./members.js";
import { enterLibrary, STATE } from "./outside.js";
import { isCollection, isInert, isOutside, isPlain, type Kind, type Thing, type Things } from "./things.js";
import { type At, fromEventLoop, moodOf, type Value } from "./world.js";

export function hiddenMethods(at: At, thing: Thing, key: string): Things {
  const methods: Things = new Cell();
  lookUp(at, thing, key, methods, { counts: "if found", storedOnly: true });
  return methods;
}

export function callHidden(at: At, thing: Thing, key: string, result?: Things, fixed: Value[] = []): void {
  call(at, hiddenMethods(at, thing, key), at.world.flow.of(thing), { fixed }, result);
}

/** Conversion to a string or a number. Its effect depends on the side alone, so each thing is done once. */
export function coerce(at: At, value: Value): void {
  const { world } = at;
  world.flow.each(value, (thing) => {
    if (isInert(thing) || !world.first(`coerce ${thing.id} ${moodOf(at)}`)) return;
    if (isOutside(thing)) return touch(at, thing, isLibrary(thing) ? ANY : STATE, false);
    if (isCollection(thing) && !thing.stateless) touch(at, thing, ANY, false);
    // It fails without these, even where they are the built-in ones.
    if (isPlain(thing)) for (const key of ["toString", "valueOf"]) touchChain(at, world.flow.of(thing), key, true);
    const converted = field(world, thing, CONVERTED);
    if (thing.kind === "array") {
      coerce(at, thing.all);
      world.flow.pour(thing.all, converted);
      callHidden(at, thing, "join", converted);
    }
    for (const key of ["toString", "valueOf", "@toPrimitive"]) callHidden(at, thing, key, converted);
    hiddenMethods(at, thing, "@toStringTag");
  });
}

const CONVERTED = "#:converted";

/** The same, and gives the results. */
export function primitivesOf(at: At, value: Value): Things {
  const { world } = at;
  const primitives: Things = new Cell();
  let seen: Set<Thing> | undefined;
  const visit = (thing: Thing): void => {
    if (thing.kind === "primitive") return world.flow.add(primitives, thing);
    if (seen?.has(thing)) return;
    (seen ??= new Set()).add(thing);
    const isAny = thing.kind === "hosted" || thing.kind === "bytes" || (isOutside(thing) && !isIntrinsic(thing));
    world.flow.add(primitives, isAny ? world.string : world.text);
    world.flow.each(field(world, thing, CONVERTED), visit);
  };
  coerce(at, value);
  world.flow.each(value, visit);
  return primitives;
}

/** Reads everything that a value reaches, as printing and serialising do. */
export function readDeep(at: At, value: Value): void {
  const { world } = at;
  const { flow } = world;
  flow.each(value, (thing) => {
    if (isInert(thing) || !world.first(`deep ${thing.id} ${moodOf(at)}`)) return;
    if (isOutside(thing)) return touch(at, thing, ANY, false);
    const self = flow.of(thing);
    const contents = loadOwn(at, self);
    for (const key of ["toJSON", "@inspect"]) callHidden(at, thing, key, contents);
    coerce(at, self);
    readDeep(at, contents);
    if (thing.kind === "map" || thing.kind === "promise" || thing.kind === "iterator") readDeep(at, thing.inner);
  });
}

/** Reads a bag of options, whose getters and properties may be inherited. */
export function readInherited(at: At, value: Value): void {
  const { flow } = at.world;
  flow.each(value, (thing) => {
    if (thing.kind !== "object") return;
    flow.each(thing.prototype, () =>
      readDeep(
        at,
        flow.filter(load(at, flow.of(thing), ANY), (it) => it.family !== "Function"),
      ),
    );
  });
}

export function holding(at: At, kind: Kind, contents: Value, role = "", family?: string): Things {
  const thing = at.world.allocate(kind, at, role, family);
  put(at, thing, ANY, contents);
  return at.world.flow.of(thing);
}

export function arrayOf(at: At, elements: Value, role = ""): Things {
  return holding(at, "array", elements, role);
}

/** An object that holds these under any key at all. */
export function recordOf(at: At, contents: Value, role = ""): Things {
  const { world } = at;
  const record = world.allocate("object", at, role);
  put(at, record, world.flow.of(world.string), contents);
  return world.flow.of(record);
}

/** The values that `for…of`, a spread or an array pattern gets. `sent` is what `yield*` passes on. */
export function iterate(at: At, value: Value, sent?: Value): Things {
  const { world } = at;
  const { flow } = world;
  const elements: Things = new Cell();
  const iterators: Things = new Cell();
  flow.each(value, (thing) => {
    if (!isPlain(thing)) flow.add(iterators, thing);
    if (isInert(thing) || isOutside(thing)) return;
    for (const key of ["@iterator", "@asyncIterator"]) callHidden(at, thing, key, iterators);
  });
  flow.each(iterators, (thing) => {
    if (!isPlain(thing)) return advance(at, thing, elements, sent);
    const steps: Things = new Cell();
    for (const key of sent ? ["next", "return", "throw"] : ["next", "return"])
      callHidden(at, thing, key, steps, [key === "throw" ? world.thrown : sent]);
    const step = settled(at, steps);
    load(at, step, "done");
    flow.pour(load(at, step, "value"), elements);
  });
  return elements;
}

/** One step of a built-in iteration. */
export function advance(at: At, thing: Thing, elements: Things, sent?: Value): void {
  const { world } = at;
  const { flow } = world;
  if (thing.kind === "iterator") {
    touch(at, thing, ANY, true);
    flow.each(thing.inner, (source) => loadFrom(at, source, ANY, new Cell()));
    if (sent) flow.pour(sent, field(world, thing, "#:sent"));
    thing.resume?.(at);
    return flow.pour(thing.all, elements);
  }
  if (isLibrary(thing)) enterLibrary(at, sent);
  if (thing.kind === "map") {
    touch(at, thing, ANY, false);
    flow.pour(entriesOf(at, thing.inner, thing.all), elements);
  }
  if (thing.family !== "Map") loadFrom(at, thing, ANY, elements);
}

export function entriesOf(at: At, keys: Value, values: Value): Things {
  const entry = at.world.allocate("array", at, "entry");
  entry.length = 2;
  put(at, entry, "0", keys);
  put(at, entry, "1", values);
  return at.world.flow.of(entry);
}

/** What `await` gives, and what a promise that is resolved with the value comes to hold. */
export function settled(at: At, value: Value, result: Things = new Cell()): Things {
  const { world } = at;
  const { flow } = world;
  flow.each(value, (thing) => {
    if (thing.kind === "promise") return flow.pour(thing.inner, result);
    flow.add(result, thing);
    if (isInert(thing) || isOutside(thing)) return;
    const adopted = field(world, thing, "#:adopted");
    flow.pour(adopted, result);
    if (!world.first(`then ${thing.id} ${moodOf(at)}`)) return;
    const later = fromEventLoop(at);
    const then = thing.module
      ? exportedThen(later, thing)
      : flow.union(...[at, later].map((it) => hiddenMethods(it, thing, "then")));
    flow.each(then, (method) =>
      call(later, flow.of(method), flow.of(thing), { fixed: resolvers(later, adopted, String(thing.id)) }),
    );
  });
  return result;
}

function exportedThen(at: At, { module }: Thing): Value {
  const found: Things = new Cell();
  const namespace = at.world.singleton("namespace", module!.filename);
  if (at.world.graph.exported(module!, "then").kind === "local") loadFrom(at, namespace, "then", found);
  return found;
}

/** A promise's `resolve` and `reject`. */
export function resolvers(at: At, result: Things, role = ""): Value[] {
  const { world } = at;
  return [result, world.thrown].map((target, index) => {
    const resolver = world.allocate("modelled", at, `resolver ${index} ${role}`);
    resolver.call ??= (caller, _, { fixed, rest }) => {
      const value = fixed.length > 0 ? fixed[0] : rest;
      if (index === 0) settled(caller, value, target);
      else world.flow.pour(value, target);
    };
    return world.flow.of(resolver);
  });
}

export function promiseOf(at: At, value: Value, family: "Promise" | "Task" = "Promise"): Things {
  const { world } = at;
  const promise = world.allocate("promise", at, "", family);
  settled(at, value, promise.inner);
  world.flow.pour(promise.inner, world.results);
  return world.flow.of(promise);
}
