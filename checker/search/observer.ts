// Notes what each transition of a run touches.
import { isObject, type Site } from "../../runtime/base/values.js";
import { r, type Via } from "../../runtime/memory/registers.js";
import { Field, PROTOTYPE } from "../../runtime/memory/slots.js";
import { ALL, KEYS, OUTSIDE, rare, type Slot, type Transaction } from "../../runtime/memory/transaction.js";
import { Cell, ModuleVariable } from "../../runtime/memory/variables.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import type { Attempt } from "../../runtime/stepped/attempt.js";
import { lastingNumber } from "../../runtime/stepped/intrinsics.js";
import { world } from "../../runtime/stepped/world.js";
import type { Behaviour } from "../../runtime/tasks/callees.js";
import { hold } from "../../runtime/tasks/effects.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import type { Monitor } from "../../runtime/tasks/monitor.js";
import { DONE, Task } from "../../runtime/tasks/task.js";
import type { Actor } from "./actor.js";
import { countUndeclared } from "./declarations.js";
import { hashText } from "./digest.js";
import type { Flat } from "./flat.js";
import { callHost, noteConstruction } from "./host-calls.js";
import { isConsulted, isHostAccessor, isLibraryAccessor, isOpaque, ownPrototypes } from "./kinds.js";
import { Footprint, mix, type Place } from "./places.js";
import { Promises } from "./promises.js";
import type { Run } from "./run.js";
import type { Recorder } from "./timeline.js";
import { Trace } from "./trace.js";

const isVariable = (target: object): boolean => target instanceof ModuleVariable || target instanceof Cell;

export class Observer implements Partial<Monitor> {
  /** Set while transitions are traced. Runs that only get back to a state go without. */
  tracing = false;
  trace: Trace | null = null;
  timeline: Recorder | null = null;
  /** Set during a move from a flat state. */
  flat: Flat | null = null;
  /** The transition has touched state that the explorer cannot see. */
  hidden = false;
  /** Microtasks may be waiting. Letting them run is slow, so that is done only then. */
  private queued = false;
  /** No task's own move is under way, so whatever runs is a callback. */
  inCallback = true;
  /** The attempt that was last undone for no reason. */
  spurious: Attempt | null = null;
  /** It has done something that a rollback does not undo. */
  lasting = false;
  /** Uncompiled code or the host has been called, and may remember that. */
  tainted = false;
  /** Objects that only hidden state may be holding on to. */
  readonly escaped = new Set<object>();
  /** Objects that have had a named property written. */
  readonly altered = new Set<object>();
  readonly promises = new Promises(this);
  readonly weakKeys = new Map<object, Set<object>>();
  /** For each object, a name that depends only on who made it and where. */
  readonly names = new WeakMap<object, number>();
  opaqueCount = 0;
  /** Random numbers drawn before any actor has moved. */
  firstDraws = 0;
  /** Objects made in this transition, which nothing before it can have touched. */
  private readonly fresh = new Set<object>();
  private readonly involved = new Set<Attempt>();
  /** Attempts whose effects on hidden state wait for their end. */
  private readonly holdingHidden = new Set<Transaction>();
  private births = 0;
  private undeclared = 0;
  private lock: unknown = null;

  constructor(readonly run: Run) {}

  get promising(): boolean {
    return this.queued;
  }

  set promising(on: boolean) {
    this.queued = on;
    if (!on) return;
    this.run.microtasks.grown = true;
    this.run.journal?.spoil();
  }

  open(actor: Actor): void {
    this.births = 0;
    this.run.loops.begin();
    this.hidden = this.lasting = false;
    this.trace = this.tracing ? new Trace() : null;
    if (this.trace === null) return;
    this.lock = world.lock;
    this.undeclared = this.run.stage.compiled ? countUndeclared() : 0;
    if (this.fresh.size !== 0) this.fresh.clear();
    if (this.involved.size !== 0) this.involved.clear();
    if (actor.attempt !== null && actor.attempt.phase !== "over") this.involved.add(actor.attempt);
  }

  close(actor: Actor, moved: boolean): void {
    const { task } = actor;
    const { places } = this.run.stage;
    this.timeline?.settle();
    if (this.trace === null) return;
    if (this.undeclared !== 0 && this.undeclared !== countUndeclared()) this.affect(places.declarations);
    if (task !== null && task.flags & PARKED) this.addPairs(task.waiting!.reads, this.trace.reads);
    else if (task !== null && !moved && !actor.ready) {
      const source = this.promises.wakerOf(task);
      if (source !== undefined) this.dependOnEnd(source);
      // Its await may be over, and on its way through the queue.
      if (source === undefined || this.run.microtasks.pending) this.depend(places.hidden);
    }
    if (this.run.stage.serial) return;
    // Whether an attempt commits, waits or takes others down depends on all that it has touched.
    for (const { reads, writes } of this.involved) {
      this.addPairs(reads.pairs(), this.trace.reads);
      this.addPairs(writes.pairs(), this.trace.writes);
    }
    if (world.mode.interleaves === "everything") return;
    if (this.involved.size !== 0 || world.lock !== this.lock) this.affect(places.lock);
    else if (task === null || (!moved && actor.ready)) this.depend(places.lock);
  }

  depend(place: Place): void {
    this.trace?.reads.add(place);
  }

  /** The source is a task, or what stands for a promise. */
  dependOnEnd(source: object): void {
    if (this.trace !== null) this.depend(this.placeOf(source, "done"));
  }

  affect(place: Place): void {
    this.trace?.writes.add(place);
    if (place === this.run.stage.places.time) this.run.journal?.spoil();
  }

  /** The transition has used hidden state, and has handed it these values. */
  touchHidden(values: unknown[]): void {
    this.hidden = this.lasting = this.promising = true;
    this.affect(this.run.stage.places.hidden);
    if (r.tx !== OUTSIDE) this.holdingHidden.add(r.tx);
    for (const value of values) if (isObject(value)) this.escaped.add(value);
  }

  enqueues(): void {
    if (this.trace !== null) this.trace.enqueues = true;
  }

  touchEverything(): void {
    if (this.trace !== null) this.trace.everything = true;
  }

  enrolled(actor: Actor): void {
    if (actor.task !== null && !this.names.has(actor.task)) this.names.set(actor.task, actor.identity.hash);
    if (actor.task === null) this.run.journal?.spoil();
    this.affect(actor.identity.place);
    this.timeline?.forked(actor);
  }

  retired({ identity }: Actor): void {
    this.affect(identity.place);
    if (this.trace !== null) (this.trace.retired ??= []).push(identity);
  }

  printed(text: string): void {
    this.lasting = true;
    this.affect(this.run.stage.places.output);
    this.timeline?.printed(text);
  }

  born(object: object): void {
    if (this.names.has(object)) return;
    const creator = this.run.current?.identity.hash ?? 0;
    this.names.set(object, mix(creator, this.births++));
    if (this.trace !== null) this.fresh.add(object);
    this.flat?.noteBirth(object);
    if (r.task !== null || this.run.current === null) return;
    this.escaped.add(object);
    this.run.journal?.spoil();
  }

  start(task: Task): void {
    this.promises.started(task);
    // Its `await` must not end before its caller commits, or it would lose its place in the queue.
    if (!this.run.stage.loose) rare(r.tx).promises = true;
    hold({
      state: task,
      commit: () => void (task.flags & DONE || this.run.actorOf.has(task) || this.run.enrol(task, null, task.site)),
    });
  }

  awaits(task: Task, awaited: unknown): void {
    this.promises.awaits(task, awaited);
  }

  resolvers(natives: Callable[]): Callable[] {
    return this.promises.resolvers(natives);
  }

  settler(guarded: Callable, settle: Callable): Callable {
    return this.promises.settler(guarded, settle);
  }

  subscribes(task: Task, callbacks: unknown[]): void {
    this.promises.subscribes(task, callbacks);
  }

  loop(via: Via): boolean {
    return this.run.loops.turn(via);
  }

  call(behaviour: Behaviour, fn: Callable, self: unknown, args: unknown[], via: Via, site: Site): unknown {
    return callHost(this.run, behaviour, fn, self, args, via, site);
  }

  construct(behaviour: Behaviour, fn: Callable, args: unknown[], site: Site): void {
    noteConstruction(this.run, behaviour, fn, args, site);
  }

  begin(task: Task | null): void {
    const attempt = world.current!;
    const actor = task && this.run.actorOf.get(task);
    if (actor) {
      actor.attempt = attempt;
      actor.drawsBefore = actor.draws;
    }
    if (this.trace !== null) this.involved.add(attempt);
    this.timeline?.note(task, "begin");
  }

  read(target: object, key: unknown): void {
    if (this.trace !== null) this.use(this.trace, target, key, false);
    this.flat?.memo.use(target, key);
    this.timeline?.access("read", target, key);
  }

  write(target: object, key: unknown): void {
    if (typeof key !== "number" && key !== KEYS && !isVariable(target)) this.noteShape(target, key);
    if (this.trace !== null) this.use(this.trace, target, key, true);
    this.flat?.memo.use(target, key);
    this.flat?.write(target, key);
    if (r.tx === OUTSIDE) this.mayWake();
    this.timeline?.access("write", target, key);
  }

  logs(slot: Slot, target: object, key: unknown, state: unknown): void {
    this.run.journal?.write(slot, target, key, state);
    if (slot === PROTOTYPE && this.flat !== null) this.flat.isFlat = false;
  }

  initialize(variable: object): void {
    this.flat?.declare(variable);
    if (r.tx === OUTSIDE) this.run.journal?.spoil();
    if (this.trace === null || this.fresh.has(variable)) return;
    this.affect(this.placeOf(variable, "v"));
    this.affect(this.run.stage.places.declarations);
  }

  announce(target: object, key: unknown): void {
    if (this.trace !== null) this.affect(this.placeOf(target, key));
    if (key === "done" && target instanceof Task) this.promises.ended(target);
    else this.run.journal?.spoil();
    this.mayWake();
    const cancelled = key === "signal" ? this.run.actorOf.get(target as Task) : undefined;
    if (cancelled === undefined) return;
    if (cancelled.task!.extras!.controller !== null) this.touchHidden([]);
    // Whoever listens to its signal may do so only later.
    this.affect(this.run.stage.places.hidden);
    this.affect(cancelled.identity.place);
    this.run.cancelled(cancelled);
  }

  restore(task: Task | null, target: object, key: unknown): void {
    this.involve(task);
    this.timeline?.restored(task, target, key);
  }

  pause(): void {
    this.timeline?.settle();
  }

  undo(task: Task | null): void {
    this.timeline?.note(task, "undo");
  }

  commit(task: Task | null): void {
    this.run.journal?.commit(world.current!);
    if (this.holdingHidden.size !== 0 && this.holdingHidden.delete(this.run.actorOf.get(task!)?.attempt ?? OUTSIDE))
      this.touchHidden([]);
    if (world.current?.length !== 0) this.mayWake();
    this.timeline?.note(task, "commit");
  }

  abort(task: Task | null): void {
    const actor = this.involve(task);
    // Like everything else, its random numbers are as they were.
    if (actor) actor.draws = actor.drawsBefore;
    this.timeline?.note(task, "rollback", actor && actor.attempt === this.spurious ? "spurious" : undefined);
  }

  block(task: Task, site: Site): void {
    this.timeline?.blocked(task, site);
  }

  unswitchable(site: Site): void {
    if (this.inCallback || (this.run.stage.serial && r.tx !== OUTSIDE)) return;
    if (this.trace !== null) this.trace.unswitched ??= { site, footprint: new Footprint() };
  }

  /** A change may have woken a task. */
  private mayWake(): void {
    const { microtasks } = this.run;
    if (microtasks.grown && (microtasks.pending || this.queued) && this.run.hasReadyTask()) microtasks.offerTurn();
  }

  /** Another task's attempt is changed by this transition. */
  private involve(task: Task | null): Actor | undefined {
    const actor = task === null ? undefined : this.run.actorOf.get(task);
    if (this.trace === null || actor === undefined || actor === this.run.current) return actor;
    if (actor.attempt !== null) this.involved.add(actor.attempt);
    this.affect(actor.identity.place);
    return actor;
  }

  private noteShape(target: object, key: unknown): void {
    const { journal, lastingWrites } = this.run;
    if ((isConsulted(key) || lastingNumber(target) !== undefined) && !this.fresh.has(target)) {
      // The engine looks these up by itself, so no trace shows who depends on them.
      this.touchEverything();
      if (this.flat !== null) this.flat.isFlat = false;
    }
    if (lastingNumber(target) !== undefined) {
      lastingWrites.note(target, key);
      journal?.spoil();
    } else if (typeof key === "string" && isHostAccessor(target, key)) {
      // A setter such as that of a URL's `pathname` changes hidden state.
      this.touchHidden([]);
    } else if (target instanceof WeakMap || target instanceof WeakSet) {
      if (isObject(key)) this.weakKeys.set(target, (this.weakKeys.get(target) ?? new Set<object>()).add(key));
      journal?.spoil();
    } else if (!this.altered.has(target)) {
      this.altered.add(target);
      journal?.entry?.altered.push(target);
    }
  }

  private use(trace: Trace, target: object, key: unknown, writes: boolean): void {
    if (this.fresh.has(target)) return;
    const place = this.placeOf(target, key);
    const side = writes ? "writes" : "reads";
    trace[side].add(place);
    // A `for…in` lists inherited keys, and a write of a new property looks for a setter.
    if (writes ? typeof key === "string" && !isVariable(target) && !Object.hasOwn(target, key) : key === KEYS) {
      for (const holder of ownPrototypes(target)) trace.reads.add(this.placeOf(holder, key));
    }
    // A getter of the host's, such as a signal's `aborted`, shows hidden state.
    if (typeof key === "string" && !isVariable(target)) {
      if (!Object.hasOwn(target, key) && isOpaque(target)) this.depend(this.run.stage.places.hidden);
      else if (this.run.stage.plain && isLibraryAccessor(target, key)) trace.everything = true;
    }
    trace.unswitched?.footprint[side].add(place);
    if (!this.run.stage.serial) return;
    trace.list({ place, target, key, writes, protected: r.tx !== OUTSIDE, inCallback: this.inCallback, site: r.site });
  }

  private addPairs(pairs: unknown[], into: Set<Place>): void {
    for (let at = 0; at < pairs.length; at += 2) {
      if (!this.fresh.has(pairs[at] as object)) into.add(this.placeOf(pairs[at] as object, pairs[at + 1]));
    }
  }

  private placeOf(target: object, key: unknown): Place {
    if (key instanceof Field) key = key.name;
    else if (isObject(key)) key = this.nameOf(key);
    else if (typeof key === "symbol" && key !== ALL) key = key.description;
    return this.run.stage.places.at(this.nameOf(target), key);
  }

  private nameOf(object: object): number {
    if (object instanceof ModuleVariable) return hashText(object.name);
    return this.names.get(object) ?? lastingNumber(object) ?? 0;
  }
}
