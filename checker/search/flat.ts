// Hashes what a move has changed, and not the whole state.
//
// Most models build their objects and start their tasks, and from then on only change values. The first state in which
// the search has a choice is the anchor, and the objects that it holds are the founders. A state is flat if it was reached
// from there without keeping a new object. Its key is the anchor's, plus a term for each property, task and so on that
// differs. The same state may be reached in a way that is not flat, and is then searched once more.
import { isProxy } from "../../runtime/memory/reads.js";
import { Field } from "../../runtime/memory/slots.js";
import { Cell, ModuleVariable } from "../../runtime/memory/variables.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { lastingNumber } from "../../runtime/stepped/intrinsics.js";
import { hiddenStateOf } from "../../runtime/builtins/inspect.js";
import { Task } from "../../runtime/tasks/task.js";
import type { Actor } from "./actor.js";
import { hashOf } from "./digest.js";
import { addActor } from "./fingerprint.js";
import { HeapDigest } from "./heap.js";
import { Saved, type Entry, type Undo } from "./journal.js";
import { kindOfHeirs } from "./kinds.js";
import { Memo, type Node } from "./memo.js";
import type { Run } from "./run.js";

/** Sums of two stay exact. */
const MODULUS = 2 ** 52;

export function add(a: number, b: number): number {
  const sum = a + b;
  return sum < MODULUS ? sum : sum - MODULUS;
}

export const subtract = (a: number, b: number): number => add(a, b === 0 ? 0 : MODULUS - b);

export interface Founder {
  readonly index: number;
  /** How its contents differ from the anchor's. */
  sum: number;
}

/** One state of one task, and what is known of its moves from there. */
export interface Local {
  readonly hash: number;
  readonly saved: Saved;
  moves: Node | undefined;
}

/** What a move does to the key. */
export interface Change {
  delta: number;
  sums: [founder: Founder, delta: number][];
}

/** Hashes values without following them, and fails on an object that is no founder. */
class Shallow extends HeapDigest {
  constructor(private readonly flat: Flat) {
    super(flat.run.observer);
  }

  term(): number {
    return this.result() % MODULUS;
  }

  protected override reference(value: object | symbol): void {
    const index = this.flat.founders.get(value)?.index ?? -(lastingNumber(value as object) ?? NaN);
    if (index !== index) this.flat.isFlat = false;
    this.int(-2);
    this.int(index);
  }
}

const KINDS = new Set(["plain", "array", "map", "set", "view"]);

export class Flat {
  readonly founders = new Map<unknown, Founder>();
  /** By identity. */
  readonly actors: Actor[] = [];
  readonly memo = new Memo(this);
  isFlat = true;
  key: number;
  /** Some task waits to be woken, which only a real write does. */
  hasParked: boolean;
  private readonly locals = new Map<number, Local>();
  /** What the move has written, and its term from before. A private field has a term of its own. */
  private written: { target: object; field: Field | null; before: number }[] = [];
  private readonly born = new Set<object>();

  /** `objects` are all that the anchor holds, in an order that is the same in every run. */
  constructor(
    readonly run: Run,
    anchor: number,
    objects: Iterable<unknown>,
  ) {
    this.key = anchor % MODULUS;
    for (const object of objects) this.founders.set(object, { index: this.founders.size, sum: 0 });
    for (const actor of run.actors) (this.actors[actor.identity.id] = actor).local = this.localOf(actor);
    this.hasParked = this.findParked();
  }

  open(): void {
    if (this.written.length !== 0) this.written = [];
    if (this.born.size !== 0) this.born.clear();
    this.memo.open();
  }

  noteBirth(object: object): void {
    this.born.add(object);
  }

  /** A declaration has run. Reads of a constant are not reported, so no founder's may change. */
  declare(variable: object): void {
    if (!this.born.has(variable)) this.isFlat = false;
  }

  /** Comes before the write. */
  write(target: object, key: unknown): void {
    if (!this.isFlat || this.born.has(target)) return;
    const field = key instanceof Field ? key : null;
    if (!this.founders.has(target)) this.isFlat = false;
    else if (!this.written.some((it) => it.target === target && it.field === field)) {
      this.written.push({ target, field, before: this.termOf(target, field) });
    }
  }

  /** Follows a move or a try from a flat state. The entry is null if that cannot be undone. */
  close(actor: Actor, moved: boolean, entry: Entry | null): void {
    const { run, key, hasParked } = this;
    const from = actor.local!;
    if (!moved) {
      if (this.isFlat && entry !== null) this.memo.learn(actor, from, entry, null);
      return void (this.isFlat = true);
    }
    if (entry === null || run.all.length !== entry.enrolled) this.isFlat = false;
    if (entry === null) return;
    const change: Change = { delta: 0, sums: [] };
    const locals = entry.saved.map(({ actor }): [Actor, Local] => [actor, actor.local!]);
    if (this.isFlat) this.measure(entry, change);
    const undo: Undo["undo"] = () => {
      for (const [founder, delta] of change.sums) founder.sum = subtract(founder.sum, delta);
      for (const [other, local] of locals) other.local = local;
      Object.assign(this, { isFlat: true, key, hasParked });
    };
    entry.more = { undo };
    this.hasParked = this.findParked();
    if (this.isFlat && !hasParked && !this.hasParked) this.memo.learn(actor, from, entry, change);
    for (const [founder, delta] of change.sums) founder.sum = add(founder.sum, delta);
    this.key = add(key, change.delta);
  }

  private measure({ saved, output }: Entry, change: Change): void {
    const count = (after: number, before: number): number => {
      const delta = subtract(after, before);
      change.delta = add(change.delta, delta);
      return delta;
    };
    for (const { target, field, before } of this.written) {
      change.sums.push([this.founders.get(target)!, count(this.termOf(target, field), before)]);
    }
    for (const { actor } of saved) {
      const before = actor.local!.hash;
      count((actor.local = this.localOf(actor)).hash, before);
    }
    if (output !== this.run.output) count(hashOf(this.run.output) % MODULUS, hashOf(output) % MODULUS);
  }

  private findParked(): boolean {
    return this.run.actors.some(({ task, idle }) => task !== null && (task.flags & PARKED) !== 0 && !idle);
  }

  private localOf(actor: Actor): Local {
    const digest = new Shallow(this);
    addActor(digest, actor, false);
    digest.task(actor.task!);
    const hash = digest.term();
    const known = this.locals.get(hash) ?? { hash, saved: new Saved(actor), moves: undefined };
    if (this.isFlat) this.locals.set(hash, known);
    return known;
  }

  /** A sum with a term for each property, so that what a write adds to it depends on that property alone. */
  private termOf(target: object, field: Field | null): number {
    const term = (...values: unknown[]): number => {
      const digest = new Shallow(this);
      digest.value(target);
      digest.values(values);
      return digest.term();
    };
    if (field !== null) return term(field.name, field.get(target));
    if (target instanceof Cell || target instanceof ModuleVariable) return term(target.v);
    const prototype = isProxy(target) ? undefined : (Object.getPrototypeOf(target) as object | null);
    const isOrdinary = prototype !== undefined && typeof target === "object" && KINDS.has(kindOfHeirs(prototype));
    if (!isOrdinary || target instanceof Task || target instanceof DataView) return this.fail();
    if (exposed.states.has(target) || hiddenStateOf(target) !== undefined) return this.fail();
    const keys = Reflect.ownKeys(target);
    const entries: unknown[] = [];
    if (target instanceof Map) Map.prototype.forEach.call(target, (value, key) => entries.push(key, value));
    if (target instanceof Set) Set.prototype.forEach.call(target, (value) => entries.push(value));
    let sum = term(prototype, keys.length, ...keys, ...entries);
    for (const key of keys) {
      const { value, writable, enumerable, configurable } = Reflect.getOwnPropertyDescriptor(target, key)!;
      const isLength = key === "length" && Array.isArray(target);
      if (!writable || !(isLength || (enumerable && configurable))) return this.fail();
      sum = add(sum, term(key, value));
    }
    return sum;
  }

  private fail(): number {
    this.isFlat = false;
    return 0;
  }
}
