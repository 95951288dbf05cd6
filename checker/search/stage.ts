// What all the runs of one program share: its code, linked to the runtime, and the names of its actors and places.
import type { Site } from "../../runtime/base/values.js";
import { forgetCallees } from "../../runtime/builtins/calls.js";
import { r } from "../../runtime/memory/registers.js";
import { OUTSIDE } from "../../runtime/memory/transaction.js";
import { forgetExports } from "../../runtime/memory/variables.js";
import { unpark } from "../../runtime/memory/waiters.js";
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
import { leaveTasks, schedule } from "../../runtime/tasks/loop.js";
import { settings } from "../../runtime/tasks/machine.js";
import { main, type ModuleOptions } from "../../runtime/tasks/modules.js";
import { monitor } from "../../runtime/tasks/monitor.js";
import type { Task } from "../../runtime/tasks/task.js";
import { initialize, initialized } from "./declarations.js";
import { Places } from "./places.js";
import type { Program } from "./program.js";
import type { Omission } from "./result.js";
import { active } from "./run.js";
import * as inspect from "../../runtime/entries/inspect.js";
import * as std from "../../runtime/entries/std.js";
import * as stepped from "../../runtime/entries/stepped.js";
import * as threads from "../../runtime/threads/explored.js";

/** What the explorer needs of the place where it runs. */
export interface Surroundings {
  /** Gives a module that the program imports and that is neither in its code nor the runtime. */
  require?(specifier: string): unknown;
  /** Tells of each promise that the engine makes, until the function that it gives is called. */
  watchPromises?(made: (promise: object, parent: object | undefined) => void): () => void;
  /** Where in the source an error was made. */
  siteOf?(error: unknown): Site | undefined;
}

export type Getters = Record<string, () => unknown>;

export const entry = { task: null as Task | null };

/** The entry module's failure is an outcome, so it needs no promise. */
function exploredMain(body: Callable, site: Site, options: ModuleOptions): Promise<unknown> | undefined {
  if (!options.entry) return main(body, site, options);
  settings.strict ||= options.strict === true;
  const task = (entry.task = newTask(body, undefined, [], site));
  entryTasks.add(task);
  schedule(task);
  return undefined;
}

function exploredAsync(body: Callable, site: Site): unknown {
  active?.observer.promises.entered();
  return stepped.async(body, site);
}

const runtime = { ...stepped, main: exploredMain, async: exploredAsync, initialize, initialized };
const OWN: Record<string, unknown> = {
  "ame-lang/runtime/inspect": inspect,
  "ame-lang/runtime/std": std,
  "ame-lang/std": std,
  "ame-lang/threads": threads,
};

export class Stage {
  readonly places = new Places();
  readonly omissions = new Map<string, Omission>();
  /** What the program has used that the explorer made up. */
  readonly inputs = new Set<"clock" | "random">();
  /** Uncompiled code in the program may make promises as it loads. */
  readonly usesPromises: boolean;
  /** The program's output and I/O are real, and it runs once. */
  live = false;
  /** Something else that watches, such as the recorder of a history. */
  readonly bystander = monitor;
  /** When to give up, on the real clock. */
  deadline = Infinity;
  runs = 0;
  steps = 0;
  private readonly body: Callable;
  private readonly lines = new Map<string, string[]>();
  private readonly modules = new Map<string, unknown>();

  constructor(
    readonly program: Program,
    readonly seed: number,
    readonly surroundings: Surroundings,
    /** Nothing is run between the steps of a fragment. */
    readonly serial = program.mode === "strong",
  ) {
    this.body = (0, eval)(program.code) as Callable;
    this.usesPromises =
      /\basync\s*(?:function|\*|\w*\s*(?:\(|=>))|\b(?:Promise|queueMicrotask|nextTick)[.(]|\.then\(/.test(program.code);
    addGlobals();
    addLasting(std, 3);
    addLasting(INTERNALS, 4);
  }

  omit(kind: Omission["kind"], message: string, site?: Site): void {
    this.omissions.set(`${message} ${site}`, site ? { kind, message, site } : { kind, message });
  }

  siteOf(error: unknown): Site | undefined {
    return this.surroundings.siteOf?.(error);
  }

  linesOf(file: string): string[] {
    const { sources } = this.program;
    if (!this.lines.has(file))
      this.lines.set(file, Object.hasOwn(sources, file) ? sources[file].split(/\r\n|[\n\r\u2028\u2029]/) : []);
    return this.lines.get(file)!;
  }

  /** Runs the modules' top levels as far as they go without waiting. */
  instantiate(exports: (getters: Getters) => void): unknown {
    this.reset();
    this.runs++;
    return this.body(this.import, exports, this.require);
  }

  /** Leaves nothing of the last run in the runtime. */
  reset(): void {
    const mode = MODES[this.program.mode];
    settings.mode = null;
    useMode(mode);
    Object.assign(settings, { mode: mode.name, checked: true, strict: false });
    world.mode = mode;
    world.running.length = world.writing.length = world.lockWaiters.length = overwrites.length = 0;
    world.current = world.lock = turn.stuck = entry.task = null;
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
  }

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
