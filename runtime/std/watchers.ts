// What `watch` needs of the runtime. A watcher's task blocks on what `read` reads. From when that wakes it until it has
// blocked again, the value is sampled after every commit, so that none is missed.
import { isObject } from "../base/values.js";
import { host } from "../base/host.js";
import { factsOf } from "../base/mode-names.js";
import { behaviourOf, callable, defineBehaviour } from "../builtins/calls.js";
import { PURE } from "../builtins/kinds.js";
import { born } from "../memory/births.js";
import { read } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { supervisor } from "../memory/supervisor.js";
import { OUTSIDE } from "../memory/transaction.js";
import { INTEREST, type Interest } from "../memory/waiters.js";
import { hold, holdTask, outside } from "../tasks/effects.js";
import { newTask } from "../tasks/forks.js";
import type { Callable } from "../tasks/frames.js";
import { hooks } from "../tasks/hooks.js";
import { leaveQuickPath, scheduler } from "../tasks/loop.js";
import { machine, settings } from "../tasks/machine.js";
import { asPartOf } from "../tasks/owners.js";
import { afterMicrotasks } from "../tasks/rejections.js";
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
    /** What it reads cannot be seen, so it never sleeps. */
    readonly blind: boolean,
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
    if (!this.blind && !factsOf(settings.mode ?? "strong").copies) this.#awake.delete(this);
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

let writes: "ignored" | "followed" | "noticed" = "ignored";

/** For blind watchers. The barrier comes before its write, so they have to look a little later. */
function sampleAfterWrites(): void {
  if (writes !== "ignored") return;
  writes = "followed";
  r.watch = r.alwaysWatch = -1;
  const { write } = supervisor;
  supervisor.write = (slot, target, key, state) => {
    write(slot, target, key, state);
    if (r.tx !== OUTSIDE || writes === "noticed" || !awake.get(scheduler)?.size) return;
    writes = "noticed";
    afterMicrotasks(() => ((writes = "followed"), sampleAll()), 1);
  };
}

// The rest is for changes.ame, and each function takes the handshake so that it is called as compiled code is.

export function checkFunction(fn: unknown, text: string): void {
  r.ame$ = 0;
  callable(fn, text);
}

/**
 * Whether `read` is plain JavaScript, which then counts as pure. Where fragments interleave it could see another's writes
 * too early, and stays a library.
 */
export function isBlind(read: Callable): boolean {
  r.ame$ = 0;
  if ((settings.mode ?? "strong") !== "strong") return false;
  const behaviour = behaviourOf(read, undefined);
  if (behaviour.beyond === "library") defineBehaviour(read, PURE);
  return behaviour.beyond === "library" || behaviour === PURE;
}

/** The task belongs to no scope, since it never ends by itself. */
export function startWatcher(follow: Callable, sample: Watcher["sample"], listener: Callable, blind: boolean): void {
  r.ame$ = 0;
  const watcher = born(new Watcher(sample, listener, blind));
  const task = (watcher.task = newTask(follow, undefined, [watcher], ownSite("ame-lang/std") || "watch()"));
  task.flags = UNREFERENCED | WATCHER | DROPPED;
  hooks.watches?.(task);
  const commit = (): void => {
    sampleAfterCommits();
    if (blind) sampleAfterWrites();
    watcher.unwatch();
  };
  hold({ state: watcher, commit });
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
  if (ArrayBuffer.isView(object) && Symbol.iterator in object) return [prototype, ...(object as Uint8Array)];
  if (prototype !== null && prototype !== Object.prototype) return undefined;
  return Reflect.ownKeys(object).flatMap((key) => [key, Reflect.get(object, key) as unknown]);
}

/** `now` and `again` come from two calls in a row, so an object that is not in both is made anew by each. */
export function isSame(before: unknown, now: unknown, again: unknown, met?: Map<object, object>): boolean {
  r.ame$ = 0;
  if (Object.is(before, now)) return true;
  if (now === again || !isObject(before) || !isObject(now) || !isObject(again)) return false;
  // It may hold itself.
  if ((met ??= new Map()).get(now) === before) return true;
  met.set(now, before);
  const [old, first, second] = [before, now, again].map(contentsOf);
  if (first === undefined) {
    const kind = now.constructor?.name;
    throw new TypeError(`The function gives a new ${kind} each time, so its changes cannot be told. Give plain data.`);
  }
  return old?.length === first.length && first.every((part, at) => isSame(old[at], part, second?.[at], met));
}
