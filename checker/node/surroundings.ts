// What the explorer gets from Node.
import { AsyncLocalStorage, AsyncResource } from "node:async_hooks";
import { createRequire, isBuiltin } from "node:module";
import { isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { types } from "node:util";
import { promiseHooks } from "node:v8";
import { displayPath } from "../../compiler/base/host.js";
import { failRun, printInRun } from "../search/engine.js";
import { WATCHED, type Program } from "../search/program.js";
import { active } from "../search/run.js";
import type { Surroundings } from "../search/stage.js";
import { scheduler, timerPromises, timers } from "../search/timeouts.js";
import { watchedModule } from "./watched.js";

const require = createRequire(import.meta.url);
const FRAME = /^\s+at (?:.*? \(|async )?(.+?)(:\d+:\d+)\)?$/gm;

const MAIN_THREAD = { isMainThread: true, parentPort: null, workerData: null, threadId: 0 };

function builtIn(name: string): object {
  if (name === "node:timers/promises") return { ...timerPromises, scheduler };
  // The search has a thread of its own, but the program is the main one.
  if (name === "node:worker_threads") return { ...require(name), ...MAIN_THREAD } as object;
  if (name !== "node:timers") return require(name) as object;
  return { ...require(name), ...timers, promises: builtIn("node:timers/promises") } as object;
}

/** A module whose name is computed, or one that is not installed. Which file asks is not known, so the entry stands in. */
function loadUnbundled(specifier: string): unknown {
  const path = specifier.startsWith("file:") ? fileURLToPath(specifier) : specifier;
  const load = createRequire(resolve(process.argv[1] ?? "-"));
  const message = `"${specifier}" was loaded as the program ran, so it keeps its state from run to run. Import it by a fixed name.`;
  const omit = (): void => active?.stage.omit("unsupported", message);
  if (path.startsWith(".")) omit();
  const file = load.resolve(path);
  omit();
  return load(file);
}

export const node: Surroundings = {
  require(specifier) {
    const name = `node:${specifier.replace(WATCHED, "").replace(/^node:/, "")}`;
    if (specifier.startsWith(WATCHED)) return watchedModule(builtIn(name), name);
    if (isBuiltin(specifier)) return builtIn(name);
    return loadUnbundled(specifier);
  },
  watchPromises: (made) => promiseHooks.onInit(made) as () => void,
  watchJobs: (when, listener) => promiseHooks[when](listener) as () => void,
  sitesOf(error) {
    return [...(error instanceof Error ? String(error.stack) : "").matchAll(FRAME)].flatMap(([, name, place]) => {
      const file = name.startsWith("file:") ? fileURLToPath(name) : name;
      return isAbsolute(file) ? [displayPath(file) + place] : [];
    });
  },
  isProxy: types.isProxy,
  handles: (error) => handOver?.(error, STRAY[1]) ?? false,
  keepContext() {
    const context = new AsyncResource("Timeout", { requireManualDestroy: true });
    return (action) => context.runInAsyncScope(action);
  },
};

const STRAY = ["unhandledRejection", "uncaughtException"];
/** Calls the program's own listeners for uncaught errors, if it has any. */
let handOver: ((error: unknown, origin: string) => boolean) | null = null;

/**
 * Makes an error that nothing catches end the run, and not the thread, unless the program has a handler of its own. Gives
 * a function that stops that. With `owns`, the handlers that are there already get only what is not the program's.
 */
export function catchStrayErrors(owns?: () => boolean): () => void {
  const emitter: NodeJS.EventEmitter = process;
  const others = STRAY.map((event) => (owns ? emitter.rawListeners(event) : []) as ((...args: unknown[]) => void)[]);
  const handlers = STRAY.map((event, at) => (...args: unknown[]): void => {
    if (at === 0 && owns?.() === false) {
      if (others[at].length === 0) throw args[0];
      return others[at].forEach((other) => other(...args));
    }
    if (emitter.listenerCount(event) > 1) return;
    if (!handOver!(args[0], event)) failRun(args[0]);
  });
  handOver = (error, origin) => {
    const theirs = emitter.rawListeners(STRAY[1]).filter((listener) => listener !== handlers[1]);
    for (const listener of theirs) listener.call(process, error, origin);
    return theirs.length !== 0;
  };
  STRAY.forEach((event, at) => {
    for (const other of others[at]) emitter.off(event, other);
    emitter.prependListener(event, handlers[at]);
  });
  return () => {
    handOver = null;
    STRAY.forEach((event, at) => {
      emitter.off(event, handlers[at]);
      for (const other of others[at]) emitter.on(event, other);
    });
  };
}

/** Keeps what a run does to `process` within that run. Gives what the explorer needs for it, and a function that stops it. */
export function containProcess(owns?: () => boolean): [Surroundings, release: () => void] {
  const emitter: NodeJS.EventEmitter = process;
  const added: [string | symbol, () => void][] = [];
  const { exit, exitCode } = process;
  const note = (event: string | symbol, listener: () => void): void => {
    if (active === null || owns?.() === false) return;
    added.push([event, listener]);
    if (event === "beforeExit" || event === "exit") {
      active.stage.omit("unsupported", `Listeners for the process's "${event}" were not called.`, active.stage.here());
    }
  };
  const afresh = (): void => {
    for (const [event, listener] of added.splice(0)) emitter.off(event, listener);
    if (process.exitCode !== undefined) process.exitCode = undefined;
  };
  emitter.on("newListener", note);
  process.exit = (code) =>
    active === null || owns?.() === false
      ? exit.call(process, code)
      : active.stop({ kind: "exit", code: Number(code ?? process.exitCode ?? 0) });
  const release = (): void => {
    afresh();
    emitter.off("newListener", note);
    Object.assign(process, { exit, exitCode });
  };
  return [{ afresh, exitCode: () => Number(process.exitCode ?? 0) }, release];
}

/** Stands in for the `write` of standard output and of standard error. */
export function writeInRun(chunk: unknown, ...rest: unknown[]): boolean {
  printInRun(chunk instanceof Uint8Array ? Buffer.from(chunk).toString() : String(chunk));
  const written = rest.at(-1);
  if (typeof written === "function") process.nextTick(written);
  return true;
}

/** The runtime changes its ways at the first use of a store, which would make the first run unlike the others. */
export async function useStoreFirst({ code }: Program): Promise<void> {
  if (!code.includes("AsyncLocalStorage")) return;
  new AsyncLocalStorage().getStore();
  for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
}
