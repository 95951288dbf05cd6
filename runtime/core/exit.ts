// What is reported when tasks fail unobserved, or can never finish.
import { host } from "../host.js";
import { describeLocation } from "../memory/describe.js";
import { parkedTasks } from "../memory/waiters.js";
import { abandonAwait } from "./lifecycle.js";
import { expectIdle } from "./loop.js";
import { DONE, OBSERVED, promiseOf, UNREFERENCED, type Task } from "./task.js";

/** Cancelled tasks that are in an unprotected `await`. */
export const stuckInAwait = new Set<Task>();
/** The top levels of entry modules, which nothing else waits for. */
export const entryTasks = new Set<Task>();
/** Failed tasks, and when they failed. */
export const failures = new Map<Task, number>();

/** While other tasks are busy, one of them may be about to look. They get this many milliseconds. */
const GRACE = 1000;
const LISTED_TASKS = 20;
const LISTED_READS = 8;

export function noteFailure(task: Task): void {
  failures.set(task, host.now());
  expectIdle();
}

export function reportFailures(idle: boolean): void {
  for (const [task, time] of failures) {
    if (!idle && host.now() - time < GRACE) break;
    failures.delete(task);
    // A rejected promise without a handler.
    if ((task.flags & OBSERVED) === 0) void promiseOf(task);
  }
}

let watching = false;
let reported = false;

export function watchExit(): void {
  if (watching) return;
  watching = true;
  host.onExhausted(() => {
    if (stuckInAwait.size > 0) return stuckInAwait.forEach(abandonAwait);
    const report = reported ? null : blockedReport();
    if (report === null) return;
    reported = true;
    host.blockedForEver(report);
  });
}

export function blockedReport(): string | null {
  const blocked = parkedTasks().filter((task) => (task.flags & UNREFERENCED) === 0);
  if (blocked.length === 0) {
    const entry = [...entryTasks].find((task) => (task.flags & DONE) === 0);
    return entry ? `ame: the top level of ${entry.site} awaits a promise that never settles.` : null;
  }
  const lines = [`ame: ${blocked.length === 1 ? "1 task is" : `${blocked.length} tasks are`} blocked for ever.`];
  for (const { site, waiting } of blocked.slice(0, LISTED_TASKS)) {
    const { reads, length, forkSite } = waiting!;
    const names = new Set<string | null>();
    for (let at = length - 2; at >= 0 && names.size < LISTED_READS; at -= 2) {
      names.add(describeLocation(reads[at] as object, reads[at + 1]));
    }
    names.delete(null);
    lines.push(`The task started at ${site}`, `  is blocked at ${waiting!.site}`);
    lines.push(`  after reading ${[...names].reverse().join(", ") || "nothing that can change"}.`);
    if (forkSite)
      lines.push(`  A yield is missing: the task or timer made at ${forkSite} starts only when this commits.`);
  }
  if (blocked.length > LISTED_TASKS) lines.push(`And ${blocked.length - LISTED_TASKS} more.`);
  lines.push("Write to what they read, cancel them, or call unref() on those that may stay blocked.");
  return lines.join("\n");
}
