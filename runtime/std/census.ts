// Lists the tasks that have not ended, for a program that never runs out of things to do.
import { host } from "../base/host.js";
import { defineBehaviour } from "../builtins/calls.js";
import { r } from "../memory/registers.js";
import { PARKED } from "../memory/waiter.js";
import { parkedTasks, readsOf } from "../tasks/exit.js";
import { hooks } from "../tasks/hooks.js";
import { scheduler } from "../tasks/loop.js";
import { queued } from "../tasks/queue.js";
import { CANCELLED, DONE, handleOf, LISTED, ownSite, Task, WATCHER } from "../tasks/task.js";

export interface TaskReport {
  /** Where it was started, as `file:line:column`. */
  startedAt: string;
  state: "running" | "ready" | "blocked" | "awaiting";
  /** Where it is blocked or awaits. */
  waitsAt: string | null;
  /** What a blocked task has read, any of which can wake it, or what it awaits. */
  waitsFor: string[];
  cancelled: boolean;
}

/** Nothing else knows of a task that awaits. Most are over within a turn, and so are never given a weak reference. */
const recent: Task[] = [];
let older: WeakRef<Task>[] = [];
let sweepAt = 0;
const BATCH_SIZE = 1024;

const isLive = (task: Task | undefined): task is Task => task !== undefined && (task.flags & DONE) === 0;

function age(): void {
  for (const task of recent) if (isLive(task)) older.push(new WeakRef(task));
  recent.length = 0;
  if (older.length < sweepAt) return;
  older = older.filter((reference) => isLive(reference.deref()));
  sweepAt = older.length * 2 + BATCH_SIZE;
}

let aging = false;

hooks.awaits = (task) => {
  if (task.flags & LISTED || scheduler.manual) return;
  task.flags |= LISTED;
  if (recent.push(task) === BATCH_SIZE) age();
  if (aging) return;
  aging = true;
  host.later(() => ((aging = false), age()));
};

const NAMES: Record<string, string> = { "Timer.expired": "a timer", "Scope.ended": "the tasks of its scope" };

function waitOf(task: Task, ready: Set<Task>): Pick<TaskReport, "state" | "waitsAt" | "waitsFor"> {
  if (task === r.task || ready.has(task))
    return { state: task === r.task ? "running" : "ready", waitsAt: null, waitsFor: [] };
  if (task.flags & PARKED) {
    const waitsFor = readsOf(task).map((name) => NAMES[name] ?? name);
    return { state: "blocked", waitsAt: ownSite(task.waiting!.site, task), waitsFor };
  }
  const { b: awaited, c: site } = task.frame ?? {};
  const what = awaited instanceof Task ? `the task started at ${awaited.site}` : "a promise";
  return { state: "awaiting", waitsAt: typeof site === "string" ? ownSite(site, task) : null, waitsFor: [what] };
}

/** The tasks that have started or are ready to, and have not ended. A watcher is none. */
export function listTasks(): TaskReport[] {
  const inQueue = scheduler.ready?.() ?? queued();
  const ready = new Set(inQueue);
  const awaited = [...older.map((reference) => reference.deref()), ...recent].filter(isLive);
  const others = new Set([...(r.task ? [r.task] : []), ...parkedTasks(), ...awaited].filter((it) => !ready.has(it)));
  // `async f()` of an async function makes two tasks, which are one to the program.
  return [...others, ...inQueue]
    .filter((task) => isLive(task) && (task.flags & WATCHER) === 0 && !isLive(task.extras?.inner ?? undefined))
    .map((task) => ({
      startedAt: handleOf(task).site,
      ...waitOf(task, ready),
      cancelled: (task.flags & CANCELLED) !== 0,
    }));
}
defineBehaviour(listTasks, { call: listTasks, beyond: "nondeterministic" });
