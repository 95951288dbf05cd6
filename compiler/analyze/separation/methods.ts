// Method calls, with models of the built-in methods. They go by name, since one name does much the same on every kind.
import { call, callThing } from "./calls.js";
import { Cell } from "./flow.js";
import { advance, ANY, arrayOf, coerce, entriesOf, iterate, loadFrom, promiseOf, put, settled, touch } from "./heap.js";
import { callOutside, leak } from "./outside.js";
import {
  after,
  allOf,
  argument,
  type Arguments,
  type At,
  isCollection,
  type Thing,
  type Things,
  type Value,
} from "./world.js";

interface Model {
  writes?: boolean;
  /** Keeps its arguments as elements. */
  stores?: boolean;
  callsBack?: boolean;
  gives?: "element" | "self" | "copy" | "mapped" | "flattened" | "reduced" | "iterator";
}

const MODELS = new Map<string, Model>(
  Object.entries<Model>({
    "has includes indexOf lastIndexOf join toString toLocaleString toJSON valueOf hasOwnProperty": {},
    "get at deref peek": { gives: "element" },
    "slice toReversed with toSpliced": { gives: "copy" },
    "concat flat": { gives: "flattened" },
    "keys values entries @@iterator": { gives: "iterator" },
    subarray: { gives: "self" },
    "forEach some every findIndex findLastIndex": { callsBack: true },
    "find findLast": { callsBack: true, gives: "element" },
    "filter toSorted": { callsBack: true, gives: "copy" },
    map: { callsBack: true, gives: "mapped" },
    flatMap: { callsBack: true, gives: "flattened" },
    "reduce reduceRight": { callsBack: true, gives: "reduced" },
    "push unshift put": { writes: true, stores: true },
    "add set fill": { writes: true, stores: true, gives: "self" },
    "pop shift take": { writes: true, gives: "element" },
    splice: { writes: true, stores: true, gives: "copy" },
    "reverse copyWithin": { writes: true, gives: "self" },
    sort: { writes: true, callsBack: true, gives: "self" },
    "delete clear test exec": { writes: true },
  }).flatMap(([names, model]) => names.split(" ").map((name) => [name, model] as const)),
);

const MOVES_ELEMENTS = /^(shift|unshift|splice|reverse|copyWithin|sort)$/;

export function isMethodName(key: string): boolean {
  return MODELS.has(key);
}

/** `at` looks the method up and `runs` runs it. With `initial`, the receiver is new and its uses do not count. */
export function callMethod(at: At, receivers: Value, key: string, args: Arguments, runs = at, initial = false): Things {
  const { world } = at;
  const { flow } = world;
  const result: Things = new Cell();
  callStringMethod(runs, key, args, result);
  flow.each(receivers, (receiver) => {
    const { kind } = receiver;
    const self = flow.of(receiver);
    const callable = kind === "function" || kind === "modelled" || (kind === "builtin" && receiver.path !== "Reflect");
    if (callable && /^(call|apply|bind)$/.test(key)) return callIndirectly(runs, receiver, key, args, result);
    if (kind === "host" || kind === "library") return callOutsideMethod(runs, receiver, key, args, result);
    if (kind === "builtin" && /^process\.(argv|env)/.test(receiver.path))
      return callOutsideMethod(runs, world.host, key, args, result);
    const methods: Things = new Cell();
    loadFrom(at, receiver, key, methods, !initial && !(isCollection(receiver) && key !== ANY));
    // A collection's elements are not its methods.
    const own = isCollection(receiver) && MODELS.has(key) ? world.field(receiver, `#:own ${key}`) : methods;
    call(runs, own, self, args, result);
    const isAtomic = receiver.isAtomic && runs.side !== "neither" && /^(put|take|acquire|release)$/.test(key);
    const where: At = isAtomic ? { ...runs, side: "protected" } : runs;
    if (isCollection(receiver)) callCollectionMethod(where, receiver, key, args, result, initial);
    else if (kind === "iterator") callIteratorMethod(runs, receiver, key, args, result);
    else if (kind === "promise") callPromiseMethod(runs, receiver, key, args, result);
    else if (kind === "region" && key === "add") {
      flow.each(argument(args, 0), (thing) => (thing.inRegion = true));
      flow.pour(argument(args, 0), result);
    } else if (key === "hasOwnProperty" || key === "propertyIsEnumerable") touch(runs, receiver, ANY, false);
    else if (key === "valueOf") flow.add(result, receiver);
  });
  return result;
}

/** Primitives are not followed, so any receiver might be a string. */
function callStringMethod(at: At, key: string, args: Arguments, result: Things): void {
  if (!/^(split|match|matchAll|search|exec|replace|replaceAll)$/.test(key)) return;
  coerce(at, argument(args, 0));
  if (key.startsWith("replace")) coerce(at, call(at, argument(args, 1), undefined, { fixed: [] }));
  else if (key !== "search")
    at.world.flow.pour(arrayOf(at, key === "matchAll" ? arrayOf(at, undefined, "match") : undefined), result);
}

function callIndirectly(at: At, callee: Thing, key: string, args: Arguments, result: Things): void {
  const { world } = at;
  const self = argument(args, 0);
  const rest: Arguments = key === "apply" ? { fixed: [], rest: iterate(at, argument(args, 1)) } : after(args, 1);
  if (key !== "bind") return callThing(at, callee, self, rest, result);
  // One bound function stands for all that this place makes, so that binding in a loop ends.
  const bound = world.allocate("modelled", at, "bound");
  const [receivers, given] = [world.field(bound, "#:self"), world.field(bound, "#:arguments")];
  const shifts = rest.fixed.length > 0 || rest.rest !== undefined;
  world.flow.add(bound.inner, callee);
  world.flow.pour(self, receivers);
  world.flow.pour(allOf(at, rest), given);
  world.flow.add(result, bound);
  const active = new Set<Things>();
  bound.call ??= (later, _, more, outcome) => {
    if (active.size === active.add(outcome).size) return;
    const all = shifts ? { fixed: [], rest: world.flow.union(given, allOf(later, more)) } : more;
    call({ ...later, detached: true }, bound.inner, receivers, all, outcome);
  };
}

function callOutsideMethod(at: At, receiver: Thing, key: string, args: Arguments, result: Things): void {
  const model = MODELS.get(key);
  if (model) callCollectionMethod(at, receiver, key, args, result, false);
  if (/^(emit|dispatchEvent|abort)$/.test(key)) {
    leak(at, allOf(at, args), "library");
    const given = { fixed: [], rest: at.world.flow.of(at.world.library) };
    // Which listeners it sets off is not known.
    const side = at.side === "protected" ? "either" : at.side;
    call({ ...at, side, detached: true }, at.world.listeners, given.rest, given);
  }
  if (/^(then|catch|finally)$/.test(key)) callPromiseMethod(at, receiver, key, args, result);
  else if (receiver.kind === "library" || !model?.callsBack)
    callOutside(at, receiver.kind === "host" ? "host" : "library", undefined, args, result);
}

function callCollectionMethod(
  at: At,
  thing: Thing,
  key: string,
  args: Arguments,
  result: Things,
  initial: boolean,
): void {
  const { world } = at;
  const { flow } = world;
  const self = flow.of(thing);
  const elements = isCollection(thing) ? thing.all : self;
  const known = MODELS.get(key) ?? (/^(get|to|is)[A-Z]/.test(key) ? {} : undefined);
  // `list[i]()` and `list.name()` most likely call an element, but might be any built-in method.
  const guessed = !known && thing.kind === "array";
  const model = known ?? { writes: true, stores: true, callsBack: !guessed, gives: "element" };
  if (!initial) touch(at, thing, ANY, Boolean(model.writes), guessed);
  if (thing.kind === "map" && key === "set") {
    flow.pour(argument(args, 0), thing.inner);
    put(at, thing, ANY, argument(args, 1));
  } else if (thing.kind === "bytes") coerce(at, allOf(at, args));
  else if (model.stores) put(at, thing, ANY, allOf(at, args));
  if (MOVES_ELEMENTS.test(key)) put(at, thing, ANY, elements);
  if (/^(join|to(Locale)?String)$/.test(key) || (/sort/i.test(key) && !argument(args, 0))) coerce(at, elements);

  const returned: Things = new Cell();
  if (model.callsBack) {
    const second = /sort/i.test(key) || thing.kind === "container" ? elements : thing.inner;
    const reduces = model.gives === "reduced";
    if (reduces) flow.pour(argument(args, 1) ?? (args.fixed.length > 1 ? undefined : elements), returned);
    const fixed = reduces ? [returned, elements, undefined, self] : [elements, second, self];
    call(at, argument(args, 0), reduces ? undefined : argument(args, 1), { fixed }, returned);
    if (!known) flow.pour(returned, result);
  }
  flow.pour(resultOf(at, thing, key, model, { elements, returned, args }), result);
}

function resultOf(
  at: At,
  thing: Thing,
  key: string,
  { gives }: Model,
  parts: { elements: Things; returned: Things; args: Arguments },
): Value {
  const { world } = at;
  const { flow } = world;
  const { elements, returned, args } = parts;
  switch (gives) {
    case "element":
      return elements;
    case "self":
      return flow.of(thing);
    case "reduced":
      return returned;
    case "copy":
    case "mapped":
      if (thing.kind === "bytes") return flow.of(world.allocate("bytes", at));
      return arrayOf(
        at,
        gives === "copy"
          ? flow.union(elements, /^(with|toSpliced)$/.test(key) ? allOf(at, args) : undefined)
          : returned,
      );
    case "flattened": {
      const flat: Things = new Cell();
      const deep = key === "flat" && args.fixed.length > 0;
      if (key === "concat" || deep) flow.pour(elements, flat);
      const parts = deep ? flat : key === "flat" ? elements : key === "concat" ? allOf(at, args) : returned;
      flow.each(parts, (part) => (part.kind === "array" ? advance(at, part, flat) : flow.add(flat, part)));
      return arrayOf(at, flat);
    }
    case "iterator": {
      const iterator = world.allocate("iterator", at);
      const keys = thing.kind === "container" ? elements : thing.inner;
      const pairs = key === "entries" || (key === "@@iterator" && thing.kind === "map");
      flow.add(iterator.inner, thing);
      flow.pour(pairs ? entriesOf(at, keys, elements) : key === "keys" ? keys : elements, iterator.unkeyed);
      return flow.of(iterator);
    }
  }
}

function callIteratorMethod(at: At, iterator: Thing, key: string, args: Arguments, result: Things): void {
  const { world } = at;
  const { flow } = world;
  if (key.startsWith("@@")) return flow.add(result, iterator);
  if (!/^(next|return|throw)$/.test(key)) return callOutside(at, "library", flow.of(iterator), args, result);
  const step = world.allocate("object", at, "step");
  advance(at, iterator, world.field(step, "value"));
  const target =
    key === "next" ? world.field(iterator, "#:sent") : key === "throw" ? world.thrown : world.field(step, "value");
  flow.pour(argument(args, 0), target);
  flow.add(result, step);
  // An async generator gives a promise of the step.
  flow.pour(promiseOf(at, flow.of(step)), result);
}

/** Tasks are modelled as promises. */
function callPromiseMethod(at: At, promise: Thing, key: string, args: Arguments, result: Things): void {
  const { flow, thrown } = at.world;
  const value = settled(at, flow.of(promise));
  if (key === "join") flow.pour(value, result);
  if (key === "cancel") flow.pour(argument(args, 0), thrown);
  if (key === "unref") flow.add(result, promise);
  if (!/^(then|catch|finally)$/.test(key)) return;
  const later: At = { ...at, side: at.side === "neither" ? "neither" : "unprotected", detached: true };
  const next: Things = new Cell();
  if (key !== "then" || !argument(args, 0)) flow.pour(value, next);
  call(later, argument(args, 0), undefined, { fixed: [key === "then" ? value : thrown] }, next);
  call(later, argument(args, 1), undefined, { fixed: [thrown] }, next);
  flow.pour(promiseOf(at, next), result);
}
