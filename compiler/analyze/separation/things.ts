// The abstract values.
import type * as t from "@babel/types";
import type { Module } from "../graph/modules.js";
import { Cell } from "./flow.js";
import type { Arguments, At, Instance, Uses, Value } from "./world.js";

export type Things = Cell<Thing>;

export type Kind =
  /** Its `path` is its text, if that is the name of a built-in member. */
  | "primitive"
  | "object"
  | "function"
  | "class"
  /** A function that a model made, such as a promise's `resolve`. */
  | "modelled"
  /** No value: the getters or setters of one property. */
  | "accessor"
  | "array"
  | "map"
  | "bytes"
  /** Any other built-in with state: a set, a date, a channel. */
  | "container"
  /** An object of the host's that is known to be new, such as a URL, together with all its parts. */
  | "hosted"
  | "iterator"
  | "promise"
  | "namespace"
  | "region"
  | "pool"
  /** A global or an import that is known by name. */
  | "builtin"
  /** Anything that the host, or an uncompiled library, hands to the program. */
  | "host"
  | "library"
  | "given";

const FAMILIES: Partial<Record<Kind, string>> = {
  primitive: "String",
  function: "Function",
  class: "Function",
  modelled: "Function",
  array: "Array",
  map: "Map",
  bytes: "TypedArray",
  iterator: "BuiltInIterator",
  promise: "Promise",
  region: "Region",
};

export class Thing {
  readonly fields = new Map<string, Things>();
  readonly uses = new Map<string, Uses>();
  /** Stored under keys that only the run can tell, and so under any but a built-in member's. Also a collection's elements. */
  readonly unkeyed: Things = new Cell();
  /** Those of them whose key may be any string at all. */
  readonly wild: Things = new Cell();
  /** The values of all its public properties, and their keys. */
  readonly all: Things = new Cell();
  readonly keys: Things = new Cell();
  readonly accessors: Things = new Cell();
  readonly prototype: Things = new Cell();
  /** A map's keys, a promise's result, an iterator's sources, a class's objects, or the holder of a method. */
  readonly inner: Things = new Cell();
  readonly node: t.Node | undefined;
  readonly instance: Instance | undefined;
  /** The built-in class whose methods it has, as the table names it. `*` may be any, and "" leaves it to its prototype. */
  family: string;
  /** A builtin's source and path, such as `:Object.keys` or `node:fs:readFile`. */
  path = "";
  /** A namespace's module. */
  module: Module | undefined;
  call: ((at: At, self: Value, args: Arguments, result: Things) => void) | undefined;
  construct: ((at: At, args: Arguments, result: Things) => void) | undefined;
  /** Runs a generator's body for the code that advances it. */
  resume: ((at: At) => void) | undefined;
  /** A method's class or object literal. */
  home: Thing | undefined;
  /** The constructors and field initialisers that run on it. */
  builders: Set<Instance> | undefined;
  /** The properties that it has from the start, unless any is deleted. */
  own: Set<string> | undefined;
  /** The length that an array starts with. */
  length = 0;
  called = false;
  /** A closure that may run in another task than its creator's. */
  travels = false;
  /** It stands only for values of its `node`, and not for parts of them. */
  single = false;
  inRegion = false;
  /** Bytes that have a second view. */
  aliased = false;
  /** A regular expression that never sets its `lastIndex`. */
  stateless = false;
  /** A library's function that is declared to change nothing. */
  pure = false;
  /** Where uncompiled code got hold of it. */
  leaks: { host?: At; library?: At } | undefined;
  /** The host's uses of it, during the calls that were given it. */
  lent: Uses | undefined;

  constructor(
    readonly id: number,
    readonly kind: Kind,
    readonly at: At | undefined,
    family = FAMILIES[kind] ?? "Object",
  ) {
    this.node = at?.node;
    this.instance = at?.instance;
    this.family = family;
  }
}

export function isOutside({ kind }: Thing): boolean {
  return kind === "host" || kind === "library" || kind === "builtin";
}

export function isCollection({ kind }: Thing): boolean {
  return kind === "array" || kind === "map" || kind === "bytes" || kind === "container" || kind === "hosted";
}

/** All its behaviour is in the program's text. */
export function isPlain({ kind }: Thing): boolean {
  return kind === "object" || kind === "function" || kind === "class";
}

export function isCallable(thing: Thing): boolean {
  return thing.family === "Function" || isOutside(thing);
}

/** It has no state, and leads to nothing. */
export function isInert({ kind }: Thing): boolean {
  return kind === "primitive" || kind === "given";
}
