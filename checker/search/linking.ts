// Links a program's code to the runtime, and loads it afresh for each run.
import { host } from "../../runtime/base/host.js";
import type { Site } from "../../runtime/base/values.js";
import { forgetCallees } from "../../runtime/builtins/calls.js";
import * as inspect from "../../runtime/entries/inspect.js";
import * as std from "../../runtime/entries/std.js";
import * as stepped from "../../runtime/entries/stepped.js";
import { r } from "../../runtime/memory/registers.js";
import { OUTSIDE } from "../../runtime/memory/transaction.js";
import { forgetExports } from "../../runtime/memory/variables.js";
import { unpark } from "../../runtime/memory/waiters.js";
import * as model from "../../runtime/model/index.js";
import { MODES } from "../../runtime/modes/index.js";
import { overwrites } from "../../runtime/modes/optimistic.js";
import { INTERNALS } from "../../runtime/std/internals.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { addGlobals, addLasting } from "../../runtime/stepped/intrinsics.js";
import { useMode } from "../../runtime/stepped/machine.js";
import { committed, midStep } from "../../runtime/stepped/run.js";
import { turn } from "../../runtime/stepped/turns.js";
import { world } from "../../runtime/stepped/world.js";
import { entryTasks, failures, parkedTasks, stuckInAwait } from "../../runtime/tasks/exit.js";
import { newTask } from "../../runtime/tasks/forks.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import { leaveTasks } from "../../runtime/tasks/loop.js";
import { settings } from "../../runtime/tasks/machine.js";
import { main, type ModuleOptions } from "../../runtime/tasks/modules.js";
import { Task } from "../../runtime/tasks/task.js";
import * as threads from "../../runtime/threads/explored.js";
import { initialize, initialized } from "./declarations.js";
import { WATCHED, type Program } from "./program.js";
import { active } from "./run.js";
import type { Getters, Loader, Surroundings } from "./stage.js";

/** The entry module's failure is an outcome, so it needs no promise. */
function exploredMain(body: Callable, site: Site, options: ModuleOptions): Promise<unknown> | undefined {
  if (!options.entry) return main(body, site, options);
  settings.strict ||= options.strict === true;
  const task = newTask(body, undefined, [], site);
  entryTasks.add(task);
  active!.startMain(task);
  return undefined;
}

function exploredAsync(body: Callable, site: Site): unknown {
  active?.observer.promises.entered();
  return stepped.async(body, site);
}

function resolve(specifier: string): string {
  active?.stage.omit(
    "unsupported",
    `The path of "${specifier}" was not looked up, since the program is searched as one bundle.`,
    active.stage.here(),
  );
  return specifier;
}

const runtime = { ...stepped, main: exploredMain, async: exploredAsync, initialize, initialized };
const OWN: Record<string, unknown> = {
  "ame-lang/runtime/inspect": inspect,
  "ame-lang/runtime/std": std,
  "ame-lang/std": std,
  "ame-lang/model": model,
  "ame-lang/threads": threads,
};

// A channel's counts of what was put and taken only ever grow, so with them a producer and a consumer would be no cycle.
exposed.classes.get(std.Channel)!.essence = ([first, last, put, taken, ...rest]) => [
  first,
  last,
  Number(put) - Number(taken),
  ...rest,
];

export class Linked implements Loader {
  readonly compiled = true;
  private readonly body: Callable;
  private readonly modules = new Map<string, unknown>();
  private readonly reading = new Map<string, Promise<unknown>>();

  constructor(
    private readonly program: Program,
    private readonly surroundings: Surroundings,
  ) {
    this.body = (0, eval)(program.code) as Callable;
    // For plain code's `process.getBuiltinModule`, `import()` and `import.meta.resolve`.
    Object.assign(this.require, { watched: (name: string) => this.require(WATCHED + name), read: this.read, resolve });
    addGlobals();
    addLasting(std, 3);
    addLasting([Task, ...INTERNALS], 4);
  }

  load(exports: (getters: Getters) => void): unknown {
    return this.body(this.import, exports, this.require);
  }

  reset(): void {
    const mode = MODES[this.program.mode];
    settings.mode = null;
    useMode(mode);
    Object.assign(settings, { mode: mode.name, checked: true, strict: false });
    world.mode = mode;
    world.running.length = world.writing.length = world.lockWaiters.length = overwrites.length = 0;
    world.current = world.lock = turn.stuck = null;
    parkedTasks().forEach(unpark);
    for (const set of [world.watchers, midStep, committed, entryTasks, failures, stuckInAwait]) {
      if (set.size !== 0) set.clear();
    }
    r.tx = OUTSIDE;
    r.site = "";
    r.aborting = r.suspending = world.quiet = turn.granted = false;
    r.pinned = r.ame$ = turn.freeSteps = turn.freeTurns = 0;
    leaveTasks();
    forgetExports();
    forgetCallees();
    exposed.modules = [];
    this.reading.clear();
    // The console's counters and groups go with this function.
    if (host.print !== null) host.print = (text) => active?.print(text);
  }

  /** Settles when Node would have read a module's file. */
  private readonly read = (file: string): Promise<unknown> => {
    const run = active!;
    run.observer.touchHidden([]);
    if (!this.reading.has(file))
      this.reading.set(file, run.stage.loose ? Promise.resolve() : run.model.later(null, ""));
    return this.reading.get(file)!;
  };

  private readonly import = (specifier: string, name?: string): unknown => {
    const module = this.require(specifier) as Record<string, unknown>;
    if (name === undefined) return module;
    if (name in module) return module[name];
    if (name === "default" && !specifier.startsWith("ame-lang/")) return module;
    throw new SyntaxError(`The module "${specifier}" has no export named "${name}"`);
  };

  private readonly require = (specifier: string): unknown => {
    let module = this.modules.get(specifier);
    if (module !== undefined) return module;
    module =
      OWN[specifier] ?? (specifier.startsWith("ame-lang/runtime/") ? runtime : this.surroundings.require?.(specifier));
    if (module === undefined) throw new Error(`Cannot import "${specifier}" here.`);
    addLasting(module, 3);
    this.modules.set(specifier, module);
    return module;
  };
}
