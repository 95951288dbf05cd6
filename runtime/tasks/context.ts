// Gives each task its own `AsyncLocalStorage` stores. Nothing here runs until the program first uses a store.
import type { AsyncLocalStorage, AsyncResource } from "node:async_hooks";
import type { Site } from "../base/values.js";
import { AWAIT, r, type Via } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { callees } from "./callees.js";
import { hold } from "./effects.js";
import { continuation, resumed, type Callable, type Frame } from "./frames.js";
import { addHeritage, hooks } from "./hooks.js";
import { leaveQuickPath } from "./loop.js";
import { machine } from "./machine.js";
import { extras, SYNCHRONOUS, type Task } from "./task.js";

type Resources = typeof AsyncResource;

const { process } = globalThis as { process?: NodeJS.Process & { moduleLoadList?: string[] } };

/** The task that is running in a context of its own. */
let running: Task | null = null;

function follow(Resource: Resources): void {
  if (hooks.capture !== undefined) return;
  const here = (): AsyncResource => new Resource("AME", { requireManualDestroy: true });
  // A task that has none is older than every store.
  const empty = here();
  const capture = (task: Task): void => void (extras(task).context = here());
  const run = (task: Task): void => {
    const before = running;
    running = task;
    machine.run(task);
    running = before;
    // It may have called `enterWith`.
    capture(task);
  };
  addHeritage((hooks.capture = capture));
  hooks.bind = (action) => {
    const context = here();
    return (...args) => context.runInAsyncScope(action, undefined, ...args);
  };
  hooks.run = (task) => {
    const context = (task.extras?.context as AsyncResource | undefined) ?? empty.runInAsyncScope(here);
    context.runInAsyncScope(run, undefined, task);
  };
  leaveQuickPath();
}

type Store = AsyncLocalStorage<unknown>;

/**
 * `storage.run(store, callback, ...args)`, whose callback may wait. If it does, a frame on top of its own enters the store
 * when the task goes on, and one beneath them leaves it.
 */
export function runInStore(
  run: Callable,
  storage: Store,
  [store, callback, ...args]: unknown[],
  via: Via,
  site: Site,
): unknown {
  const { task } = r;
  // These may go on at once, in a context that is not the task's alone.
  const isShared = task !== running && (r.tx === OUTSIDE || task === null || (task.flags & SYNCHRONOUS) !== 0);
  const result = run.call(storage, store, () => {
    r.pinned++;
    try {
      return callees!.call(callback, undefined, args, isShared ? 0 : via, site);
    } finally {
      r.pinned--;
    }
  });
  if (!r.suspending || result === null) return result;
  let last = result as Frame;
  // The frame of an `await` has to stay on top.
  while ((r.reason === AWAIT ? last.link!.link : last.link) !== null) last = last.link!;
  last.link = continuation(last.link, enter, storage, store);
  return continuation(result, leave, storage, store, storage.getStore());
}

function enter(_: Via, storage: Store, store: unknown): unknown {
  storage.enterWith(store);
  return resumed();
}

function leave(via: Via, storage: Store, inner: unknown, outer: unknown): unknown {
  const task = r.task!;
  const again = (): void => (storage.enterWith(inner), hooks.capture!(task));
  // Another task may be the one that rolls this fragment back.
  hold({ undo: () => (task === running ? again() : (task.extras!.context as AsyncResource).runInAsyncScope(again)) });
  return enter(via, storage, outer);
}

/** Node tells nobody when a store is first used, so these methods are wrapped until one of them is called. */
function awaitFirstUse(methods: Record<string, Callable>, Resource: Resources): void {
  for (const name of ["run", "enterWith", "getStore"]) {
    const original = methods[name];
    const wrapper: Callable = function (...args) {
      const via = r.ame$;
      r.ame$ = 0;
      const { task } = r;
      const installed = methods[name];
      follow(Resource);
      // The table knows the original by its place.
      methods[name] = original;
      try {
        // Node's own methods call each other, and so does this file.
        if (via === 0) return Reflect.apply(original, this, args);
        return callees!.call(original, this, args, via, `AsyncLocalStorage#${name}`);
      } finally {
        methods[name] = installed;
        // This run of the task began without a context of its own.
        if (task !== null && name !== "getStore") hooks.capture!(task);
        void Promise.resolve().then(() => methods[name] === wrapper && (methods[name] = original));
      }
    };
    methods[name] = wrapper;
  }
}

export function followContexts(): void {
  // From version 24 Node loads the class on demand. Before that, a store in use marks each new resource.
  const loaded = process?.moduleLoadList?.some((name) => name.includes("async_local_storage"));
  const module = process?.getBuiltinModule?.("node:async_hooks");
  if (!module?.AsyncLocalStorage) return;
  const { AsyncLocalStorage, AsyncResource: Resource } = module;
  const marks = Object.getOwnPropertySymbols(new Resource("AME", { requireManualDestroy: true }));
  if (loaded || marks.some(({ description }) => description === "kResourceStore")) follow(Resource);
  else awaitFirstUse(AsyncLocalStorage.prototype as never, Resource);
}
