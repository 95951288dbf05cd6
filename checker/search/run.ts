// One run of a program, taken a transition at a time.
import { host } from "../../runtime/base/host.js";
import type { Site } from "../../runtime/base/values.js";
import { abort, CONFLICT } from "../../runtime/memory/registers.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import { unpark } from "../../runtime/memory/waiters.js";
import { LastingWrites } from "../../runtime/stepped/intrinsics.js";
import { isEnabled } from "../../runtime/stepped/run.js";
import { turn } from "../../runtime/stepped/turns.js";
import { world } from "../../runtime/stepped/world.js";
import { entryTasks, failures, stuckInAwait } from "../../runtime/tasks/exit.js";
import { abandonAwait, throwCancellation } from "../../runtime/tasks/lifecycle.js";
import { leaveTasks, runTask, useScheduler, type Scheduler } from "../../runtime/tasks/loop.js";
import { machine } from "../../runtime/tasks/machine.js";
import { together, useMonitor } from "../../runtime/tasks/monitor.js";
import { CANCEL_PENDING, DONE, IN_ATOMIC, OBSERVED, UNPROTECTED, UNREFERENCED } from "../../runtime/tasks/task.js";
import { type Task } from "../../runtime/tasks/task.js";
import { Actor, type Occurrence } from "./actor.js";
import { Observer } from "./observer.js";
import type { Identity } from "./places.js";
import type { Work } from "./program.js";
import type { Json } from "./result.js";
import { entry, type Getters, type Stage } from "./stage.js";
import { snapshotExports } from "./values.js";

/** With nothing else to run, an actor takes this many steps as one transition. */
const STRIDE = 256;

/** An end that comes whatever the tasks would do next. */
type Halt = { exports: Record<string, Json> } & (
  { kind: "error"; error: unknown } | { kind: "exit"; code: number } | { kind: "endless"; site: Site }
);

/** The run whose code is running, or whose microtasks are. */
export let active: Run | null = null;

export class Run implements Scheduler {
  readonly eager = false;
  readonly manual = true;
  /** Those that are not over, in order of identity. */
  actors: Actor[] = [];
  readonly all: Actor[] = [];
  readonly actorOf = new Map<Task, Actor>();
  /** The timers and the I/O under way, oldest first. */
  readonly pending: Actor[] = [];
  /** The actors that have moved. */
  readonly path: Actor[] = [];
  readonly observer: Observer;
  readonly lastingWrites = new LastingWrites();
  current: Actor | null = null;
  exports: Getters = {};
  output = "";
  /** Virtual milliseconds since the start. */
  clock = 0;
  halt: Halt | null = null;
  /** Real I/O that has to end before the next transition. */
  readonly waitingFor: Promise<unknown>[] = [];
  private stride = 0;

  constructor(readonly stage: Stage) {
    this.observer = new Observer(this);
  }

  *start(): Work {
    // The last run may have been left in mid-fragment, with microtasks that must not land in this one.
    if (active?.observer.promising) yield active.microtasks();
    active?.close();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    active = this;
    useScheduler(this);
    const { bystander } = this.stage;
    useMonitor(bystander ? together(this.observer, bystander) : this.observer);
    try {
      const result = this.stage.instantiate((getters) => (this.exports = getters));
      if (result instanceof Promise) {
        this.observer.promising = true;
        result.catch((error) => this.fail(error));
      }
    } catch (error) {
      this.fail(error);
    }
    if (this.stage.usesPromises || this.observer.promising) yield this.microtasks();
    this.sweep();
  }

  close(): void {
    this.lastingWrites.restore();
    active = null;
    useMonitor(this.stage.bystander);
  }

  /** The entry module's top level. */
  get main(): Task | null {
    return entry.task;
  }

  find(identity: Identity): Actor | undefined {
    for (const actor of this.actors) if (actor.identity === identity) return actor;
    return undefined;
  }

  /** False, and nothing has changed, if the actor cannot move. `single` keeps it to one step even if it is alone. */
  *step(actor: Actor, single = false): Work<boolean> {
    this.observer.open(actor);
    this.current = actor;
    this.stride = single ? 0 : STRIDE;
    const moved = this.halt === null && (actor.task ? this.runTask(actor, actor.task) : this.happen(actor));
    leaveTasks();
    if (moved) {
      this.stage.steps++;
      this.path.push(actor);

      if (this.observer.promising && machine.mayRest()) yield this.microtasks();
      this.sweep();
    }
    this.observer.close(actor, moved);
    return moved;
  }

  /** A cancelled task in an unprotected `await`, which the runtime cuts short when nothing else is left. */
  rescuable(): Actor | undefined {
    for (const task of stuckInAwait) return this.actorOf.get(task);
    return undefined;
  }

  *rescue(actor: Actor): Work {
    abandonAwait(actor.task!);
    if (!actor.ready) this.add(actor.task!);
    yield* this.step(actor);
  }

  add(task: Task): void {
    const actor = this.actorOf.get(task) ?? this.enrol(task, null, task.site);
    if (task.extras !== null) this.observer.promises.awaited.delete(task);
    actor.ready = true;
    this.observer.timeline?.ready(actor);
    actor.idle = false;
  }

  resume(task: Task): boolean {
    return (this.add(task), true);
  }

  take(): null {
    return null;
  }

  preempts(): boolean {
    if (this.stage.serial && world.running.length + world.writing.length !== 0) return false;
    return this.actors.length > 1 || --this.stride <= 0;
  }

  enrol(task: Task | null, occurrence: Occurrence | null, site: Site): Actor {
    const { places } = this.stage;
    const parent = this.current?.identity ?? places.root;
    // Numbers are used again, so that a loop which starts something each time round is still a cycle.
    let ordinal = 0;
    for (const { identity } of this.actors) {
      if (identity.parent === parent) ordinal = Math.max(ordinal, identity.ordinal + 1);
    }
    const actor = new Actor(places.child(parent, ordinal), this.all.length, site, task, occurrence);
    this.all.push(actor);
    let at = this.actors.length;
    while (at > 0 && this.actors[at - 1].identity.id > actor.identity.id) at--;
    this.actors.splice(at, 0, actor);
    if (task) this.actorOf.set(task, actor);
    else this.pending.push(actor);
    this.observer.enrolled(actor);
    return actor;
  }

  /** Takes a timer away, fired or not. */
  retire(actor: Actor): void {
    if (actor.over) return;
    actor.over = true;
    this.pending.splice(this.pending.indexOf(actor), 1);
    this.observer.affect(actor.identity.place);
  }

  /** A parked task takes a cancellation at once. A ready one has to as well, or the two would not be alike. */
  cancelled(actor: Actor): void {
    const task = actor.task!;
    if (!this.stage.serial || actor === this.current || !actor.ready) return;
    if ((task.flags & (CANCEL_PENDING | UNPROTECTED | IN_ATOMIC)) === CANCEL_PENDING) throwCancellation(task);
  }

  print(text: string): void {
    if (this.halt !== null) return;
    this.output += text;
    this.observer.printed(text);
  }

  fail(error: unknown): void {
    this.halt ??= { kind: "error", error, exports: snapshotExports(this.exports) };
  }

  /** Ends the run from within the program's code. */
  stop(how: { kind: "exit"; code: number } | { kind: "endless"; site: Site }): never {
    this.halt ??= { ...how, exports: snapshotExports(this.exports) };
    return abort(CONFLICT);
  }

  /** The first task that has failed with nobody looking. */
  failure(): Task | undefined {
    for (const task of failures.keys()) if ((task.flags & OBSERVED) === 0) return task;
    return undefined;
  }

  /** Once no task can move: whether the program goes on. */
  waitsForHost(): boolean {
    return this.failure() === undefined && this.pending.some(({ occurrence }) => occurrence!.alive);
  }

  /** Once nothing can move: the tasks that make this a bad end. */
  stuck(): Actor[] {
    return this.actors.filter(
      ({ task, ready }) =>
        task && (task.flags & UNREFERENCED) === 0 && (ready || task.flags & PARKED || entryTasks.has(task)),
    );
  }

  private runTask(actor: Actor, task: Task): boolean {
    if (actor.idle) unpark(task);
    else if (!actor.ready || !isEnabled(task)) return false;
    const { flags, frame } = task;
    actor.ready = actor.idle = false;
    runTask(task);
    // When fragments run whole, trying a fragment that blocks changes nothing. Counting it as a move would double the states for
    // each such task. An `atomic` block takes a cancellation only once it has blocked, so there it does count.
    actor.idle =
      this.stage.serial &&
      (flags & (UNPROTECTED | IN_ATOMIC)) === 0 &&
      task.flags === (flags | PARKED) &&
      task.frame === frame &&
      !this.observer.lasting;
    return !actor.idle;
  }

  private happen(actor: Actor): boolean {
    const occurrence = actor.occurrence!;
    if (!machine.mayRest()) return false;
    for (const earlier of this.pending) {
      if (earlier === actor || occurrence.delay === null) break;
      if ((earlier.occurrence!.delay ?? Infinity) > occurrence.delay) continue;
      this.observer.depend(earlier.identity.place);
      return false;
    }
    this.retire(actor);
    this.clock = Math.max(this.clock, occurrence.due);
    if (this.stage.inputs.has("clock")) this.observer.affect(this.stage.places.time);
    this.observer.timeline?.happened(actor);
    turn.granted = true;
    try {
      occurrence.happen();
    } catch (error) {
      this.fail(error);
    }
    turn.granted = false;
    return true;
  }

  private async microtasks(): Promise<void> {
    do {
      await Promise.all(this.waitingFor.splice(0));
      await new Promise<void>((resolve) => host.later(resolve));
    } while (this.waitingFor.length !== 0);
    this.observer.promises.drained();
    this.observer.promising = false;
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
