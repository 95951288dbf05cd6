// A pool's functions, and the local task that stands for a task on a worker.
import { isObject, type Site } from "../base/values.js";
import { defineBehaviour } from "../builtins/calls.js";
import { r, type Via } from "../memory/registers.js";
import type { Task } from "../std/primitives.js";
import { unprotect, wait } from "../tasks/control.js";
import { hold } from "../tasks/effects.js";
import { fork } from "../tasks/forks.js";
import { continuation, isContinuation, resumed, type Callable } from "../tasks/frames.js";
import type { Task as LocalTask } from "../tasks/task.js";
import { MAX_THREADS } from "./layout.js";

export interface PoolOptions {
  /** The default is one for each core. */
  threads?: number;
}

// Without the module's type, any name may be an export, with any arguments.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type AnyModule = Record<string, (...args: any[]) => any>;

/** Each exported function of the module. A call starts it as a task on some worker, with or without `async`. */
export type Pool<Module = AnyModule> = {
  readonly [Name in keyof Module]: Module[Name] extends (...args: infer A) => infer T
    ? (...args: A) => Task<Awaited<T>>
    : never;
};

/** What a bundler puts in the place of a module's URL. */
export interface BundledModule {
  name: string;
  /** The text of a worker that serves the module. */
  code?: string;
  /** The text is a function of `require` and `import.meta`, and not a module. */
  isFunction?: boolean;
  /** For the explorer: makes another instance of the module in this thread. */
  load?(): unknown;
}

/** The workers of one pool. */
export interface Crew {
  start(): void;
  /** Runs the current task's call, which has committed its start. Gives its result, or suspends. */
  run(via: Via, name: string, args: unknown[], site: Site): unknown;
  close(): void;
}

/** Each entry point fills this in. */
export const crews = {
  hire: null! as (module: URL | BundledModule, threads: number, site: Site) => Crew,
  cores: 1,
  onFunction: null as ((fn: Callable, crew: Crew) => void) | null,
};

const CREW = Symbol("crew");

/** Waits in unprotected code, where a cancellation leaves it to the worker's task to say how it ends. */
export function awaitWorker(via: Via, send: (task: LocalTask) => Promise<unknown>, site: Site): unknown {
  return continuation(unprotect(via, site), sendAndWait, send, site);
}

function sendAndWait(via: Via, send: (task: LocalTask) => Promise<unknown>, site: Site): unknown {
  resumed();
  return continuation(wait(send(r.task!), via, site), resumed);
}

/** Whether the current task is just starting, as `async fn(…)`. Its first frame names the function. */
function isStartOf(fn: Callable): boolean {
  const { frame } = r;
  return frame !== null && frame.link === null && isContinuation(frame) && frame.b === fn;
}

function standIn(crew: Crew, name: string, poolSite: Site): Callable {
  const fn = (...args: unknown[]): LocalTask => fork(fn, undefined, args, poolSite);
  Object.defineProperty(fn, "name", { value: name });
  defineBehaviour(fn, {
    call: (_, __, args, via, site) =>
      via !== 0 && isStartOf(fn) ? crew.run(via, name, args, site) : fork(fn, undefined, args, site),
  });
  crews.onFunction?.(fn, crew);
  return fn;
}

function locate(module: unknown): URL | BundledModule {
  if (module instanceof URL || (isObject(module) && ("code" in module || "load" in module))) return module as URL;
  if (typeof module === "string" && URL.canParse(module)) return new URL(module);
  throw new TypeError('The first argument of pool must be a URL, such as new URL("./work.ame", import.meta.url).');
}

function createPool(module: unknown, options: PoolOptions | undefined, site: Site): object {
  const { threads = Math.min(crews.cores, MAX_THREADS - 1) } = options ?? {};
  if (!Number.isInteger(threads) || threads < 1 || threads >= MAX_THREADS) {
    throw new RangeError(`A pool must have 1 to ${MAX_THREADS - 1} threads, not ${String(threads)}.`);
  }
  const crew = crews.hire(locate(module), threads, site);
  hold({ state: crew, commit: () => crew.start() });
  const functions = new Map<string, Callable>();
  // The module's exports are known only to the workers, so every name is taken for one.
  const exports = new Proxy(
    {},
    {
      get(target, name, receiver) {
        if (typeof name === "symbol" || name === "then" || name === "toJSON" || name in target)
          return Reflect.get(target, name, receiver);
        if (!functions.has(name)) functions.set(name, standIn(crew, name, site));
        return functions.get(name);
      },
    },
  );
  return Object.freeze(Object.create(exports, { [CREW]: { value: crew } }));
}

/** Starts workers that each load `module`, once this fragment commits. */
export function pool<Module = AnyModule>(module: URL | string, options?: PoolOptions): Pool<Module> {
  return createPool(module, options, "pool()") as Pool<Module>;
}
defineBehaviour(pool, {
  call: (_, __, [module, options], ___, site) => createPool(module, options as PoolOptions, site),
});

/** Stops a pool's workers once this fragment commits. Tasks that have not ended fail. */
export function close(workers: object): void {
  r.ame$ = 0;
  const crew = (workers as { [CREW]?: Crew } | undefined)?.[CREW];
  if (crew === undefined) throw new TypeError("The argument of close is not a pool.");
  hold({ state: crew, commit: () => crew.close() });
}
