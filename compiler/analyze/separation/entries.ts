// What a call of a built-in does, as its entry in the table says.
import { argumentAt, ARGUMENTS, type Entry, type Operands, RECEIVER } from "../../../runtime/table/index.js";
import { call } from "./calls.js";
import { Cell } from "./flow.js";
import { field, keysOf, load, loadFrom, loadOwn, noteOn, put, storeIn, touch } from "./heap.js";
import { ANY } from "./keys.js";
import { callMethod } from "./methods.js";
import { callOutside, leak, STATE } from "./outside.js";
import {
  advance,
  arrayOf,
  callHidden,
  coerce,
  entriesOf,
  holding,
  iterate,
  readDeep,
  readInherited,
  recordOf,
} from "./protocols.js";
import { isCollection, isInert, isOutside, type Kind, type Thing, type Things } from "./things.js";
import {
  allOf,
  argument,
  type Arguments,
  type At,
  fromEventLoop,
  obstruct,
  startsTransaction,
  type Value,
} from "./world.js";

/** The table does not say which primitive a function gives. One that is not here may give any string. */
const GIVES_NUMBER =
  /^(Math\.|Number$|BigInt|Boolean|Date\.)|(^|[.#])(parse(Int|Float)|is\w*|has\w*|push|unshift|\w*[iI]ndex(Of)?|\w+CodeAt|codePointAt|now|includes|some|every|test|delete)$|^(Date|DataView)#[gs]et/;
const BYTES = /^(\w+\d+(Clamped)?Array|TypedArray|(Shared)?ArrayBuffer|DataView|Buffer)\b/;
const KINDS: Record<string, Kind> = {
  Array: "array",
  Map: "map",
  WeakMap: "map",
  Set: "container",
  WeakSet: "container",
  WeakRef: "container",
  Date: "container",
  RegExp: "container",
};

/** One call, with one receiver. */
interface Call {
  at: At;
  entry: Entry;
  receiver: Thing | undefined;
  args: Arguments;
  /** What it finds in the operands that it reads or consumes. */
  elements: Things;
  /** What its callback gives. */
  returned: Things;
}

function argumentsIn({ at, args }: Call, set: Operands): Value {
  const { fixed, rest } = args;
  const hasRest = (set & ARGUMENTS & -argumentAt(fixed.length)) !== 0;
  return at.world.flow.union(...fixed.filter((_, index) => set & argumentAt(index)), hasRest ? rest : undefined);
}

function operandsIn(it: Call, set: Operands): Value {
  const { flow } = it.at.world;
  return flow.union(set & RECEIVER && it.receiver ? flow.of(it.receiver) : undefined, argumentsIn(it, set));
}

export function applyEntry(
  outer: At,
  entry: Entry,
  self: Value,
  args: Arguments,
  result: Things,
  isNew: boolean,
): void {
  const at = { ...outer, via: undefined, made: outer.via === "text" };
  const apply = (receiver?: Thing): void => {
    const it: Call = { at, entry, receiver, args, elements: new Cell(), returned: new Cell() };
    read(it);
    change(it);
    callBack(it);
    at.world.flow.pour(resultOf(it, isNew), result);
  };
  if (self && entry.name.includes("#")) at.world.flow.each(self, apply);
  else apply();
}

/** A receiver is read through its prototypes, and may be any object that has a `length`. */
function readReceiver({ at, entry, elements }: Call, thing: Thing): void {
  const { world } = at;
  const isNew = thing.node === at.fresh && thing.single && !entry.calls;
  if (thing.family === "RegExp") return thing.stateless ? undefined : touch(at, thing, ANY, false);
  if (thing.kind === "host") {
    noteOn(world.host, STATE, at, false, true);
    return world.flow.add(elements, thing);
  }
  loadFrom(at, thing, ANY, elements, { counts: isNew ? "inherited" : "all" });
  if (!isCollection(thing) && entry.name.startsWith("Array#")) coerce(at, load(at, world.flow.of(thing), "length"));
}

function read(it: Call): void {
  const { at, entry, receiver, elements } = it;
  const { flow } = at.world;
  const convertsElements = (entry.converts & RECEIVER) !== 0 && entry.name.startsWith("Array#");
  if (receiver && ((entry.reads | entry.changes) & RECEIVER || convertsElements)) readReceiver(it, receiver);
  // Its arguments may be of any length, but only arrays among them are opened.
  if (entry.returns !== "flattened") flow.pour(loadOwn(at, argumentsIn(it, entry.reads)), elements);
  coerce(at, convertsElements ? flow.union(elements, argumentsIn(it, entry.converts)) : operandsIn(it, entry.converts));
  if (entry.name === "Array#toString" && receiver) callHidden(at, receiver, "join");
  if (entry.name === "Array#toLocaleString") callMethod(at, elements, "toLocaleString", it.args);
  const deep = operandsIn(it, entry.deep);
  readDeep(at, deep);
  if (!entry.output) readInherited(at, deep);
  const consumed = operandsIn(it, entry.consumes);
  if (!consumed) return;
  flow.pour(iterate(at, consumed), elements);
  if (entry.deep & entry.consumes || (entry.returns !== "copy" && entry.returns !== "mapped")) readDeep(at, elements);
  if (!/\.from$/.test(entry.name)) return;
  const likeArrays = flow.filter(consumed, ({ kind }) => kind === "object");
  // An iterable's methods are not its elements.
  flow.each(likeArrays, (thing) =>
    flow.each(load(at, flow.of(thing), "length"), (length) => {
      coerce(at, flow.of(length));
      if (at.world.first(`like ${thing.id} ${at.world.idOf(elements)}`)) loadFrom(at, thing, ANY, elements);
    }),
  );
}

function change(it: Call): void {
  const { at, entry, args, elements } = it;
  const { world } = at;
  const { flow } = world;
  const stored = argumentsIn(it, entry.stores);
  flow.each(operandsIn(it, entry.changes), (thing) => {
    if (isInert(thing)) return;
    if (entry.by === "match")
      return void (
        (thing.family === "RegExp" || thing.family === ANY) &&
        !thing.stateless &&
        touch(at, thing, ANY, true)
      );
    if (thing.kind === "host") {
      if (thing !== it.receiver) noteOn(world.host, STATE, at, true, true);
      return leak(at, stored, "host");
    }
    if (thing.stateless) obstruct(at, "it recompiles a regular expression");
    if (thing.kind === "bytes" && entry.final) noteOn(thing, "#:size", at, true, true);
    if (thing.kind === "map" && /Map#/.test(entry.name) && entry.stores) {
      flow.pour(argument(args, 0), thing.inner);
      storeIn(at, thing, ANY, flow.union(argument(args, 1), it.returned), at.fresh);
    } else storeIn(at, thing, ANY, flow.union(stored, entry.moves ? elements : undefined), at.fresh);
  });
}

function callBack(it: Call): void {
  const { at, entry, receiver, args, elements, returned } = it;
  const { world } = at;
  const { flow } = world;
  const { name } = entry;
  const later = argumentsIn(it, entry.async ? ARGUMENTS : entry.later);
  if (later) {
    startsTransaction(at);
    const host = flow.of(world.host);
    const given = argumentsIn(it, entry.stores);
    const fixed = args.fixed.filter((_, index) => entry.stores & argumentAt(index));
    call(
      fromEventLoop(at),
      later,
      host,
      entry.stores ? { fixed: args.rest ? [] : fixed, rest: args.rest && given } : { fixed: [], rest: host },
    );
  }
  const sorts = /sort/i.test(name) && entry.calls !== 0;
  if (sorts && !isFunction(at, 0)) coerce(at, elements);
  const callbacks = argumentsIn(it, entry.calls);
  if (!callbacks) return;
  const self = receiver && flow.of(receiver);
  const index = flow.of(world.number);
  const here: At = { ...at, made: undefined, fresh: undefined, via: at.made ? "callback" : undefined };
  if (entry.returns === "reduced") {
    flow.pour(args.fixed.length > 1 ? args.fixed[1] : flow.union(args.rest, elements), returned);
    call(here, callbacks, undefined, { fixed: [returned, elements, index, self] }, returned);
  } else if (sorts) call(here, callbacks, undefined, { fixed: [elements, elements] }, returned);
  else if (entry.by === "match") {
    const strings = flow.of(world.string);
    call(
      here,
      callbacks,
      undefined,
      { fixed: [strings], rest: flow.union(strings, recordOf(at, strings, "groups")) },
      returned,
    );
  } else {
    const keys =
      receiver && (receiver.kind === "map" ? receiver.inner : /^(Typed)?Array#/.test(name) ? index : elements);
    const first = name.endsWith("Computed") ? argument(args, 0) : elements;
    const fixed = [first, receiver?.family === ANY ? flow.union(keys, elements) : (keys ?? index), self];
    call(here, callbacks, argument(args, entry.calls & argumentAt(0) ? 1 : 2), { fixed }, returned);
  }
  if (sorts || entry.by === "match" || (BYTES.test(name) && /(map|from)$/.test(name))) coerce(at, returned);
}

/** Whether the text shows that an argument of this call is a function, and so never `undefined`. */
export function isFunction({ made, node, instance }: At, index: number): boolean {
  if (
    !made ||
    node.type !== "CallExpression" ||
    node.arguments.slice(0, index).some(({ type }) => type === "SpreadElement")
  )
    return false;
  const given = node.arguments[index];
  const variable = given && instance.module.variables.get(given);
  const value =
    variable?.writes === 1 && variable.kind !== "var" && variable.value?.path.length === 0
      ? variable.value.node
      : given;
  return value !== undefined && /^(Arrow)?Function(Expression|Declaration)$/.test(value.type);
}

/** A new tree of objects and arrays. One thing of each kind stands for all its nodes. */
export function tree(at: At, withBuiltIns: boolean): Things {
  const { world } = at;
  const nodes = world.flow.of(world.string);
  world.flow.pour(world.flow.union(recordOf(at, nodes, "tree"), arrayOf(at, nodes, "tree")), nodes);
  if (!withBuiltIns) return nodes;
  const other = holding(at, "map", nodes, "tree", ANY);
  world.flow.pour(nodes, other.items[0].inner);
  world.flow.pour(other, nodes);
  return nodes;
}

/** A new object of the class that the function makes. */
function make({ at, entry: { name }, receiver }: Call, contents: Value): Things {
  const [, owner, sign] = /^([\w:]*)([.#]?)/.exec(name)!;
  if (BYTES.test(name) && (!receiver || receiver.kind === "bytes"))
    return holding(at, "bytes", undefined, "", receiver?.family ?? (owner === "Buffer" ? "Buffer" : "TypedArray"));
  if (Object.hasOwn(KINDS, owner) && (sign === "" || owner === "Array" || owner === "Set"))
    return holding(at, KINDS[owner], contents, "", owner);
  if (name === "TextEncoder#encode") return holding(at, "bytes", undefined);
  return holding(at, "hosted", contents);
}

function flatten(it: Call): Things {
  const { at, entry, args, elements, returned } = it;
  const { flow } = at.world;
  const flat: Things = new Cell();
  const deep = entry.by === "flat" && (args.fixed.length > 0 || args.rest !== undefined);
  if (entry.stores || deep) flow.pour(elements, flat);
  const parts = deep ? flat : entry.calls ? returned : entry.stores ? allOf(at, args) : elements;
  flow.each(parts, (part) => {
    if (part.kind === "array" || isOutside(part)) advance(at, part, flat);
    if (part.kind !== "array") flow.add(flat, part);
  });
  if (entry.stores && it.receiver?.kind !== "array" && it.receiver) flow.add(flat, it.receiver);
  return flat;
}

function iteratorOver({ at, entry, receiver, elements }: Call): Things {
  const { world } = at;
  const source = receiver!;
  const keys =
    source.kind === "map" && source.family !== ANY
      ? source.inner
      : /^(Typed)?Array#/.test(entry.name)
        ? world.flow.of(world.number)
        : world.flow.union(elements, source.kind === "map" ? source.inner : undefined);
  const pairs = entry.pairs || (source.kind === "hosted" && entry.name.endsWith("@iterator"));
  const iterator = holding(
    at,
    "iterator",
    pairs ? entriesOf(at, keys, elements) : entry.name.endsWith("keys") ? keys : elements,
  );
  world.flow.add(iterator.items[0].inner, source);
  return iterator;
}

/** What the functions of strings and regular expressions make. */
function matches({ at, entry: { name } }: Call): Things {
  const strings = at.world.flow.of(at.world.string);
  if (name.endsWith("@iterator")) return holding(at, "iterator", strings);
  if (name.endsWith("split")) return arrayOf(at, strings);
  const match = arrayOf(at, strings, name.endsWith("All") ? "match" : "");
  const indices = arrayOf(at, strings, "indices");
  put(at, indices.items[0], ANY, indices);
  for (const { items } of [match, indices]) {
    at.world.flow.pour(
      recordOf(at, items === match.items ? strings : indices, `groups ${items === match.items}`),
      field(at.world, items[0], "groups"),
    );
  }
  at.world.flow.pour(indices, field(at.world, match.items[0], "indices"));
  return name.endsWith("All") ? holding(at, "iterator", match) : match;
}

function view(it: Call): Value {
  const { at, entry, receiver, args } = it;
  const { world } = at;
  const result: Things = new Cell();
  if (!receiver) world.flow.pour(make(it, undefined), result);
  if (entry.name === "SharedArrayBuffer") world.flow.pour(result, world.singleton("container", "shared").all);
  world.flow.each(receiver ? world.flow.of(receiver) : argument(args, 0), (source) => {
    if (source.kind !== "bytes" && source.kind !== "hosted" && source.family !== ANY && !isOutside(source)) return;
    source.aliased = true;
    world.flow.add(result, source);
    // The source may be an older object from this very place, so the view needs a thing that is not taken for new.
    world.flow.pour(
      holding(
        at,
        "bytes",
        undefined,
        "view",
        entry.name.startsWith("Buffer") ? "Buffer" : source.kind === "bytes" ? source.family : "TypedArray",
      ),
      result,
    );
  });
  return result;
}

function resultOf(it: Call, isNew: boolean): Value {
  const { at, entry, receiver, args, elements, returned } = it;
  const { world } = at;
  const { flow } = world;
  const stored = entry.changes ? undefined : argumentsIn(it, entry.stores);
  switch (entry.returns) {
    case "primitive":
      if (isNew) return make(it, undefined);
      return flow.of(
        entry.name === "Symbol" ? world.text : GIVES_NUMBER.test(entry.name) ? world.number : world.string,
      );
    case "receiver":
      return receiver && flow.of(receiver);
    case "first":
      return argument(args, 0);
    case "element":
      return flow.union(elements, entry.stores ? flow.union(allOf(at, args, 1), returned) : undefined);
    case "reduced":
      return returned;
    case "fresh":
      if (entry.keys) return arrayOf(at, keysOf(at, argumentsIn(it, entry.keys)));
      return /^(String|RegExp)#/.test(entry.name) ? matches(it) : make(it, undefined);
    case "tree":
      return tree(at, false);
    case "copy":
      if (!entry.pairs) return make(it, flow.union(elements, stored));
      return mapOf(it);
    case "mapped":
      return make(it, entry.name.endsWith(".from") && !isFunction(at, 1) ? flow.union(elements, returned) : returned);
    case "flattened":
      return arrayOf(at, flatten(it));
    case "iterator":
      return receiver && iteratorOver(it);
    case "view":
      return view(it);
    default: {
      // A timer keeps its callback and its arguments for the one use that the entry gives.
      const result: Things = new Cell();
      callOutside(at, "host", undefined, entry.by === "timer" ? { fixed: [] } : args, result);
      return result;
    }
  }
}

function mapOf(it: Call): Things {
  const { at, elements } = it;
  const map = make(it, load(at, elements, "1"));
  at.world.flow.pour(load(at, elements, "0"), map.items[0].inner);
  return map;
}
