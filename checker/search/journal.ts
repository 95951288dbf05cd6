// Takes a run back to an earlier state by undoing its moves. The logs of their fragments restore the heap, and frames
// never change, so a task is restored by a few fields. A move that does more than that, such as one that uses a promise
// or a timer, cannot be undone, and the way back past it is to run the program again.
import { swapEntry, TOUCH } from "../../runtime/memory/log.js";
import { r } from "../../runtime/memory/registers.js";
import { ADDED, Field, VALUE } from "../../runtime/memory/slots.js";
import { supervisor } from "../../runtime/memory/supervisor.js";
import { ENTRY, OUTSIDE, type Slot } from "../../runtime/memory/transaction.js";
import { PARKED, Waiting } from "../../runtime/memory/waiter.js";
import { unpark } from "../../runtime/memory/waiters.js";
import type { Attempt } from "../../runtime/stepped/attempt.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { midStep } from "../../runtime/stepped/run.js";
import { quietly, world } from "../../runtime/stepped/world.js";
import { entryTasks, failures, parkTask } from "../../runtime/tasks/exit.js";
import { Task, WATCHER } from "../../runtime/tasks/task.js";
import type { Actor } from "./actor.js";
import { PROGRESS } from "./model.js";
import type { Run } from "./run.js";
import type { Stage } from "./stage.js";

/** A task as it was. One that has only been tried and has blocked counts as ready. */
export class Saved {
  readonly frame;
  readonly flags;
  readonly input;
  readonly extras;
  readonly controller;
  readonly ready;
  readonly over;
  readonly draws;
  readonly midStep;
  readonly waiting;

  constructor(readonly actor: Actor) {
    const task = actor.task!;
    this.frame = task.frame;
    this.flags = actor.idle ? task.flags & ~PARKED : task.flags;
    this.input = task.input;
    this.extras = task.extras;
    this.controller = task.extras?.controller;
    this.ready = actor.ready || actor.idle;
    this.over = actor.over;
    this.draws = actor.draws;
    this.midStep = midStep.size === 0 ? undefined : midStep.get(task);
    this.waiting = this.flags & PARKED ? { ...task.waiting! } : null;
  }

  /** Whether the task is still so. */
  holds(): boolean {
    const { task, ready, idle } = this.actor;
    const flags = idle ? task!.flags & ~PARKED : task!.flags;
    const isSame = task!.frame === this.frame && flags === this.flags && task!.input === this.input;
    return isSame && (ready || idle) === this.ready && (!this.waiting || task!.waiting!.ticket === this.waiting.ticket);
  }

  restore(): void {
    const { actor, waiting } = this;
    const task = actor.task!;
    if (task.flags & PARKED) unpark(task);
    task.frame = this.frame;
    task.flags = this.flags & ~PARKED;
    task.input = this.input;
    actor.ready = this.ready;
    actor.over = this.over;
    actor.draws = this.draws;
    actor.idle = false;
    if (this.midStep !== undefined) midStep.set(task, this.midStep);
    else if (midStep.size !== 0) midStep.delete(task);
    if (waiting === null) return;
    const { reads, length, site, forkSite } = waiting;
    task.waiting = Object.assign(new Waiting(), { reads, length, site, forkSite });
    parkTask(task);
  }
}

/** What undoes one move. */
export interface Undo {
  undo(run: Run): void;
}

/** A move that was really made. */
export class Entry implements Undo {
  /** Entries as in a fragment's log. */
  readonly log: unknown[] = [];
  /** The objects that it was the first to give a named property. */
  readonly altered: object[] = [];
  readonly actors: Actor[];
  /** Once the move is over, only those that it changed. */
  saved: Saved[];
  readonly enrolled: number;
  readonly output: string;
  /** What else has to be put back. */
  more: Undo | null = null;

  constructor(run: Run) {
    this.actors = run.actors.slice();
    this.saved = run.actors.filter(({ task }) => task !== null).map((actor) => new Saved(actor));
    this.enrolled = run.all.length;
    this.output = run.output;
  }

  /** Takes the writes out of the heap, or puts them back. */
  swap(back: boolean): void {
    const { log } = this;
    if (log.length === 0) return;
    quietly(() => {
      for (let at = 0; at < log.length; at += ENTRY) swapEntry(log, back ? log.length - ENTRY - at : at);
    });
  }

  undo(run: Run): void {
    this.swap(true);
    for (const object of this.altered) run.observer.altered.delete(object);
    for (const { task } of run.all.splice(this.enrolled)) {
      if (task!.flags & PARKED) unpark(task!);
      run.actorOf.delete(task!);
    }
    for (const saved of this.saved) saved.restore();
    run.actors = this.actors;
    run.output = this.output;
    this.more?.undo(run);
  }
}

/** A module's constants, and the variables that only its top level uses, are assigned without a barrier. */
function moduleValues({ exports }: Run): unknown[] | null {
  try {
    return [...exposed.modules!.flatMap((values) => values()), exports.default?.()];
  } catch {
    return null;
  }
}

/** Scopes, watchers and async contexts keep books of their own. */
function keepsBooks({ task }: Actor): boolean {
  const { owner, shield, context } = task?.extras ?? {};
  return (owner ?? shield ?? context) !== undefined || (task !== null && (task.flags & WATCHER) !== 0);
}

export class Journal {
  /** The move that is being made. Null once it is known that it cannot be undone. */
  entry: Entry | null = null;
  /** The latest moves of the run, as far back as they can be undone. */
  private readonly undos: Undo[] = [];
  private modules: unknown[] | null | undefined;
  private invariants = 0;
  private mayRun = false;

  constructor(private readonly run: Run) {}

  /** Where fragments overlap, a state holds attempts that are half done. */
  static canKeep({ serial, compiled }: Stage): boolean {
    return serial && compiled && world.mode.writeBack === undefined && world.mode.undoes !== "never";
  }

  open({ task, ready, idle }: Actor): void {
    const { run } = this;
    this.mayRun = ready || idle;
    this.entry = task !== null && (this.mayRun || run.flat?.isFlat) && this.isCalm() ? new Entry(run) : null;
    this.modules = this.entry && entryTasks.has(task!) ? moduleValues(run) : undefined;
    this.invariants = run.model.invariants.length;
  }

  spoil(): void {
    this.entry = null;
  }

  /** A write of unprotected code. Built-ins do not log all that they change there. */
  write(slot: Slot, target: object, key: unknown, state: unknown): void {
    if (r.tx !== OUTSIDE) return;
    if (slot === VALUE || slot === ADDED || slot instanceof Field) this.entry?.log.push(slot, target, key, state);
    else this.spoil();
  }

  commit({ log, length, rare, effects }: Attempt): void {
    if (rare !== null && (rare.irrevocable || rare.uncompiled || rare.participant || rare.droppedTime >= 0))
      this.spoil();
    if (effects?.some((it) => it !== null && !(it instanceof Task) && !it.output && it.state !== PROGRESS))
      this.spoil();
    for (let at = 0; this.entry !== null && at < length; at += ENTRY) {
      if (log[at] !== TOUCH) this.entry.log.push(log[at], log[at + 1], log[at + 2], log[at + 3]);
    }
  }

  /** Gives what undoes the move, if anything does. A try that did not move leaves nothing to undo later. */
  close(actor: Actor, moved: boolean): Entry | null {
    const entry = this.entry !== null && this.isWhole(this.entry) ? this.entry : null;
    this.entry = null;
    if (entry === null) {
      if (moved || this.mayRun) this.undos.length = 0;
    } else if (moved) {
      entry.saved = entry.saved.filter((saved) => saved.actor === actor || !saved.holds());
      this.undos.push(entry);
    } else for (const object of entry.altered) this.run.observer.altered.delete(object);
    return entry;
  }

  push(undo: Undo): void {
    this.undos.push(undo);
  }

  /** Goes back to the state after `depth` moves. False, and nothing has changed, if it cannot. */
  rewind(depth: number): boolean {
    const { run, undos } = this;
    if (depth > run.path.length || run.path.length - depth > undos.length || run.halt !== null) return false;
    while (run.path.length > depth) {
      undos.pop()!.undo(run);
      run.path.pop();
      run.moves.pop();
    }
    return true;
  }

  private isCalm(): boolean {
    const { actors, microtasks, halt } = this.run;
    const isBusy = world.running.length + world.watchers.size + failures.size !== 0 || microtasks.pending;
    const hasRegions = supervisor.guard !== null || supervisor.startGuard !== null;
    return !isBusy && !hasRegions && halt === null && !actors.some(keepsBooks);
  }

  private isWhole({ saved }: Entry): boolean {
    if (!this.isCalm() || this.invariants !== this.run.model.invariants.length) return false;
    if (
      saved.some(
        ({ actor: { task }, extras, controller }) => task!.extras !== extras || extras?.controller !== controller,
      )
    ) {
      return false;
    }
    if (this.modules === undefined) return true;
    const now = moduleValues(this.run);
    return (
      now !== null && this.modules?.length === now.length && this.modules.every((it, at) => Object.is(it, now[at]))
    );
  }
}
