// What is reported when tasks fail unobserved, or can never finish.
import { host } from "../base/host.js";
import { describeLocation } from "../memory/describe.js";
import { park, parked, waiters } from "../memory/waiters.js";
import { abandonAwait } from "./lifecycle.js";
import { expectIdle, scheduler } from "./loop.js";
import { DONE, DROPPED, handleOf, OBSERVED, ownSite, promiseOf, Task, UNREFERENCED } from "./task.js";

/** Cancelled tasks that are in an unprotected `await`. */
export const stuckInAwait = new Set<Task>();
/** The top levels of entry modules, which nothing else waits for. */
export const entryTasks = new Set<Task>();
/** Failed tasks, and when they failed. */
export const failures = new Map<Task, number>();

/** While other tasks are busy or blocked, one of them may be about to look. They get this many milliseconds. */
const GRACE = 1000;
const LISTED_TASKS = 20;
const LISTED_READS = 8;

export function noteFailure(task: Task): void {
  // A rejected promise without a handler.
  if (task.flags & DROPPED && !scheduler.manual) return void promiseOf(task);
  failures.set(task, host.now());
  expectIdle();
}

/** A task that waits for one task may well join the others next. */
function isJoining({ waiting }: Task): boolean {
  return waiting!.reads.some((it, at) => at < waiting!.length && it instanceof Task && (it.flags & DONE) === 0);
}

let lookingLater = false;

function lookLater(): void {
  lookingLater = true;
  host.setTimer(
    () => {
      lookingLater = false;
      if (parkedTasks().some(isJoining)) for (const task of failures.keys()) failures.set(task, host.now());
      expectIdle();
    },
    GRACE / 2,
    failures,
  );
}

/** Reports the failures that nobody can be expected to look at any more. */
export function reportFailures(idle: boolean, exhausted = false): void {
  if (failures.size === 0) return;
  const patient = !exhausted && (!idle || waiters.count > 0);
  for (const [task, time] of failures) {
    if ((task.flags & OBSERVED) === 0) {
      if (patient && host.now() - time < GRACE) return lookingLater ? undefined : lookLater();
      void promiseOf(task);
    }
    failures.delete(task);
  }
}

export function parkedTasks(): Task[] {
  return parked() as Task[];
}

/** Parks a task on the reads in `task.waiting`. */
export function parkTask(task: Task): void {
  watchExit();
  park(task);
}

let watching = false;
let reported = false;

export function watchExit(): void {
  if (watching) return;
  watching = true;
  host.onExhausted(() => {
    if (stuckInAwait.size > 0) return stuckInAwait.forEach(abandonAwait);
    // A failure comes first, since it is the likely reason why others are blocked.
    if (failures.size > 0) return (reportFailures(true, true), expectIdle());
    const report = reported ? null : blockedReport();
    if (report === null) return;
    reported = true;
    host.blockedForEver(report);
  });
}

/** The names of the last locations that a blocked task read. */
export function readsOf({ waiting }: Task): string[] {
  const { reads, length } = waiting!;
  const names = new Set<string | null>();
  for (let at = length - 2; at >= 0 && names.size < LISTED_READS; at -= 2) {
    const target = reads[at] as object;
    if (target instanceof Task) names.add(`the state of the task started at ${target.site}`);
    else if (target !== Task.prototype) names.add(describeLocation(target, reads[at + 1]));
  }
  names.delete(null);
  return [...names].reverse() as string[];
}

export function blockedReport(): string | null {
  const blocked = parkedTasks().filter((task) => (handleOf(task).flags & UNREFERENCED) === 0);
  if (blocked.length === 0) {
    const entry = [...entryTasks].find((task) => (task.flags & DONE) === 0);
    return entry ? `ame: the top level of ${entry.site} awaits a promise that never settles.` : null;
  }
  const lines = [`ame: ${blocked.length === 1 ? "1 task is" : `${blocked.length} tasks are`} blocked for ever.`];
  for (const task of blocked.slice(0, LISTED_TASKS)) {
    const { site, forkSite } = task.waiting!;
    lines.push(`The task started at ${handleOf(task).site}`, `  is blocked at ${ownSite(site, task)}`);
    lines.push(`  after reading ${readsOf(task).join(", ") || "nothing that can change"}.`);
    if (forkSite)
      lines.push(`  A yield is missing: the task or timer made at ${forkSite} starts only when this commits.`);
  }
  if (blocked.length > LISTED_TASKS) lines.push(`And ${blocked.length - LISTED_TASKS} more.`);
  lines.push("Write to what they read, cancel them, or call unref() on those that may stay blocked.");
  return lines.join("\n");
}
