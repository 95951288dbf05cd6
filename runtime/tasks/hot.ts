// For a development server: a module that is replaced takes its tasks with it.
import { r } from "../memory/registers.js";
import { addHeritage, hooks } from "./hooks.js";
import { noteCall, silence, tracePromises } from "./rejections.js";
import { DONE, EXPOSED, type Task } from "./task.js";

const isServer = globalThis.process?.versions?.node !== undefined;
const REPLACED = new DOMException("The module that started the task was replaced.", "AbortError");

function isCall({ extras }: Task): boolean {
  return extras !== null && extras.asyncCall !== null;
}

/** One evaluation of a module. */
class Version {
  /** Weak, since a task whose fork is rolled back never ends. */
  private tasks: WeakRef<Task>[] = [];
  private sweepAt = 64;

  add(task: Task): void {
    if (this.tasks.push(new WeakRef(task)) < this.sweepAt) return;
    this.tasks = this.tasks.filter((it) => ((it.deref()?.flags ?? DONE) & DONE) === 0);
    this.sweepAt = 64 + 2 * this.tasks.length;
  }

  cancel(): void {
    for (const task of this.tasks.splice(0).flatMap((it) => it.deref() ?? [])) {
      if (task.flags & DONE) continue;
      if (isServer && isCall(task)) silence(task);
      task.cancel(REPLACED);
    }
  }
}

/** By the name that sites give the module. */
const versions = new Map<string, Version>();
const startersOf = new WeakMap<Task, Set<Version>>();

/** A module starts the tasks that its text forks, and all that those start. */
function note(task: Task): void {
  const starters = new Set(r.task && startersOf.get(r.task));
  const own = versions.get(task.site.replace(/:\d+:\d+$/, ""));
  // On a server, a call that comes from outside is a request in flight, and an unhandled failure would end the process.
  if (own && !(isServer && isCall(task))) starters.add(own);
  if (starters.size === 0) return;
  startersOf.set(task, starters);
  for (const version of starters) version.add(task);
  if (!isCall(task)) return;
  task.flags |= EXPOSED;
  noteCall(task);
}

addHeritage(note);
hooks.watches = note;
tracePromises();
(globalThis as Partial<EventTarget>).addEventListener?.("unhandledrejection", (event: Event & { reason?: unknown }) => {
  if (event.reason === REPLACED) event.preventDefault();
});

export function remove(name: string): void {
  versions.get(name)?.cancel();
  versions.delete(name);
}

/** Comes before each evaluation of a module. */
export function replace(name: string): void {
  remove(name);
  versions.set(name, new Version());
}
