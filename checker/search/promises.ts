// What the explorer knows of a run's promises.
//
// A promise hides its state and its subscribers. But that of an async function follows from the function's task, and
// that of `new Promise` from the calls that settle it. As long as nothing but `await` has subscribed to such a promise,
// states that hold it can be compared.
import { isObject } from "../../runtime/base/values.js";
import { isProxy } from "../../runtime/memory/reads.js";
import { r } from "../../runtime/memory/registers.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import { DONE, EXPOSED, Task } from "../../runtime/tasks/task.js";
import type { Observer } from "./observer.js";

function isThenable(value: unknown): boolean {
  return isObject(value) && (isProxy(value) || "then" in value);
}

/** Stands for a promise that `new Promise` made. */
export class Deferred {
  state: "pending" | "resolved" | "rejected" = "pending";
  value: unknown = undefined;
}

type Source = Task | Deferred;

export class Promises {
  /** What each task that is not ready waits for. */
  readonly awaited = new Map<Task, unknown>();
  private readonly sources = new Map<object, Source>();
  /** Those that only `await` waits for. */
  private readonly unheard = new Set<Source>();
  /** How many awaits are about to subscribe to the promise of each. */
  private readonly expected = new Map<Source, number>();
  /** Tasks whose `then` only awaits have called, and how many more are about to. */
  private readonly onlyAwaited = new Map<Task, number>();
  private latest: object | null = null;
  private starting: object | null = null;

  constructor(private readonly observer: Observer) {}

  /** The engine has made a promise, by subscribing to `parent` if there is one. Not every engine tells. */
  made(promise: object, parent: object | undefined): void {
    const { microtasks } = this.observer.run;
    microtasks.primed ||= !microtasks.running;
    this.latest = promise;
    const source = parent && this.sources.get(parent);
    if (source === undefined) return;
    const expected = this.expected.get(source) ?? 0;
    if (expected > 0) return void this.expected.set(source, expected - 1);
    this.unheard.delete(source);
    this.observer.dependOnEnd(source);
    this.observer.touchHidden([]);
  }

  /** An async function has just been entered, so the latest promise is its own. */
  entered(): void {
    this.starting = this.latest;
    this.latest = null;
  }

  started(source: Source): boolean {
    this.observer.promising = true;
    this.observer.born(source);
    if (this.starting === null) return false;
    this.sources.set(this.starting, source);
    this.unheard.add(source);
    this.starting = null;
    return true;
  }

  resolvers(natives: Callable[]): Callable[] {
    const deferred = new Deferred();
    this.entered();
    if (!this.started(deferred)) return natives;
    return (["resolved", "rejected"] as const).map((state, index) => {
      const settle: Callable = (value) => {
        this.observer.announce(deferred, "done");
        if (deferred.state !== "pending") return;
        Object.assign(deferred, { state, value });
        this.observer.lasting = this.observer.promising = true;
        if (this.isSubscribed(deferred) || isThenable(value)) this.observer.touchHidden([value]);
        this.noteDue(deferred);
        natives[index](value);
      };
      exposed.states.set(settle, [deferred, state]);
      return settle;
    });
  }

  settler(guarded: Callable, settle: Callable): Callable {
    if (exposed.states.has(settle)) {
      exposed.states.set(guarded, [settle]);
      return guarded;
    }
    return (value) => {
      r.ame$ = 0;
      this.observer.touchHidden([value]);
      guarded(value);
    };
  }

  /** What says all there is to say about a promise. One that has been resolved with another has nothing that does. */
  sourceOf(promise: unknown): Source | undefined {
    const source = this.sources.get(promise as object);
    const value = source instanceof Task ? source.flags & DONE && source.input : source?.value;
    return isThenable(value) ? undefined : source;
  }

  awaits(task: Task, awaited: unknown): void {
    this.awaited.set(task, awaited);
    this.observer.promising = true;
    const source = awaited instanceof Task ? awaited : this.sources.get(awaited as object);
    if (source !== undefined) this.observer.dependOnEnd(source);
    const hasEnded = source instanceof Task ? source.flags & DONE : source && source.state !== "pending";
    if (hasEnded || !isThenable(awaited)) this.makeDue(task);
    if (this.sourceOf(awaited)) this.expect(source!);
    else if (awaited instanceof Task && (this.onlyAwaited.has(awaited) || !awaited.extras?.promise)) {
      this.onlyAwaited.set(awaited, (this.onlyAwaited.get(awaited) ?? 0) + 1);
    } else if (isThenable(awaited)) this.observer.touchHidden([awaited]);
    // The engine wraps any other value in a promise, and gives the awaiting function's as its parent.
    if (!(awaited instanceof Promise) && (task.flags & EXPOSED) === 0) this.expect(task);
  }

  /** A task's `then` is called. */
  subscribes(task: Task, callbacks: unknown[]): void {
    this.observer.dependOnEnd(task);
    const expected = r.task === null ? (this.onlyAwaited.get(task) ?? 0) : 0;
    if (expected > 0) return void this.onlyAwaited.set(task, expected - 1);
    this.onlyAwaited.delete(task);
    this.observer.touchHidden(callbacks);
  }

  /** What alone can end a task's wait, if that is known. */
  wakerOf(task: Task): Source | undefined {
    const awaited = this.awaited.get(task);
    return awaited instanceof Task ? awaited : this.sourceOf(awaited);
  }

  /** Microtasks have run, so whatever was going to subscribe has. */
  drained(): void {
    this.expected.clear();
  }

  isSubscribed(source: Source): boolean {
    return !this.unheard.has(source);
  }

  /** Whether something that cannot be seen may follow from the task's end. */
  isHeard(task: Task): boolean {
    const { promise, asyncCall } = task.extras!;
    return (promise !== null && !this.onlyAwaited.has(task)) || (asyncCall !== null && this.isSubscribed(task));
  }

  ended(task: Task): void {
    this.awaited.delete(task);
    if (task.extras === null) return;
    this.observer.promising = true;
    this.noteDue(task);
    if (this.isHeard(task) || (task.extras.asyncCall !== null && isThenable(task.input))) {
      this.observer.touchHidden([task.input]);
    }
  }

  private noteDue(source: Source): void {
    for (const task of this.awaited.keys()) if (this.wakerOf(task) === source) this.makeDue(task);
  }

  private makeDue(task: Task): void {
    const { due, stops } = this.observer.run.microtasks;
    due.set(task, stops);
  }

  private expect(source: Source): void {
    this.expected.set(source, (this.expected.get(source) ?? 0) + 1);
  }
}
