// The abstract program state. One `Thing` stands for all the objects made at one place in one calling context, and one
// `Instance` for all the calls of a function in one context.
import type * as t from "@babel/types";
import type { Module, ModuleGraph } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { Cell, Flow } from "./flow.js";

/** `either`: an uncompiled library decides. `neither`: nothing calls this code. */
export type Side = "protected" | "unprotected" | "either" | "neither";

export type Things = Cell<Thing>;
/** What an expression may be. Primitives are not followed. */
export type Value = Things | undefined;

export interface Arguments {
  fixed: Value[];
  /** All from the first spread on. */
  rest?: Value;
}

/** A place in the text, in one context. */
export interface At {
  world: World;
  instance: Instance;
  side: Side;
  node: t.Node;
  /** A call made here runs in another task, or later. */
  detached?: boolean;
}

export interface Use {
  at: At;
  writes: boolean;
  /** The model guessed, so a conflict with this use proves nothing. */
  guessed: boolean;
}

/** One read and one write from each side are all that a verdict needs. */
export type Uses = Map<`${Side} ${"read" | "write"}`, Use>;

export interface Slot {
  things: Things;
  uses: Uses;
  /** The closures that use it. If none leaves its creator's task, it is that task's own local. */
  closures: Set<Thing>;
}

export interface Instance {
  module: Module;
  node: t.Node;
  /** The function or class; its `instance` is the enclosing scope. */
  callee: Thing | undefined;
  /** The latest call sites. */
  context: number[];
  /** How many receivers deep it is, which bounds the contexts of a recursion. */
  depth: number;
  slots: Map<Variable, Slot>;
  self: Things;
  /** Returned and yielded values. */
  result: Things;
  parameters: Things[];
  /** Arguments past the named parameters. */
  surplus: Things;
  /** What callers get: the result, or the promise or generator for it. */
  outcome: Things;
  /** `this` is still being constructed, so what is stored in it is its initial value. */
  constructing: boolean;
}

export type Kind =
  | "object"
  | "function"
  | "class"
  /** A function that a model made, such as a promise's `resolve`. */
  | "modelled"
  | "array"
  | "map"
  | "bytes"
  /** Any other built-in with state: a set, a date, a channel. */
  | "container"
  | "iterator"
  | "promise"
  | "namespace"
  | "region"
  | "pool"
  /** A global or an import that is known by name. */
  | "builtin"
  /** Anything that the host, or an uncompiled library, hands to the program. */
  | "host"
  | "library";

export class Thing {
  readonly fields = new Map<string, Things>();
  readonly uses = new Map<string, Uses>();
  /** Stored under keys that only the run can tell, and so perhaps under any. Also a collection's elements. */
  readonly unkeyed: Things = new Cell();
  /** The values of all its public properties. */
  readonly all: Things = new Cell();
  readonly prototype: Things = new Cell();
  /** A map's keys, a promise's result, an iterator's sources, a class's objects, or the holder of a method. */
  readonly inner: Things = new Cell();
  /** A builtin's name, such as `Object.keys` or `node:fs.readFile`. */
  path = "";
  /** A namespace's module. */
  module: Module | undefined;
  call: ((at: At, self: Value, args: Arguments, result: Things) => void) | undefined;
  /** A method's class or object literal. */
  home: Thing | undefined;
  called = false;
  /** A closure that may run in another task than its creator's. */
  travels = false;
  inRegion = false;
  /** A channel or a semaphore, whose operations are `atomic` blocks. */
  isAtomic = false;
  /** Where uncompiled code got hold of it. */
  leak: At | undefined;

  constructor(
    readonly id: number,
    readonly kind: Kind,
    readonly node: t.Node | undefined,
    readonly instance: Instance | undefined,
  ) {}
}

export class World {
  readonly flow: Flow<Thing>;
  readonly things: Thing[] = [];
  readonly instances = new Map<string, Instance>();
  readonly tops = new Map<Module, Instance>();
  readonly thrown: Things = new Cell();
  readonly host: Thing;
  readonly library: Thing;
  /** Uses of objects from outside, which may all be the same one. */
  readonly outsideUses = new Map<string, Uses>();
  /** The functions that the host holds, which `emit` and the like call at once. */
  readonly listeners: Things = new Cell();
  /** Run once nothing more flows. */
  readonly atRest: (() => unknown)[] = [];
  /** The first construct that cannot be followed at all. */
  obstacle: { at: At; reason: string } | undefined;
  private readonly named = new Map<string, Thing>();
  private readonly done = new Set<string>();
  private readonly ids = new Map<object, number>();

  constructor(
    readonly graph: ModuleGraph,
    /** How many call sites tell two calls of a function apart. */
    readonly precision: number,
    /** The names of all getters and setters, with `*` for a computed one. */
    readonly accessors: Set<string>,
    budget: number,
  ) {
    this.flow = new Flow(budget);
    this.host = this.create("host");
    this.library = this.create("library");
  }

  idOf(key: object): number {
    return this.ids.get(key) ?? this.ids.set(key, this.ids.size).size - 1;
  }

  /** True the first time only. */
  first(key: string): boolean {
    return this.done.size !== this.done.add(key).size;
  }

  create(kind: Kind, at?: At): Thing {
    const thing = new Thing(this.things.length, kind, at?.node, at?.instance);
    this.things.push(thing);
    this.flow.pour(thing.unkeyed, thing.all);
    return thing;
  }

  /** Models run once for each receiver and callee. Giving the same thing each time keeps their number finite. */
  allocate(kind: Kind, at: At, role = ""): Thing {
    const key = `${kind} ${this.idOf(at.node)} ${this.idOf(at.instance)} ${role}`;
    return this.named.get(key) ?? this.named.set(key, this.create(kind, at)).get(key)!;
  }

  singleton(kind: "builtin" | "namespace", path: string): Thing {
    const key = `${kind} ${path}`;
    const thing = this.named.get(key) ?? this.named.set(key, this.create(kind)).get(key)!;
    thing.path = path;
    return thing;
  }

  field(thing: Thing, key: string): Things {
    let cell = thing.fields.get(key);
    if (cell) return cell;
    thing.fields.set(key, (cell = new Cell()));
    // No computed key is taken to name these two, or every object would lead to every method.
    if (key.startsWith("#") || key === "constructor" || key === "prototype") return cell;
    const isSize = isCollection(thing) && /^(length|size|byteLength|lastIndex)$/.test(key);
    if (!isSize) this.flow.pour(thing.unkeyed, cell);
    this.flow.pour(cell, thing.all);
    return cell;
  }
}

export function isOutside({ kind }: Thing): boolean {
  return kind === "host" || kind === "library" || kind === "builtin";
}

export function isCollection({ kind }: Thing): boolean {
  return kind === "array" || kind === "map" || kind === "bytes" || kind === "container";
}

export function argument({ fixed, rest }: Arguments, index: number): Value {
  return index < fixed.length ? fixed[index] : rest;
}

export function allOf({ world }: At, { fixed, rest }: Arguments, from = 0): Value {
  return world.flow.union(...fixed.slice(from), rest);
}

export function after({ fixed, rest }: Arguments, count: number): Arguments {
  return { fixed: fixed.slice(count), rest };
}

export function note(uses: Uses, at: At, writes: boolean, guessed = false): void {
  const key = `${at.side} ${writes ? "write" : "read"}` as const;
  const known = uses.get(key);
  if (at.side !== "neither" && (!known || (known.guessed && !guessed))) uses.set(key, { at, writes, guessed });
}
