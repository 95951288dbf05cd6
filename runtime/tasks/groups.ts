// A group owns its tasks and calls of async functions, and all that those start.
import { r } from "../memory/registers.js";
import { hold } from "./effects.js";
import { functionOf } from "./forks.js";
import { addHeritage } from "./hooks.js";
import { cancelNow, isCancellation } from "./lifecycle.js";
import { machine } from "./machine.js";
import { currentOwner } from "./owners.js";
import { noteCall, silence } from "./rejections.js";
import { CANCEL_PENDING, CANCELLED, DONE, EXPOSED, extras, THROWS, UNWINDING, type Owner, type Task } from "./task.js";

let inheriting = false;

function inherit(task: Task): void {
  (currentOwner() as Group | undefined)?.own(task);
}

/** A cancellation goes down through nested scopes in a loop, since they can be deeper than the stack. */
const cancelling: [Task[], unknown][] = [];
const calls = new WeakSet<Task>();

/** Whether it is the call of an async function. A stretch of an async generator is not. */
export function isCall(task: Task): boolean {
  return calls.has(task);
}

export function cancellation(): Error {
  return new DOMException("The task was cancelled.", "AbortError");
}

export class Group implements Owner {
  /** The members that it waits for. */
  readonly awaited = new Set<Task>();
  /** Those that it cancels once it waits for no other: the unreferenced, and those that a clean-up started. */
  readonly background = new Set<Task>();
  cancelled = false;
  reason: unknown = undefined;

  constructor() {
    if (!inheriting) addHeritage(inherit);
    inheriting = true;
  }

  get isEmpty(): boolean {
    return this.awaited.size + this.background.size === 0;
  }

  /** Takes a task that has just been made. It joins when the fragment commits. */
  own(task: Task): void {
    const parent = r.task;
    const state = extras(task);
    state.owner = this;
    if (state.asyncCall !== null) task.flags |= EXPOSED;
    if (state.asyncCall !== null && functionOf(task) !== undefined) {
      calls.add(task);
      noteCall(task);
    }
    hold({ state: [this, task], commit: () => this.add(task, parent) });
  }

  private add(task: Task, parent: Task | null): void {
    // Its parent has not heard of the cancellation yet, so it is no part of a clean-up.
    const late = this.cancelled && parent !== null && (parent.flags & (CANCEL_PENDING | UNWINDING)) === CANCEL_PENDING;
    (!late && (this.cancelled || this.background.has(parent!)) ? this.background : this.awaited).add(task);
    machine.announce(this, "members");
    if (task.flags & DONE) this.ended(task);
    else if (late) cancelNow(task, this.reason);
  }

  unreferenced(task: Task): void {
    if (task.flags & CANCELLED || !this.awaited.delete(task)) return;
    this.background.add(task);
    this.review();
  }

  ended(task: Task): void {
    if (!this.awaited.delete(task) && !this.background.delete(task)) return;
    this.judge(task);
    this.review();
  }

  /** Whether a member has ended only because it, or the group, was cancelled. */
  protected wasCut(task: Task): boolean {
    if ((task.flags & THROWS) === 0) return false;
    if (task.flags & CANCELLED && isCancellation(task.input, task.extras!.reason)) return true;
    return this.cancelled && isCancellation(task.input, this.reason);
  }

  protected judge(task: Task): void {
    if (isCall(task) && this.wasCut(task)) silence(task);
  }

  protected review(): void {
    machine.announce(this, "members");
    if (this.awaited.size === 0 && this.background.size !== 0) this.cancelAll(this.reason ?? cancellation());
  }

  /** For use outside any fragment. */
  cancel(reason?: unknown): void {
    if (this.cancelled) return;
    this.cancelled = true;
    if (!this.isEmpty) this.cancelAll((this.reason = reason === undefined ? cancellation() : reason));
    machine.announce(this, "members");
  }

  private cancelAll(reason: unknown): void {
    for (const task of this.background) this.awaited.add(task);
    this.background.clear();
    if (cancelling.push([[...this.awaited], reason]) > 1) return;
    try {
      for (const [tasks, why] of cancelling) for (const task of tasks) cancelNow(task, why);
    } finally {
      cancelling.length = 0;
    }
  }
}
