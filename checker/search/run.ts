// One run of a program, taken a transition at a time.
import type { Site } from "../../runtime/base/values.js";
import { abort, CONFLICT, r, SIGNAL } from "../../runtime/memory/registers.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import { unpark } from "../../runtime/memory/waiters.js";
import { LastingWrites } from "../../runtime/stepped/intrinsics.js";
import { isEnabled } from "../../runtime/stepped/run.js";
import { turn } from "../../runtime/stepped/turns.js";
import { abortAttempt, attemptOf, world } from "../../runtime/stepped/world.js";
import { failures, stuckInAwait } from "../../runtime/tasks/exit.js";
import { abandonAwait, throwCancellation } from "../../runtime/tasks/lifecycle.js";
import { leaveTasks, runTask, useScheduler, type Scheduler } from "../../runtime/tasks/loop.js";
import { machine } from "../../runtime/tasks/machine.js";
import { together, useMonitor } from "../../runtime/tasks/monitor.js";
import { CANCEL_PENDING, DONE, IN_ATOMIC, OBSERVED, UNPROTECTED, type Task } from "../../runtime/tasks/task.js";
import { Actor, type Occurrence } from "./actor.js";
import { Choices, NO_CHOICES } from "./choices.js";
import type { Flat } from "./flat.js";
import type { Journal } from "./journal.js";
import { load, uncaught } from "./loading.js";
import { Loops } from "./loops.js";
import { Microtasks } from "./microtasks.js";
import { Model } from "./model.js";
import { Observer } from "./observer.js";
import type { Identity, Move } from "./places.js";
import type { Work } from "./program.js";
import type { Json } from "./result.js";
import type { Getters, Stage } from "./stage.js";
import { Timers } from "./timers.js";
import { asCallback } from "./turns.js";
import { snapshotExports } from "./values.js";

/** With nothing else to run, an actor takes this many steps as one transition. */
const STRIDE = 256;

/** An end that comes whatever the tasks would do next. A loop is `endless` if it was given up without a proof. */
type Halt =
  { kind: "error"; error: unknown } | { kind: "exit"; code: number } | { kind: "endless" | "livelock"; site: Site };

/** The run whose code is running, or whose microtasks are. */
export let active: Run | null = null;

export class Run implements Scheduler {
  readonly eager = false;
  readonly manual = true;
  /** Those that are not over, in order of identity. */
  actors: Actor[] = [];
  readonly all: Actor[] = [];
  readonly actorOf = new Map<Task, Actor>();
  /** The actors that have moved, and their moves. */
  readonly path: Actor[] = [];
  readonly moves: Move[] = [];
  /** The choices that it made as it started. */
  opening: Move;
  readonly observer = new Observer(this);
  readonly microtasks = new Microtasks(this);
  readonly timers = new Timers(this);
  readonly model = new Model(this);
  readonly loops = new Loops(this);
  readonly choices = new Choices();
  readonly lastingWrites = new LastingWrites();
  /** Set by a search that wants to go back, and to hash only what changes. */
  journal: Journal | null = null;
  flat: Flat | null = null;
  /** The latest move, or try, can be undone. */
  undoable = false;
  current: Actor | null = null;
  /** The entry module's top level, if that is compiled. */
  main: Task | null = null;
  /** Some top level has yet to end. */
  loading = true;
  /** It has started real work whose events it will not hear. */
  deaf = false;
  /** Its moves would mean something else in a schedule of format v1. */
  modern = false;
  exports: Getters = {};
  output = "";
  /** Virtual milliseconds since the start. */
  clock = 0;
  halt: (Halt & { exports: Record<string, Json> }) | null = null;
  private stride = 0;

  constructor(readonly stage: Stage) {
    this.opening = stage.places.root.move;
  }

  *start(choices = NO_CHOICES): Work {
    const { stage, observer } = this;
    // The last run may have been left in mid-fragment.
    const leftOver = active?.microtasks.close();
    if (leftOver) yield leftOver;
    active?.close();
    if (stage.program.commonJs) yield asCallback;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    active = this;
    stage.runs++;
    stage.surroundings.afresh?.();
    stage.loader.reset();
    if (stage.compiled) {
      useScheduler(this);
      useMonitor(stage.bystander ? together(observer, stage.bystander) : observer);
    }
    this.choices.begin(choices);
    this.modern = observer.tainted = observer.hidden = observer.promising = stage.plain;
    observer.promising ||= stage.program.commonJs === true;
    load(this);
    if (this.main !== null && !stage.loose && (observer.promising || this.timers.pending.length !== 0)) {
      this.resume(this.main);
    }
    yield* this.settle(null);
    this.opening = stage.places.root.with(this.choices.taken());
    this.modern ||= this.opening.choices.length !== 0;
  }

  close(): void {
    // What reads a replay's final state has to find it.
    if (!this.stage.live) this.lastingWrites.restore();
    active = null;
    if (this.stage.compiled) useMonitor(this.stage.bystander);
  }

  startMain(task: Task): void {
    this.main = task;
    if (this.microtasks.running) this.resume(task);
    else this.add(task);
  }

  find(identity: Identity): Actor | undefined {
    for (const actor of this.actors) if (actor.identity === identity) return actor;
    return undefined;
  }

  /** False, and nothing has changed, if the actor cannot move. `single` keeps it to one step even if it is alone. */
  *step(actor: Actor, choices = NO_CHOICES, single = false): Work<boolean> {
    const { observer, microtasks } = this;
    const flat = (observer.flat = this.flat?.isFlat ? this.flat : null);
    observer.open(actor);
    this.journal?.open(actor);
    flat?.open();
    this.choices.begin(choices);
    this.current = actor;
    this.model.progressed = false;
    this.stride = single || this.model.invariants.length !== 0 ? 0 : STRIDE;
    const moved = this.halt === null && (actor.task ? this.runTask(actor, actor.task) : this.mayHappen(actor));
    if (moved && actor.task === null) {
      if (actor.occurrence!.callsBack && !this.stage.loose) yield asCallback;
      this.happen(actor);
    }
    if (moved) {
      this.stage.steps++;
      this.path.push(actor);
      yield* this.settle(actor);
      const move = actor.identity.with(this.choices.taken());
      this.modern ||= move.choices.length !== 0;
      this.moves.push(move);
    } else if (observer.promising && !microtasks.pending && !this.stage.loose && this.halt === null) {
      // The promises of a fragment that has blocked have no effect, but must not be taken for a later move's.
      if (microtasks.mayGoOn()) yield microtasks.advance;
      observer.promising = false;
    }
    observer.close(actor, moved);
    const entry = this.journal?.close(actor, moved) ?? null;
    this.undoable = entry !== null;
    flat?.close(actor, moved, entry);
    return moved;
  }

  /** A cancelled task in an unprotected `await`, which the runtime cuts short when nothing else is left. */
  rescuable(): Actor | undefined {
    for (const task of stuckInAwait) return this.actorOf.get(task);
    return undefined;
  }

  *rescue(actor: Actor, choices = NO_CHOICES): Work {
    this.journal = this.flat = null;
    abandonAwait(actor.task!);
    if (!actor.ready) this.add(actor.task!);
    yield* this.step(actor, choices);
  }

  add(task: Task): void {
    const actor = this.actorOf.get(task) ?? this.enrol(task, null, task.site);
    // Whether a fragment that blocks has been tried is an accident of the search, so waking it must change nothing.
    if (!actor.ready && !actor.idle && actor !== this.current) this.microtasks.offerTurn();
    this.makeReady(actor);
  }

  resume(task: Task): boolean {
    const actor = this.actorOf.get(task) ?? this.enrol(task, null, task.site);
    this.makeReady(actor);
    this.modern = true;
    if (!this.stage.loose) this.microtasks.resume(actor);
    return true;
  }

  take(): null {
    return null;
  }

  preempts(): boolean {
    if (this.stage.serial && world.running.length + world.writing.length !== 0) return false;
    return this.actors.length > 1 || --this.stride <= 0;
  }

  /** Whether some task could take a turn, or would block if it did. */
  hasReadyTask(): boolean {
    return this.actors.some(({ ready, idle }) => ready || idle);
  }

  enrol(task: Task | null, occurrence: Occurrence | null, site: Site): Actor {
    const actor = new Actor(this.newIdentity(occurrence), this.all.length, site, task, occurrence);
    this.all.push(actor);
    let at = this.actors.length;
    while (at > 0 && this.actors[at - 1].identity.id > actor.identity.id) at--;
    this.actors.splice(at, 0, actor);
    if (task) this.actorOf.set(task, actor);
    else this.timers.add(actor);
    this.observer.enrolled(actor);
    return actor;
  }

  /** Takes a timer away, fired or not. */
  retire(actor: Actor): void {
    if (actor.over) return;
    actor.over = true;
    this.timers.remove(actor);
    this.observer.retired(actor);
  }

  /** A parked task takes a cancellation at once. A ready one has to as well, or the two would not be alike. */
  cancelled(actor: Actor): void {
    const task = actor.task!;
    if (!this.stage.serial || actor === this.current || !actor.ready) return;
    if ((task.flags & (CANCEL_PENDING | UNPROTECTED | IN_ATOMIC)) === CANCEL_PENDING) throwCancellation(task);
  }

  /** Where the program is. Plain JavaScript does not say, so it is asked only in a run that is written down. */
  here(known: Site): Site {
    return (this.stage.plain && this.observer.timeline && this.stage.here()) || known;
  }

  print(text: string): void {
    if (this.halt !== null) return;
    this.output += text;
    this.observer.printed(text);
  }

  fail(error: unknown): void {
    if (error !== SIGNAL) this.end({ kind: "error", error });
  }

  end(how: Halt): void {
    if (this.halt !== null) return;
    this.halt = { ...how, exports: snapshotExports(this.exports) };
    if (how.kind === "error") this.observer.timeline?.failed(how.error);
  }

  /** Ends the run from within the program's code. */
  stop(how: Halt): never {
    this.end(how);
    if (this.stage.compiled) abort(CONFLICT);
    throw SIGNAL;
  }

  /** The first task that has failed with nobody looking. */
  failure(): Task | undefined {
    if (this.stage.compiled) for (const task of failures.keys()) if ((task.flags & OBSERVED) === 0) return task;
    return undefined;
  }

  /** Once no task can move: whether the program goes on. */
  waitsForHost(): boolean {
    if (this.microtasks.pending) return true;
    return this.failure() === undefined && this.timers.pending.some(({ occurrence }) => occurrence!.alive);
  }

  /** Runs the ticks and microtasks that follow a move. */
  private *settle(actor: Actor | null): Work {
    const { microtasks, model } = this;
    model.check();
    const wait = microtasks.after(actor);
    if (wait !== null) {
      yield wait;
      microtasks.advanced();
      model.check();
    }
    this.sweep();
  }

  private makeReady(actor: Actor): void {
    if (actor.task!.extras !== null) this.observer.promises.awaited.delete(actor.task!);
    actor.ready = true;
    this.observer.timeline?.ready(actor);
    actor.idle = false;
  }

  /** Identities are used again, so that a loop which starts something each time round is still a cycle. */
  private newIdentity(occurrence: Occurrence | null): Identity {
    const { current, actors, stage } = this;
    const parent = current?.identity ?? stage.places.root;
    if (occurrence && current?.occurrence && !stage.loose && !actors.some((it) => it.identity === parent && !it.over)) {
      this.modern = true;
      return parent;
    }
    let ordinal = 0;
    for (const { identity } of actors) {
      if (identity.parent === parent) ordinal = Math.max(ordinal, identity.ordinal + 1);
    }
    return stage.places.child(parent, ordinal);
  }

  private runTask(actor: Actor, task: Task): boolean {
    const { observer, microtasks, stage } = this;
    if (microtasks.isBehind(actor)) return (observer.depend(stage.places.hidden), false);
    if (actor.idle) unpark(task);
    else if (!actor.ready || !isEnabled(task)) return false;
    if (world.mode.abortsAtWill && !stage.serial && this.abortsAtWill(task)) return true;
    const { flags, frame } = task;
    observer.inCallback = false;
    do {
      actor.ready = actor.idle = false;
      runTask(task);
    } while (this.loops.goesOn(task));
    leaveTasks();
    observer.inCallback = true;
    // When fragments run whole, trying a fragment that blocks changes nothing. Counting it as a move would double the states for
    // each such task. An `atomic` block takes a cancellation only once it has blocked, so there it does count.
    actor.idle =
      stage.serial &&
      (flags & (UNPROTECTED | IN_ATOMIC)) === 0 &&
      task.flags === (flags | PARKED) &&
      task.frame === frame &&
      !observer.lasting &&
      microtasks.resumed[0] !== actor;
    return !actor.idle;
  }

  /** The choice is there with the option or without, so that a schedule needs no flag. */
  private abortsAtWill(task: Task): boolean {
    const attempt = attemptOf(task);
    if (attempt === undefined || attempt.alone) return false;
    if (this.choices.decide(this.stage.options.spuriousAborts || this.stage.replaying ? 2 : 1) === 0) return false;
    this.observer.spurious = attempt;
    abortAttempt(attempt);
    return true;
  }

  private mayHappen(actor: Actor): boolean {
    const { microtasks, observer, stage } = this;
    observer.depend(stage.places.hidden);
    if (actor.occurrence!.kind === "microtasks") return microtasks.mayGoOn();
    return !microtasks.pending && (!stage.compiled || machine.mayRest()) && this.timers.mayFire(actor);
  }

  private happen(actor: Actor): void {
    this.timers.fires(actor);
    this.retire(actor);
    this.observer.promising ||= actor.occurrence!.callsBack === true;
    this.observer.timeline?.happened(actor);
    turn.granted = true;
    r.site = "";
    try {
      actor.occurrence!.happen();
    } catch (error) {
      uncaught(this, error);
    }
    turn.granted = false;
    leaveTasks();
  }

  private sweep(): void {
    let some = false;
    for (const actor of this.actors) {
      const { task } = actor;
      if (task !== null && task.flags & DONE && !actor.ready) {
        actor.over = true;
        this.observer.timeline?.ended(actor);
      }
      some ||= actor.over;
    }
    if (some) this.actors = this.actors.filter(({ over }) => !over);
  }
}
