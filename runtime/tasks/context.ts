// Gives each task its own `AsyncLocalStorage` stores. Nothing here runs until the program first uses a store.
import type { AsyncResource } from "node:async_hooks";
import { r } from "../memory/registers.js";
import type { Callable } from "./frames.js";
import { addHeritage, hooks } from "./hooks.js";
import { leaveQuickPath } from "./loop.js";
import { machine } from "./machine.js";
import { extras, type Task } from "./task.js";

type Resources = typeof AsyncResource;

const { process } = globalThis as { process?: NodeJS.Process & { moduleLoadList?: string[] } };

function follow(Resource: Resources): void {
  if (hooks.capture !== undefined) return;
  const here = (): AsyncResource => new Resource("AME", { requireManualDestroy: true });
  // A task that has none is older than every store.
  const empty = here();
  const capture = (task: Task): void => void (extras(task).context = here());
  const run = (task: Task): void => {
    machine.run(task);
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

/** Node tells nobody when a store is first used, so these methods are wrapped until one of them is called. */
function awaitFirstUse(methods: Record<string, Callable>, Resource: Resources): void {
  for (const name of ["run", "enterWith", "getStore"]) {
    const original = methods[name];
    const wrapper: Callable = function (...args) {
      r.ame$ = 0;
      const { task } = r;
      follow(Resource);
      try {
        return Reflect.apply(original, this, args);
      } finally {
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
