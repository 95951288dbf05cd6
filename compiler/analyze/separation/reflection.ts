// Models of the built-ins that work on properties, prototypes and functions as such.
import type * as t from "@babel/types";
import { ARGUMENTS, type Entry, entryOf, membersOf } from "../../../runtime/table/index.js";
import type { Models } from "./builtins.js";
import { call, construct } from "./calls.js";
import { tree } from "./entries.js";
import { Cell } from "./flow.js";
import {
  defineAccessor,
  field,
  inherit,
  KEYS,
  keysOf,
  load,
  loadOwn,
  noteOn,
  prototypeOf,
  put,
  remove,
  store,
  touch,
  touchChain,
} from "./heap.js";
import { ANY, isPlainName, type Key } from "./keys.js";
import { builtin } from "./members.js";
import { leak } from "./outside.js";
import {
  arrayOf,
  callHidden,
  coerce,
  entriesOf,
  holding,
  iterate,
  primitivesOf,
  readDeep,
  recordOf,
} from "./protocols.js";
import { isCallable, isInert, isOutside, isPlain, type Thing, type Things } from "./things.js";
import { after, allOf, argument, type Arguments, type At, type Value } from "./world.js";

const first = (args: Arguments): Value => argument(args, 0);
const second = (args: Arguments): Value => argument(args, 1);
const hasMore = ({ fixed, rest }: Arguments, count: number): boolean => fixed.length > count || rest !== undefined;
const flag = ({ world }: At): Things => world.flow.of(world.number);

/** The argument that names a property. */
function keyAt(at: At, args: Arguments, index: number): Key {
  const { made, node } = at;
  const literal =
    made && node.type === "CallExpression" && args.fixed.length > index ? node.arguments[index] : undefined;
  return literal?.type === "StringLiteral" && isPlainName(literal.value)
    ? literal.value
    : primitivesOf(at, argument(args, index));
}

const locationOf = (key: Key): string => (typeof key === "string" ? key : ANY);

/** The elements of an array-like. */
function listOf(at: At, list: Value): Arguments {
  coerce(at, load(at, list, "length"));
  return { fixed: [], rest: load(at, list, ANY) };
}

function namesIn(owner: string, test: (entry: Entry) => boolean): string {
  const names = [...membersOf(owner).keys()].map((member) => owner + member);
  return names.filter((name) => test(entryOf(name)!)).join(" ");
}

function newError(at: At, role: string): Thing {
  const { world } = at;
  const error = world.allocate("object", at, role, "");
  world.flow.add(error.prototype, builtin(world, "Error.prototype"));
  put(at, error, ANY, world.flow.of(world.string));
  for (const key of ["name", "message"]) put(at, error, key, world.flow.of(world.string));
  return error;
}

export function fillError(at: At, error: Thing, name: string, args: Arguments): void {
  const { flow, string } = at.world;
  const held = { AggregateError: 1, SuppressedError: 2 }[name] ?? 0;
  coerce(at, argument(args, held));
  for (const key of ["name", "message", "stack"]) put(at, error, key, flow.of(string));
  put(at, error, "cause", load(at, argument(args, held + 1), "cause"));
  if (held === 1) put(at, error, "errors", arrayOf(at, iterate(at, first(args)), "errors"));
  if (held === 2) for (const key of ["error", "suppressed"]) put(at, error, key, flow.union(first(args), second(args)));
}

/** What a handler may get. */
export function caught(at: At): Value {
  const { world } = at;
  if (world.first("engine's error")) {
    world.suppose("two handlers get one error that the engine or the host made", () => {
      const shared = newError(at, "shared error");
      world.flow.add(world.thrown, shared);
      for (const key of ["cause", "error", "suppressed", "actual", "expected"]) put(at, shared, key, world.thrown);
      put(at, shared, "errors", arrayOf(at, world.thrown, "errors"));
    });
  }
  return world.flow.union(world.thrown, world.flow.of(newError(at, "caught")));
}

function define(at: At, objects: Value, key: Key, descriptors: Value): void {
  const { flow } = at.world;
  for (const name of ["enumerable", "writable", "configurable"]) load(at, descriptors, name);
  const value = load(at, descriptors, "value");
  flow.each(objects, (object) => {
    touch(at, object, locationOf(key), true);
    if (isPlain(object)) noteOn(object, KEYS, at, true, true);
    put(at, object, key, value);
    if (!isPlain(object)) coerce(at, value);
    for (const kind of ["get", "set"] as const)
      flow.each(
        load(at, descriptors, kind),
        (it) => isCallable(it) && defineAccessor(at, object, kind, key, flow.of(it)),
      );
  });
}

function accessorsOf({ world }: At, objects: Value): Things {
  const functions: Things = new Cell();
  const seen = new Set<Thing>();
  const visit = (link: Thing): void => {
    if (seen.size === seen.add(link).size) return;
    if (isOutside(link)) world.flow.add(functions, world.library);
    world.flow.each(link.accessors, ({ inner }) => world.flow.pour(inner, functions));
    world.flow.each(link.prototype, visit);
  };
  world.flow.each(objects, visit);
  return functions;
}

function describeProperty(at: At, objects: Value, key: Key): Things {
  const descriptor = at.world.allocate("object", at, "descriptor");
  put(at, descriptor, "value", load(at, objects, key));
  for (const name of ["get", "set"]) put(at, descriptor, name, accessorsOf(at, objects));
  for (const name of ["enumerable", "writable", "configurable"]) put(at, descriptor, name, flag(at));
  return at.world.flow.of(descriptor);
}

function defineOne(at: At, self: Value, kind: "get" | "set", args: Arguments): void {
  const { flow } = at.world;
  const key = primitivesOf(at, first(args));
  flow.each(flow.filter(second(args), isCallable), (accessor) =>
    flow.each(self, (object) => {
      touch(at, object, ANY, true);
      defineAccessor(at, object, kind, key, flow.of(accessor));
    }),
  );
}

function bind(at: At, args: Arguments, callees: Value): Value {
  const { world } = at;
  const { flow } = world;
  // One bound function stands for all that this place makes, so that binding in a loop ends.
  const shifts = hasMore(args, 1);
  const bound = world.allocate("modelled", at, `bound ${shifts}`);
  const [receivers, given] = [field(world, bound, "#:self"), field(world, bound, "#:arguments")];
  flow.pour(callees, bound.inner);
  flow.pour(first(args), receivers);
  flow.pour(allOf(at, args, 1), given);
  const active = new Set<Things>();
  const whole = (later: At, more: Arguments): Arguments =>
    shifts ? { fixed: [], rest: flow.union(given, allOf(later, more)) } : more;
  const isNew = (outcome: Things): boolean => active.size !== active.add(outcome).size;
  bound.call ??= (later, _, more, outcome) =>
    isNew(outcome) && call(later, bound.inner, receivers, whole(later, more), outcome);
  bound.construct ??= (later, more, outcome) =>
    isNew(outcome) && construct(later, bound.inner, whole(later, more), outcome);
  return flow.of(bound);
}

function stringify(at: At, args: Arguments): Value {
  const { flow, string } = at.world;
  readDeep(at, allOf(at, args));
  const parts: Things = new Cell();
  const replacers = flow.filter(second(args), isCallable);
  flow.each(second(args), (replacer) => {
    // A list of keys finds inherited properties too.
    if (replacer.kind === "array") readDeep(at, load(at, parts, ANY));
    if (!at.world.first(`replacer ${at.world.idOf(parts)}`)) return;
    flow.pour(recordOf(at, first(args), "holder"), parts);
    flow.pour(loadOwn(at, parts), parts);
    flow.each(parts, (part) => isInert(part) || isOutside(part) || callHidden(at, part, "toJSON", parts));
  });
  readDeep(at, call(at, replacers, parts, { fixed: [flow.of(string), parts] }, parts));
  return flow.of(string);
}

const SET_OPERATIONS = namesIn("Set#", ({ reads }) => (reads & ARGUMENTS) !== 0);
const ASSERTIONS = namesIn("node:assert.", ({ calls, returns }) => calls === 0 && returns === "primitive");
const INTEGRITY = "#:integrity";

export const REFLECTION: Models = {
  blockUntil() {},
  "Error EvalError RangeError ReferenceError SyntaxError TypeError URIError AggregateError SuppressedError"(
    at,
    args,
    _,
    name,
  ) {
    const error = at.world.allocate("object", at, "", "");
    at.world.flow.add(error.prototype, builtin(at.world, "Error.prototype"));
    fillError(at, error, name, args);
    return at.world.flow.of(error);
  },
  "Error#toString"(at, _, self) {
    for (const key of ["name", "message"]) coerce(at, load(at, self, key));
    return at.world.flow.of(at.world.string);
  },
  "Error.captureStackTrace"(at, args) {
    for (const key of ["name", "message"]) coerce(at, load(at, first(args), key));
    store(at, first(args), "stack", at.world.flow.of(at.world.string));
  },
  "AbortSignal#throwIfAborted": () => "opaque",
  // The host's own protocols have registered symbols.
  "Symbol.for"(at, args) {
    const key = keyAt(at, args, 0);
    return typeof key === "string" && !/^(nodejs|Symbol)\./.test(key) ? at.world.flow.of(at.world.text) : "table";
  },
  Object: (at, args) => at.world.flow.union(first(args), holding(at, "object", undefined)),
  RegExp(at, args, _, __, isNew) {
    const { flow } = at.world;
    coerce(at, allOf(at, args));
    const made = holding(at, "container", undefined, "", "RegExp");
    return isNew
      ? made
      : flow.union(
          made,
          flow.filter(first(args), ({ family }) => family === "RegExp" || family === ANY),
        );
  },
  Array(at, args) {
    const array = arrayOf(at, allOf(at, args));
    const [length, ...more] = at.made && "arguments" in at.node ? at.node.arguments : [];
    if (length?.type === "NumericLiteral" && more.length === 0) array.items[0].length = length.value;
    return array;
  },

  "Object.values": (at, args) => arrayOf(at, loadOwn(at, first(args))),
  "Object.entries": (at, args) => arrayOf(at, entriesOf(at, keysOf(at, first(args)), loadOwn(at, first(args)))),
  "Object.getOwnPropertyNames Reflect.ownKeys"(at, args) {
    keysOf(at, first(args));
    return arrayOf(at, at.world.flow.of(at.world.string));
  },
  "Object.fromEntries"(at, args) {
    const entries = iterate(at, first(args));
    const object = at.world.allocate("object", at);
    put(at, object, primitivesOf(at, load(at, entries, "0")), load(at, entries, "1"));
    return at.world.flow.of(object);
  },
  "Object.groupBy Map.groupBy"(at, args, _, name) {
    const elements = iterate(at, first(args));
    const keys = call(at, second(args), undefined, { fixed: [elements, flag(at)] });
    const groups = at.world.allocate(name.startsWith("Map") ? "map" : "object", at);
    if (groups.kind === "map") at.world.flow.pour(keys, groups.inner);
    put(at, groups, groups.kind === "map" ? ANY : primitivesOf(at, keys), arrayOf(at, elements, "group"));
    return at.world.flow.of(groups);
  },
  "Object.assign node:util._extend"(at, args) {
    const sources = allOf(at, args, 1);
    store(at, first(args), keysOf(at, sources), loadOwn(at, sources), literalAt(at));
    return first(args);
  },
  "Object.create"(at, args) {
    const object = at.world.allocate("object", at);
    const value = at.world.flow.of(object);
    inherit(at, object, first(args));
    if (hasMore(args, 1)) define(at, value, keysOf(at, second(args)), loadOwn(at, second(args)));
    return value;
  },
  "Object.defineProperty Reflect.defineProperty"(at, args, _, name) {
    define(at, first(args), keyAt(at, args, 1), argument(args, 2));
    return name.startsWith("Object") ? first(args) : flag(at);
  },
  "Object.defineProperties"(at, args) {
    define(at, first(args), keysOf(at, second(args)), loadOwn(at, second(args)));
    return first(args);
  },
  "Object.getOwnPropertyDescriptor Reflect.getOwnPropertyDescriptor": (at, args) =>
    describeProperty(at, first(args), keyAt(at, args, 1)),
  "Object.getOwnPropertyDescriptors": (at, args) =>
    recordOf(at, describeProperty(at, first(args), at.world.flow.of(at.world.string))),
  "Object.getPrototypeOf Reflect.getPrototypeOf"(at, args) {
    const prototypes: Things = new Cell();
    at.world.flow.each(first(args), (thing) => {
      touch(at, thing, "[[Prototype]]", false);
      prototypeOf(at, thing, prototypes);
    });
    return prototypes;
  },
  "Object.setPrototypeOf Reflect.setPrototypeOf"(at, args, _, name) {
    store(at, first(args), "__proto__", second(args));
    return name.startsWith("Object") ? first(args) : flag(at);
  },
  // It changes no value, but decides whether a write succeeds.
  "Object.freeze Object.seal Object.preventExtensions Reflect.preventExtensions"(at, args, _, name) {
    at.world.flow.each(first(args), (thing) => {
      if (isInert(thing) || (thing.single && thing.node === literalAt(at))) return;
      touch(at, thing, ANY, false, true);
      noteOn(thing, INTEGRITY, at, true, true);
    });
    return name.startsWith("Object") ? first(args) : flag(at);
  },
  "Object.isFrozen Object.isSealed Object.isExtensible Reflect.isExtensible"(at, args) {
    at.world.flow.each(first(args), (thing) => noteOn(thing, INTEGRITY, at, false, true));
    return "table";
  },
  "Object.hasOwn Reflect.has"(at, args) {
    touchChain(at, first(args), locationOf(keyAt(at, args, 1)));
    return flag(at);
  },
  "Object#hasOwnProperty Object#propertyIsEnumerable"(at, args, self) {
    const key = locationOf(keyAt(at, args, 0));
    at.world.flow.each(self, (thing) => touch(at, thing, key, false));
    return flag(at);
  },
  "Object#isPrototypeOf Function#@hasInstance"(at, args) {
    touchChain(at, first(args), "[[Prototype]]");
    return flag(at);
  },
  "Object#toString"(at, _, self) {
    at.world.flow.each(self, (thing) => isPlain(thing) && callHidden(at, thing, "@toStringTag"));
    return at.world.flow.of(at.world.text);
  },
  "Object#__lookupGetter__ Object#__lookupSetter__"(at, args, self) {
    touchChain(at, self, locationOf(primitivesOf(at, first(args))));
    return accessorsOf(at, self);
  },
  "Object#__defineGetter__": (at, args, self) => defineOne(at, self, "get", args),
  "Object#__defineSetter__": (at, args, self) => defineOne(at, self, "set", args),
  /** Any of the above. */
  "Object#?"(at, args, self) {
    const { flow, string } = at.world;
    for (const kind of ["get", "set"] as const) defineOne(at, self, kind, args);
    coerce(at, self);
    touchChain(at, self, ANY);
    touchChain(at, first(args), "[[Prototype]]");
    return flow.union(self, accessorsOf(at, self), flow.of(string));
  },

  "Reflect.get": (at, args) => (hasMore(args, 2) ? "opaque" : load(at, first(args), keyAt(at, args, 1))),
  "Reflect.set"(at, args) {
    if (hasMore(args, 3)) return "opaque";
    store(at, first(args), keyAt(at, args, 1), argument(args, 2));
    return flag(at);
  },
  "Reflect.deleteProperty"(at, args) {
    remove(at, first(args), keyAt(at, args, 1));
    return flag(at);
  },
  "Reflect.apply": (at, args) => call(at, first(args), second(args), listOf(at, argument(args, 2))),
  "Reflect.construct": (at, args) =>
    hasMore(args, 2) ? "opaque" : construct(at, first(args), listOf(at, second(args))),
  "Function#call": (at, args, self) => call(at, self, first(args), after(args, 1)),
  "Function#apply": (at, args, self) => call(at, self, first(args), listOf(at, second(args))),
  "Function#bind": bind,

  "JSON.stringify": stringify,
  "JSON.parse"(at, args) {
    coerce(at, first(args));
    const nodes = tree(at, false);
    // A reviver may put anything in its receiver, and is then given that too.
    if (hasMore(args, 1)) at.world.flow.pour(loadOwn(at, nodes), nodes);
    return call(at, second(args), nodes, { fixed: [at.world.flow.of(at.world.string), nodes], rest: nodes }, nodes);
  },
  structuredClone(at, args) {
    if (hasMore(args, 1)) return "opaque";
    readDeep(at, first(args));
    const nodes = tree(at, true);
    // The copy of a shared buffer has the same bytes.
    at.world.flow.pour(at.world.singleton("container", "shared").all, nodes);
    return nodes;
  },
  // It calls the methods of an object that only looks like a set.
  [SET_OPERATIONS](at, args, self) {
    at.world.flow.each(first(args), (other) => {
      if (other.family !== "Set") leak(at, at.world.flow.union(self, at.world.flow.of(other)), "library");
    });
    return "table";
  },
  // A failure throws the message if that is an error, and otherwise one that holds the operands.
  [ASSERTIONS](at, args) {
    at.world.suppose("an assertion fails", () => at.world.flow.pour(allOf(at, args), at.world.thrown));
    return "table";
  },
  "node:assert.throws node:assert.doesNotThrow"(at, args) {
    const error = caught(at);
    readDeep(at, at.world.flow.union(allOf(at, args, 1), error));
    call(at, at.world.flow.union(first(args), second(args)), undefined, { fixed: [error] });
    at.world.flow.each(second(args), (it) => it.family === "RegExp" && !it.stateless && touch(at, it, ANY, true));
  },
  "node:assert.rejects node:assert.doesNotReject node:assert.AssertionError": () => "opaque",
};

/** The first argument, if it is a literal. */
function literalAt({ made, node }: At): t.Node | undefined {
  const given = made && node.type === "CallExpression" ? node.arguments[0] : undefined;
  return given?.type === "ObjectExpression" || given?.type === "ArrayExpression" ? given : undefined;
}
