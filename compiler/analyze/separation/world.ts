// The abstract program state. One `Thing` stands for all the objects made at one place in one calling context, and one
// `Instance` for all the calls of a function in one context.
import type * as t from "@babel/types";
import type { Module, ModuleGraph } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { Cell, Flow } from "./flow.js";
import type { Addition } from "./regions.js";
import { type Kind, Thing, type Things } from "./things.js";

/** `either`: an uncompiled library decides. `neither`: nothing calls this code. */
export type Side = "protected" | "unprotected" | "either" | "neither";

/** What an expression may be. `null` and `undefined` are not followed. */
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
  /** Set under `atomic`. `call` is the one in the block's own text that leads here. */
  atomic?: { call?: At };
  /** A call made here runs in another task, or later. */
  detached?: boolean;
  /** A call made here is the one that the text shows, or is that one's call of its callback. Any other is hidden. */
  via?: "text" | "callback";
  /** What is allocated here is the value of `node`. */
  made?: boolean;
  /** The receiver's expression, if nothing else has the objects that it makes. */
  fresh?: t.Node;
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
  /** `this` is still being constructed. */
  constructing: boolean;
  callers: At[];
  /** Where other tasks may come to see what it has done so far. */
  handovers: Set<t.Node>;
}

export interface Doubt {
  at: At;
  reason: string;
}

export class World {
  readonly flow: Flow<Thing>;
  readonly things: Thing[] = [];
  readonly instances = new Map<string, Instance>();
  readonly tops = new Map<Module, Instance>();
  readonly thrown: Things = new Cell();
  /** What any task gives. */
  readonly results: Things = new Cell();
  readonly host = this.thing("host");
  readonly library = this.thing("library");
  /** What a function that nothing calls might be given. */
  readonly given = this.thing("given");
  /** Holds what the program stores on the language's own constructors and prototypes. */
  readonly intrinsics = this.thing("object");
  /** Has the reads of the host's globals and modules. */
  readonly globals = this.thing("object");
  /** A number, a big integer or a boolean. */
  readonly number = this.thing("primitive");
  /** A string or a symbol that is the name of no built-in member. */
  readonly text = this.thing("primitive");
  /** Any string or symbol. */
  readonly string = this.thing("primitive");
  /** The functions that the host holds, and those that a library holds. */
  readonly held = { host: new Cell<Thing>(), library: new Cell<Thing>() };
  /** What can happen but seldom does, by its description. A conflict that needs one gives "unknown", and not `false`. */
  readonly suppositions = new Map<string, (() => unknown)[]>();
  /** Uses that are left out for as long as no other task can see them. */
  readonly initial: { at: At; thing?: Thing; variable?: Variable; count: () => void }[] = [];
  /** The calls of a method named `add`, by instance and node. */
  readonly additions = new Map<string, Addition[]>();
  /** Each changes the library's state, unless its function turns out to be declared pure. */
  readonly libraryCalls: [callee: Thing, at: At][] = [];
  /** The first construct that cannot be followed at all. */
  obstacle: Doubt | undefined;
  /** The first thing under `atomic` that yields, or that might. */
  violation: Doubt | undefined;
  /** Whether a function may be called from the event loop, or by code that is made from a string. */
  stirs = false;
  private readonly named = new Map<string, Thing>();
  private readonly done = new Set<string>();
  private readonly ids = new Map<object, number>();

  constructor(
    readonly graph: ModuleGraph,
    /** How many call sites tell two calls of a function apart. */
    readonly precision: number,
    budget: number,
  ) {
    this.flow = new Flow(budget);
    this.number.family = "Number";
  }

  idOf(key: object): number {
    return this.ids.get(key) ?? this.ids.set(key, this.ids.size).size - 1;
  }

  /** True the first time only. */
  first(key: string): boolean {
    return this.done.size !== this.done.add(key).size;
  }

  suppose(reason: string, job: () => unknown): void {
    const jobs = this.suppositions.get(reason);
    if (jobs) jobs.push(job);
    else this.suppositions.set(reason, [job]);
  }

  private thing(kind: Kind, at?: At, family?: string): Thing {
    const thing = new Thing(this.things.length, kind, at, family);
    this.things.push(thing);
    return thing;
  }

  private create(key: string, kind: Kind, at?: At, family?: string): Thing {
    const thing = this.thing(kind, at, family);
    this.named.set(key, thing);
    return thing;
  }

  /** Models run once for each receiver and callee. Giving the same thing each time keeps their number finite. */
  allocate(kind: Kind, at: At, role = "", family?: string): Thing {
    const key = `${kind} ${this.idOf(at.node)} ${this.idOf(at.instance)} ${role} ${family} ${at.made}`;
    const thing = this.named.get(key) ?? this.create(key, kind, at, family);
    thing.single ||= role === "" && at.made === true;
    return thing;
  }

  singleton(kind: Kind, path: string): Thing {
    const key = `${kind} = ${path}`;
    const thing = this.named.get(key) ?? this.create(key, kind);
    thing.path = path;
    return thing;
  }
}

/** All that the effects of running some code depend on, beside its values. */
export function moodOf({ side, atomic }: At): string {
  return atomic ? `${side}!` : side;
}

export function inTask(at: At): At {
  return { ...at, side: "protected", atomic: undefined, detached: true };
}

export function fromEventLoop({ world, instance, side, node }: At): At {
  return { world, instance, node, side: side === "neither" ? "neither" : "unprotected", detached: true };
}

export function underAtomic(at: At): At {
  startsTransaction(at);
  return { ...at, side: "protected", atomic: at.atomic ?? {} };
}

/** The task commits here, or might. `reason` completes a sentence about the place. */
export function commits(at: At, reason: string): void {
  if (!at.detached) at.instance.handovers.add(at.node);
  if (at.atomic) at.world.violation ??= { at, reason };
}

/** In a fragment, what starts here would wait for its commit. Elsewhere it starts at once. */
export function startsTransaction(at: At): void {
  if (at.side !== "protected") at.instance.handovers.add(at.node);
}

export function obstruct(at: At, reason: string): undefined {
  at.world.obstacle ??= { at, reason };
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
