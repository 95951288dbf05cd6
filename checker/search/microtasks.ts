// A run's ticks and microtasks. The engine runs them, in its own order, as a part of the move that caused them.
//
// The queue stops, and the search takes over from inside a microtask, in two places. One is where compiled code goes on
// from an `await`: that task's move comes before anything else in the queue. The other is wherever `ame run` might start
// its ready tasks. The dialect's tasks may move at either, and timers only once the queue is empty.
import { committed, isEnabled, midStep } from "../../runtime/stepped/run.js";
import { turn } from "../../runtime/stepped/turns.js";
import { attemptOf } from "../../runtime/stepped/world.js";
import { machine } from "../../runtime/tasks/machine.js";
import type { Task } from "../../runtime/tasks/task.js";
import type { Actor, Occurrence } from "./actor.js";
import type { Wait } from "./program.js";
import type { Run } from "./run.js";
import { inMicrotask, whenEmpty } from "./turns.js";

/** Stands for the rest of the queue while tasks go first. Its move lets the queue go on. */
const REST: Occurrence = { kind: "microtasks", delay: null, due: 0, alive: true, state: null, happen() {} };

export class Microtasks {
  /** The queue may hold something. */
  pending = false;
  /** It may hold more than the awaits in `due`. */
  murky = false;
  /** The tasks whose awaits are over, in order, until they come to their next commit point. */
  readonly resumed: Actor[] = [];
  /** The tasks whose awaits are on their way through the queue, and how often it had stopped before. */
  readonly due = new Map<Task, number>();
  stops = 0;
  /** How many of the program's ticks and microtasks have started, if the stage `countsJobs`. */
  jobs = 0;
  /** It has stopped for tasks, and none has moved yet. Going on now would be the same as not having stopped. */
  stalled = false;
  /** Real I/O that has to end before the queue counts as empty. */
  readonly waitingFor: Promise<unknown>[] = [];
  /** Something has been queued since the last chance for tasks. */
  grown = true;
  /** A move has made a promise or queued a callback. Until then, jobs can only be those of others in this thread. */
  primed = false;
  private rest: Actor | null = null;
  private wake: (() => void) | null = null;
  private jobsBefore = 0;
  private closed = false;

  constructor(private readonly run: Run) {}

  /** The engine is running the queue. */
  get running(): boolean {
    return this.wake !== null;
  }

  /** A task's await is over. */
  resume(actor: Actor): void {
    if (this.closed) return;
    this.due.delete(actor.task!);
    actor.resumedAt = actor.task!.frame;
    if (turn.stuck !== null && !isEnabled(actor.task!)) return;
    this.resumed.push(actor);
    this.pending = true;
    this.stop();
  }

  /** Whether it has to wait for a task that was resumed before it. */
  isBehind(actor: Actor): boolean {
    return this.resumed.length > 1 && this.resumed.indexOf(actor) > 0;
  }

  /** Unprotected code that has been switched out lets the queue go on. A fragment does not. */
  mayGoOn(): boolean {
    if (!this.run.stage.compiled) return true;
    return machine.mayRest() && this.resumed.every(({ task }) => midStep.has(task!));
  }

  /** A task may have become ready, so `ame run` would queue a microtask here that runs it. */
  offerTurn(): void {
    if (!this.grown || !(this.pending || this.run.observer.promising) || this.run.stage.loose) return;
    this.grown = false;
    inMicrotask(() => {
      this.grown = true;
      if (!this.running || !this.cutsIn()) return;
      this.hold(true);
      this.stop();
    });
  }

  /** Follows a move, or the program's start. Gives what to wait for, if the queue is to go on. */
  after(actor: Actor | null): Wait | null {
    const { observer, stage, halt } = this.run;
    if (!this.pending && !observer.promising) return null;
    if (stage.loose) return machine.mayRest() ? this.advance : null;
    const wasResumed = actor !== null && this.resumed[0] === actor;
    if (wasResumed && !isUnderWay(actor)) this.resumed.shift();
    // In a mode without retry, a fragment has blocked with the lock.
    while (turn.stuck !== null && this.resumed.length !== 0 && !isEnabled(this.resumed[0].task!)) this.resumed.shift();
    if (wasResumed) observer.affect(stage.places.hidden);
    else if (observer.promising) observer.enqueues();
    const wasPending = this.pending;
    this.pending = true;
    this.murky ||= observer.hidden;
    observer.promising = this.stalled = false;
    if (halt !== null || !this.mayGoOn()) return null;
    if (actor?.task) {
      if (wasResumed ? this.resumed.length !== 0 : this.rest !== null) return this.hold(false);
      // An async function's own `await` is still to come in this microtask, and nothing may be queued before it.
      if (!(wasResumed && actor.task.extras?.asyncCall) && this.cutsIn()) return this.hold(true);
    }
    if (wasPending) observer.affect(stage.places.hidden);
    if (this.rest !== null) this.run.retire(this.rest);
    this.rest = null;
    return this.advance;
  }

  /** Follows the wait that `after` gave. */
  advanced(): void {
    const { observer, stage } = this.run;
    const ranOthers = !stage.countsJobs || this.jobs - this.jobsBefore > (this.pending && this.rest === null ? 1 : 0);
    this.murky ||= observer.hidden;
    // Once the queue is empty, the count may include others' work in this thread, and must not decide a state's hash.
    if (this.murky && (ranOthers || !this.pending)) observer.touchHidden([]);
    if (this.murky && ranOthers && observer.tainted) observer.touchEverything();
    observer.promising = false;
    if (!this.pending) this.murky = false;
  }

  /** The run is being left. Gives what to wait for, so that its microtasks do not land in the next. */
  close(): Wait | null {
    this.closed = true;
    return this.pending || this.run.observer.promising ? whenEmpty : null;
  }

  readonly advance: Wait = (wake) => {
    this.wake = wake;
    this.jobsBefore = this.jobs;
    this.grown = true;
    whenEmpty(this.emptied);
  };

  private readonly emptied = (): void => {
    if (this.waitingFor.length !== 0) {
      // A stream's promise may be waiting for a virtual timer.
      const ends = [Promise.all(this.waitingFor.splice(0)), this.run.stage.surroundings.dry?.() ?? []].flat();
      return void Promise.race(ends).then(() => this.running && whenEmpty(this.emptied));
    }
    this.pending = false;
    this.resumed.length = 0;
    this.due.clear();
    this.run.observer.promises.drained();
    this.run.timers.turnEnded();
    this.stop();
  };

  private stop(): void {
    const { wake } = this;
    if (wake === null) return;
    this.wake = null;
    this.stops++;
    whenEmpty(null);
    wake();
  }

  private cutsIn(): boolean {
    return this.run.hasReadyTask() && this.run.choices.decide(2, this.jobs) === 1;
  }

  private hold(stalled: boolean): null {
    this.rest ??= this.run.enrol(null, REST, "");
    this.stalled = stalled;
    return null;
  }
}

/** It has been switched out, or has to run the same fragment again. */
function isUnderWay({ task, ready, resumedAt }: Actor): boolean {
  if (attemptOf(task!) !== undefined || committed.has(task!) || midStep.has(task!)) return true;
  return ready && task!.frame === resumedAt;
}
