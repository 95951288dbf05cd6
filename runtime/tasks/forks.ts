import { isCompiled } from "../base/contract.js";
import type { Site } from "../base/values.js";
import { r, type Via } from "../memory/registers.js";
import { callees, NO_ARGUMENTS } from "./callees.js";
import { holdTask } from "./effects.js";
import { continuation, enterCompiled, resumed, type Callable } from "./frames.js";
import { hooks } from "./hooks.js";
import type { Batch } from "./queue.js";
import { BATCH, DROPPED, EXPOSED, extras, Task } from "./task.js";

function start(via: Via, fn: unknown, self: unknown): unknown {
  // A task that is cancelled before it starts throws here.
  const args = resumed() as unknown[];
  return callees ? callees.call(fn, self, args, via, r.task!.site) : enterCompiled(fn as Callable, self, args, via);
}

export function newTask(fn: unknown, self: unknown, args: unknown[], site: Site): Task {
  return new Task(continuation(null, start, fn, self), site, args.length === 0 ? NO_ARGUMENTS : args);
}

/** `async self.fn(...args)` */
export function fork(fn: unknown, self: unknown, args: unknown[], site: Site): Task {
  const task = newTask(fn, self, args, site);
  hooks.inherit?.(task);
  holdTask(task);
  return task;
}

/** A fork whose task is not used. When a loop forks one function, only the arguments are kept until each is due. */
export function spawn(fn: unknown, self: unknown, args: unknown[], site: Site): void {
  const { effects, mark } = r.tx;
  // A nested transaction must be able to drop its own forks alone.
  const last = effects !== null && effects.length > (mark?.effects ?? 0) ? effects[effects.length - 1] : null;
  const alone = r.stepped || hooks.inherit !== undefined;
  if (alone || !(last instanceof Task) || last.site !== site || last.frame!.b !== fn || last.frame!.c !== self) {
    fork(fn, self, args, site).flags |= DROPPED;
    return;
  }
  if (last.flags !== BATCH) {
    last.flags = BATCH;
    last.input = { argumentLists: [last.input as unknown[]], count: 1, taken: 0, latest: null } satisfies Batch;
  }
  const batch = last.input as Batch;
  if (args.length !== 0) batch.argumentLists[batch.count] = args;
  batch.count++;
}

/** The function that a task which has not begun will call. An async generator's tasks have none. */
export function functionOf({ frame }: Task): unknown {
  // A timeout puts a frame on top.
  return (frame?.a === start ? frame : frame?.link?.a === start ? frame.link : null)?.b;
}

export function isAsyncFunction(fn: unknown): boolean {
  return (fn as { [Symbol.toStringTag]?: string })?.[Symbol.toStringTag] === "AsyncFunction" && isCompiled(fn!);
}

/** Lets `async f()` cancel the body of an async function `f`, which is the task `inner`. */
export function adopt(outer: Task, inner: Task): void {
  if (!isAsyncFunction(functionOf(outer))) return;
  extras(outer).inner = inner;
  extras(inner).outer = outer;
  inner.flags |= EXPOSED;
}
