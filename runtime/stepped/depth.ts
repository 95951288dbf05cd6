// A task that is switched out goes on with an empty stack, so endless recursion would never overflow it.
import { r, STEP } from "../memory/registers.js";
import { continuation, isContinuation, type Frame } from "../tasks/frames.js";
import { scheduler } from "../tasks/loop.js";
import type { Task } from "../tasks/task.js";

/** More calls than an engine's stack holds. */
const DEEPEST = 16_000;
/** Counting takes time in proportion, so where every step may switch it is done only this often. */
const STRIDE = 256;

/** How deep the task was at its first switch since it last stopped of its own accord. */
const runs = new WeakMap<Task, { switches: number; from: number }>();

function overflow(): never {
  throw new RangeError("Maximum call stack size exceeded");
}

/** Gives what a run of the task gave, or frames that throw if it has gone too deep. */
export function limitDepth(task: Task, result: unknown): unknown {
  if (scheduler.manual) return result;
  if (r.reason !== STEP) return (runs.delete(task), result);
  const run = runs.get(task) ?? runs.set(task, { switches: 0, from: -1 }).get(task)!;
  if (run.switches++ % STRIDE !== 0 && !scheduler.eager) return result;
  let depth = 0;
  for (let frame = result as Frame | null; frame !== null; frame = frame.link) depth++;
  if (run.from < 0) run.from = depth;
  // The innermost frame may be in the middle of an undo, which has to finish.
  return depth - run.from > DEEPEST && !isContinuation(result as Frame) && !r.tx.mark?.failed
    ? continuation(result, overflow)
    : result;
}
