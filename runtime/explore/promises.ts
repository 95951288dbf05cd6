// What the explorer knows of a run's promises.
//
// A promise hides its state and its subscribers. But that of an async function follows from the function's task, as
// long as nothing has subscribed to it except by `await`. Then states that hold it can be compared.
import { isObject } from "../core/registers.js";
import { DONE, EXPOSED, Task } from "../core/task.js";
import { isProxy } from "../memory/reads.js";
import type { Observer } from "./observer.js";

export function isThenable(value: unknown): boolean {
  return isObject(value) && (isProxy(value) || "then" in value);
}

export class Promises {
  /** What each task that is not ready waits for. */
  readonly awaited = new Map<Task, unknown>();
  private readonly tasks = new Map<object, Task>();
  /** The async functions whose ends only `await` waits for. */
  private readonly unheard = new Set<Task>();
  /** How many awaits are about to subscribe to the promise of each. */
  private readonly expected = new Map<Task, number>();
  private latest: object | null = null;
  private starting: object | null = null;

  constructor(private readonly observer: Observer) {}

  /** The engine has made a promise, by subscribing to `parent` if there is one. */
  made(promise: object, parent: object | undefined): void {
    this.latest = promise;
    const task = parent && this.tasks.get(parent);
    if (task === undefined) return;
    const expected = this.expected.get(task) ?? 0;
    if (expected > 0) return void this.expected.set(task, expected - 1);
    this.unheard.delete(task);
    this.observer.dependOnEnd(task);
    this.observer.touchHidden([]);
  }

  /** An async function has just been entered, so the latest promise is its own. */
  entered(): void {
    this.starting = this.latest;
    this.latest = null;
  }

  started(task: Task): void {
    if (this.starting === null) return;
    this.tasks.set(this.starting, task);
    this.unheard.add(task);
    this.starting = null;
  }

  /** The task that says all there is to say about a promise. */
  taskOf(promise: unknown): Task | undefined {
    const task = this.tasks.get(promise as object);
    return task && task.flags & DONE && isThenable(task.input) ? undefined : task;
  }

  awaits(task: Task, awaited: unknown): void {
    this.awaited.set(task, awaited);
    this.observer.promising = true;
    const source = awaited instanceof Task ? awaited : this.tasks.get(awaited as object);
    if (source !== undefined) this.observer.dependOnEnd(source);
    if (this.taskOf(awaited)) this.expect(source!);
    else if (isThenable(awaited)) this.observer.touchHidden([awaited]);
    // The engine wraps any other value in a promise, and gives the awaiting function's as its parent.
    if (!(awaited instanceof Promise) && (task.flags & EXPOSED) === 0) this.expect(task);
  }

  /** Microtasks have run, so whatever was going to subscribe has. */
  drained(): void {
    this.expected.clear();
  }

  private expect(task: Task): void {
    this.expected.set(task, (this.expected.get(task) ?? 0) + 1);
  }

  /** Whether something that cannot be seen may follow from the task's end. */
  isHeard(task: Task): boolean {
    const { promise, asyncCall } = task.extras!;
    return promise !== null || (asyncCall !== null && !this.unheard.has(task));
  }

  ended(task: Task): void {
    this.awaited.delete(task);
    if (task.extras === null) return;
    if (this.isHeard(task) || (task.extras.asyncCall !== null && isThenable(task.input))) {
      this.observer.touchHidden([task.input]);
    }
  }
}
