// An async function stays a native one, whose body is a task:
//
//   async function f() {
//     const call = $.async(() => { body }, site);
//     while (call.waits()) try { call.settle(await call.awaited, false); } catch (e) { call.settle(e, true); }
//     return call.result();
//   }
//
// The shell does the real `await`, so microtasks run in the order that JavaScript gives them.
import { errorFrom } from "../base/errors.js";
import { host } from "../base/host.js";
import type { Site } from "../base/values.js";
import { popMark, pushMark } from "../memory/log.js";
import { AWAIT, BLOCK, CONFLICT, r, RETURN, SIGNAL } from "../memory/registers.js";
import { OUTSIDE, type Mark } from "../memory/transaction.js";
import { hold, holdTask } from "./effects.js";
import { adopt, newTask } from "./forks.js";
import { resume, type Callable, type Frame } from "./frames.js";
import { hooks } from "./hooks.js";
import { continueWith, proceed } from "./lifecycle.js";
import { schedule } from "./loop.js";
import { machine } from "./machine.js";
import { monitor } from "./monitor.js";
import { DONE, extras, HELD, OBSERVED, THROWS, type Task } from "./task.js";

export const ASYNC_ERRORS = {
  "async-under-or-else": [
    "The async function at @ blocked under the atomic block at @. It goes on as a task, so `orElse` was not tried.",
    "Make it a plain function, or choose between async functions with race() or withTimeout().",
  ],
};

const { then } = Promise.prototype;

export class AsyncCall {
  awaited: unknown = undefined;
  /** `awaited` is the task's own, as opposed to a gate that opens when the task has news. */
  private awaiting = false;
  openGate: (() => void) | null = null;
  private gated = false;
  /** The promise that a stand-in was awaited for, and its outcome if it had one by then. */
  private postponed: { promise: unknown; outcome?: [value: unknown, thrown: boolean] } | null = null;

  constructor(readonly task: Task) {
    extras(task).asyncCall = this;
    task.flags |= OBSERVED;
  }

  await(awaited: unknown): void {
    this.awaited = awaited;
    this.awaiting = true;
    this.openGate?.();
  }

  /** Makes the `await` take its place among the microtasks at the commit, behind the promises that are settled then. */
  postpone(): void {
    if (!this.awaiting) return;
    const { awaited } = this;
    let release: (value: unknown) => void;
    this.awaited = new Promise((resolve) => (release = resolve));
    const commit = (): void => {
      if (!(awaited instanceof Promise) || awaited.constructor !== Promise) return release(awaited);
      const postponed: AsyncCall["postponed"] = (this.postponed = { promise: awaited });
      const note = (thrown: boolean) => (value: unknown) => void (postponed.outcome = [value, thrown]);
      void then.call(awaited, note(false), note(true));
      release(undefined);
    };
    hold({ state: [this.task, awaited], commit });
  }

  waits(): boolean {
    if (this.task.flags & DONE) return false;
    this.gated = !this.awaiting;
    if (this.gated) this.awaited = new Promise<void>((resolve) => (this.openGate = resolve));
    return true;
  }

  settle(value: unknown, thrown: boolean): void {
    if (this.gated) return;
    if (this.postponed !== null) {
      const { promise, outcome } = this.postponed;
      this.postponed = null;
      if (outcome === undefined) return void (this.awaited = promise);
      [value, thrown] = outcome;
    }
    this.awaiting = false;
    this.awaited = this.openGate = null;
    continueWith(this.task, value, thrown);
  }

  result(): unknown {
    if (this.task.flags & THROWS) throw this.task.input;
    return this.task.input;
  }
}

export function async(body: Callable, site: Site): AsyncCall {
  return startAsync(newTask(body, undefined, [], site));
}

/** Runs a task up to its first wait, as a nested transaction of its caller. The rest waits for the caller's commit. */
export function startAsync(task: Task): AsyncCall {
  const call = new AsyncCall(task);
  if (r.aborting) return call;
  const caller = r.task;
  if (caller !== null) adopt(caller, task);
  const outermost = r.tx === OUTSIDE;
  if (outermost) machine.open(task.site);
  monitor?.start?.(task);
  hooks.inherit?.(task);
  const mark = pushMark(task.site, true, null, outermost);
  r.task = task;
  r.pinned++;
  const result = resume(task.frame!, task.input, (task.flags & THROWS) !== 0);
  const reason = r.reason;
  r.pinned--;
  r.task = caller;
  // It may have called `enterWith`.
  hooks.capture?.(task);
  if (reason === CONFLICT || (reason === BLOCK && !tryUndo(mark))) {
    // A throw would only reject the shell's promise. The caller meets the flag at its next barrier.
    r.aborting = true;
    return call;
  }
  if (reason === BLOCK) {
    holdTask(task);
    warnUnderOrElse(task, mark.parent);
  } else if (reason === RETURN) proceed(task, reason, result);
  else if (reason === AWAIT) holdAwait(task, result as Frame);
  else
    hold({ site: task.site, state: [reason, result], commit: () => proceed(task, reason, result) && schedule(task) });
  popMark(mark);
  if (outermost) machine.close();
  return call;
}

/** False if the fragment turns out to be in conflict. */
function tryUndo(mark: Mark): boolean {
  try {
    machine.undo(mark, 0);
    return true;
  } catch (error) {
    if (error !== SIGNAL) throw error;
    return false;
  }
}

const warned = new Set<Site>();

function warnUnderOrElse({ site }: Task, mark: Mark | null): void {
  while (mark !== null && !(mark.catching && mark.onYield !== null)) mark = mark.parent;
  if (mark === null) return;
  const sites = [site, mark.site];
  hold({
    state: null,
    commit() {
      if (warned.has(site)) return;
      warned.add(site);
      const { message } = errorFrom("async-under-or-else", ASYNC_ERRORS["async-under-or-else"], sites, []);
      host.warn(`ame: warning: ${message}`);
    },
  });
}

function holdAwait(task: Task, frame: Frame): void {
  proceed(task, AWAIT, frame);
  if (r.tx.rare?.settles) task.extras!.asyncCall!.postpone();
  task.flags |= HELD;
  hold({
    site: task.site,
    state: task,
    commit() {
      if (task.flags & HELD) task.flags &= ~HELD;
      else schedule(task);
    },
  });
}
