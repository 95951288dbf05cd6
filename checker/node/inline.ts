// Searches a function. It needs its closure, so it runs in the caller's thread, and whatever else runs there meanwhile
// is told from it by its async context.
import { AsyncLocalStorage, AsyncResource, createHook } from "node:async_hooks";
import { readFileSync } from "node:fs";
import { createRequire, syncBuiltinESMExports } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { types } from "node:util";
import { isCompiled } from "../../runtime/base/contract.js";
import { consoleTo } from "../../runtime/builtins/output.js";
import "../../runtime/lean/machine.js";
import { scheduler as tasks, useScheduler } from "../../runtime/tasks/loop.js";
import { explore, exploreOne, staged } from "../search/engine.js";
import { replace } from "../search/environment.js";
import { libraryOf } from "../search/events.js";
import { DEFAULTS, type Program, type SearchOptions } from "../search/program.js";
import type { ExploreResult } from "../search/result.js";
import { active } from "../search/run.js";
import { parseSchedule } from "../search/schedule.js";
import { Stage, type Loader } from "../search/stage.js";
import { scheduler, timerPromises, timers } from "../search/timeouts.js";
import { asking } from "../search/turns.js";
import { catchStrayErrors, containProcess, node, writeInRun } from "./surroundings.js";
import { endIfStuck, GRACE_SECONDS } from "./watchdog.js";
import { loadFetch, standInsFor, watchGlobals } from "./watched.js";

const require = createRequire(import.meta.url);
const INSTALLATION = fileURLToPath(new URL("../../", import.meta.url));
const MODULES = "fs fs/promises child_process crypto dgram dns dns/promises http https net os tls worker_threads zlib";

const inProgram = new AsyncLocalStorage<true>();
const owns = (): boolean => active !== null && inProgram.getStore() === true;
let queue: Promise<unknown> = Promise.resolve();
let fetchLoaded: Promise<void> | undefined;

function read(file: string): string | undefined {
  if (libraryOf(file) !== undefined || resolve(file).startsWith(INSTALLATION)) return undefined;
  try {
    return inProgram.exit(() => readFileSync(file, "utf8"));
  } catch {
    return undefined;
  }
}

/** The function has imported these already, so they are changed in place. */
function replaceModules(): (() => void)[] {
  const promises = require("node:timers/promises") as { scheduler: object };
  return [
    replace(require("node:timers"), timers, owns),
    replace(promises, timerPromises, owns),
    replace(promises.scheduler, scheduler, owns),
    replace(console, consoleTo(writeInRun, writeInRun, null), owns),
    ...[process.stdout, process.stderr].map((stream) => replace(stream, { write: writeInRun }, owns)),
    ...MODULES.split(" ").map((name) => replace(require(name), standInsFor(require(name), `node:${name}`), owns)),
  ];
}

/** Compiled code that is loaded already cannot be taken a step at a time. */
function watchTasks(): () => void {
  const before = tasks;
  useScheduler({
    ...before,
    add(task) {
      if (owns())
        active!.stage.omit("unsupported", "The function starts tasks of the dialect. Explore a file instead.");
      before.add(task);
    },
  });
  return () => useScheduler(before);
}

/** Whatever gets past the stand-ins, such as a `setTimeout` that a module has kept, still tells Node's hooks. */
function watchResources(): () => void {
  const hook = createHook({
    init(_, type, __, resource) {
      if (type === "PROMISE" || type === "TickObject" || resource instanceof AsyncResource || asking || !owns()) return;
      if (active!.stage.omissions.size !== 0) return;
      const message = `The function started real work (${type}), which was left out. Explore a file instead.`;
      active!.stage.omit("unsupported", message, active!.stage.here());
    },
  }).enable();
  return () => void hook.disable();
}

async function searchNow(body: () => unknown, options: SearchOptions, text?: string): Promise<ExploreResult> {
  const schedule = text === undefined ? undefined : parseSchedule(text);
  const program: Program = { mode: "strong", code: "", sources: {}, uncompiled: { "ame-lang/function": String(body) } };
  const loader: Loader = { compiled: false, reset() {}, load: () => body() };
  await (fetchLoaded ??= loadFetch());
  const seconds = (options.maxSeconds ?? DEFAULTS.maxSeconds) + GRACE_SECONDS;
  const callOff = endIfStuck(seconds, body.name || "the function that is being explored");
  const restorers = [
    callOff,
    ...replaceModules(),
    watchGlobals(owns),
    watchTasks(),
    watchResources(),
    catchStrayErrors(owns),
  ];
  const [contained, release] = containProcess(owns);
  // Node looks for source maps with the very functions that are watched.
  const sitesOf = (error: unknown): string[] => inProgram.exit(() => node.sitesOf!(error));
  const surroundings = { ...node, ...contained, owns, read, sitesOf };
  const stage = new Stage(program, loader, { ...options, seed: schedule?.seed ?? options.seed }, surroundings);
  syncBuiltinESMExports();
  try {
    return (await inProgram.run(true, () => staged(stage, schedule ? exploreOne(stage, schedule) : explore(stage))))!;
  } finally {
    for (const restore of [release, ...restorers.reverse()]) restore();
    syncBuiltinESMExports();
    inProgram.disable();
  }
}

/** Searches take turns, since each replaces the thread's timers. */
export function searchFunction(body: () => unknown, options: SearchOptions, schedule?: string): Promise<ExploreResult> {
  if (isCompiled(body)) {
    throw new TypeError("explore cannot take a function of an .ame file. Put it in a file of its own, and give that.");
  }
  if (types.isGeneratorFunction(body)) {
    throw new TypeError(
      "explore cannot take a generator, since a call of one runs nothing. Give it an async function.",
    );
  }
  if (owns()) throw new TypeError("explore cannot be called by a function that is being explored.");
  const result = queue.then(() => searchNow(body, options, schedule));
  queue = result.catch(() => {});
  return result;
}
