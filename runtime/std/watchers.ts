// What `watch` needs of the runtime. A watcher's task blocks on what `read` reads. From when that wakes it until it has
// blocked again, the value is sampled after every commit, so that none is missed.
import { isObject } from "../base/values.js";
import { host } from "../base/host.js";
import { factsOf } from "../base/mode-names.js";
import { callable } from "../builtins/calls.js";
import { born } from "../memory/births.js";
import { read } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { INTEREST, type Interest } from "../memory/waiters.js";
import { hold, holdTask, outside } from "../tasks/effects.js";
import { newTask } from "../tasks/forks.js";
import type { Callable } from "../tasks/frames.js";
import { hooks } from "../tasks/hooks.js";
import { leaveQuickPath, scheduler } from "../tasks/loop.js";
import { machine, settings } from "../tasks/machine.js";
import { asPartOf } from "../tasks/owners.js";
import { DONE, DROPPED, ownSite, UNPROTECTED, UNREFERENCED, WATCHER, type Task } from "../tasks/task.js";

/** Those that may have a change to tell of. Each run of the explorer has a scheduler of its own. */
const awake = new WeakMap<object, Set<Watcher>>();
let sampling = false;

export class Watcher implements Interest {
  task!: Task;
  readonly #awake: Set<Watcher>;
  readonly #tell: (value: unknown) => void;

  constructor(
    readonly sample: () => [unknown] | null,
    readonly listener: Callable,
  ) {
    if (!awake.has(scheduler)) awake.set(scheduler, new Set());
    this.#awake = awake.get(scheduler)!;
    const tell = (value: unknown): void => void asPartOf(undefined, () => listener(value));
    this.#tell = hooks.bind?.(tell) ?? tell;
  }

  tell(value: unknown): void {
    this.#tell(value);
  }

  watch(): void {
    // A buffered commit wakes its readers only as it is written back.
    if (!factsOf(settings.mode ?? "strong").copies) this.#awake.delete(this);
  }

  unwatch(): void {
    this.#awake.add(this);
  }
}

function sampleAll(): void {
  const watchers = awake.get(scheduler);
  if (!watchers?.size || sampling || r.tx !== OUTSIDE) return;
  for (const watcher of [...watchers]) {
    if (watcher.task.flags & DONE) watchers.delete(watcher);
    else outside(() => sampleOne(watcher));
  }
}

function sampleOne(watcher: Watcher): void {
  sampling = true;
  const change = (0, watcher.sample)();
  sampling = false;
  try {
    if (change !== null) watcher.tell(change[0]);
  } catch (error) {
    host.fail(error);
  }
}

function sampleAfterCommits(): void {
  if (hooks.proceeds !== undefined) return;
  hooks.proceeds = (task) => void (task.flags & UNPROTECTED || sampleAll());
  const { close } = machine;
  machine.close = () => (close(), sampleAll());
  leaveQuickPath();
}

// The rest is for changes.ame, and each function takes the handshake so that it is called as compiled code is.

export function checkFunction(fn: unknown, text: string): void {
  r.ame$ = 0;
  callable(fn, text);
}

/** The task belongs to no scope, since it never ends by itself. */
export function startWatcher(follow: Callable, sample: Watcher["sample"], listener: Callable): void {
  r.ame$ = 0;
  const watcher = born(new Watcher(sample, listener));
  const task = (watcher.task = newTask(follow, undefined, [watcher], ownSite("ame-lang/std") || "watch()"));
  task.flags = UNREFERENCED | WATCHER | DROPPED;
  hooks.watches?.(task);
  hold({ state: watcher, commit: () => (sampleAfterCommits(), watcher.unwatch()) });
  holdTask(task);
}

export function track(watcher: Watcher): void {
  r.ame$ = 0;
  read(watcher, INTEREST);
}

export function notify(watcher: Watcher, value: unknown): void {
  r.ame$ = 0;
  hold({ state: [watcher, value], commit: () => watcher.tell(value) });
}

export function needsSecondLook(before: unknown, now: unknown): boolean {
  r.ame$ = 0;
  return before !== now && isObject(before) && isObject(now);
}

/** What is in an object, as a list. Undefined if that cannot be told. */
function contentsOf(object: object): unknown[] | undefined {
  const prototype: unknown = Object.getPrototypeOf(object);
  if (object instanceof Map) return [prototype, ...[...object].flat()];
  if (object instanceof Set || Array.isArray(object)) return [prototype, ...object];
  if (object instanceof Date) return [prototype, object.getTime()];
  return prototype === null || prototype === Object.prototype ? Object.entries(object).flat() : undefined;
}

/** `now` and `again` come from two calls in a row, so an object that is not in both is made anew by each. */
export function isSame(before: unknown, now: unknown, again: unknown): boolean {
  r.ame$ = 0;
  if (Object.is(before, now)) return true;
  if (now === again || !isObject(before) || !isObject(now) || !isObject(again)) return false;
  const [old, first, second] = [before, now, again].map(contentsOf);
  if (first === undefined) {
    const kind = now.constructor?.name;
    throw new TypeError(`The function gives a new ${kind} each time, so its changes cannot be told. Give plain data.`);
  }
  return old?.length === first.length && first.every((part, at) => isSame(old[at], part, second?.[at]));
}
