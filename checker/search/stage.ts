// What all the runs of one program share: how it is loaded, and the names of its actors and places.
import type { Site } from "../../runtime/base/values.js";
import { monitor } from "../../runtime/tasks/monitor.js";
import { libraryOf } from "./events.js";
import { Places } from "./places.js";
import { DEFAULTS, type Program, type SearchOptions } from "./program.js";
import type { Omission } from "./result.js";
import { active } from "./run.js";

/** What the explorer needs of the place where it runs. */
export interface Surroundings {
  /** Gives a module that the program imports and that is neither in its code nor the runtime. */
  require?(specifier: string): unknown;
  /** Tells of each promise that the engine makes, until the function that it gives is called. */
  watchPromises?(made: (promise: object, parent: object | undefined) => void): () => void;
  /** The same for the start, or the end, of each microtask of a promise's. */
  watchJobs?(when: "onBefore" | "onAfter", listener: () => void): () => void;
  /** The calls that led to an error, innermost first. */
  sitesOf?(error: unknown): Site[];
  /** The text of a file that is not among the program's sources, if it is the program's own. */
  read?(file: string): string | undefined;
  /** Gives a function that runs others in the async context of the code that is running. */
  keepContext?(): (action: () => void) => void;
  /** Whether the code that is running is the program's. Absent if the program has the thread to itself. */
  owns?(): boolean;
  /** Knows the proxies of uncompiled code too. */
  isProxy?(object: object): boolean;
  /** Gives an error that a callback threw to the program's own handlers. False if it has none. */
  handles?(error: unknown): boolean;
  /** Puts back what a run has done to the process. */
  afresh?(): void;
  /** The code that the process would exit with. */
  exitCode?(): number;
  /** Settles once nothing real is under way. */
  dry?(): Promise<void>;
  /** Something real that the program has started, and that is still under way. */
  lingering?(): string | undefined;
}

export type Getters = Record<string, () => unknown>;

export interface Loader {
  /** The program runs on this thread's runtime, which the explorer then takes over. */
  readonly compiled: boolean;
  /** Leaves nothing of the last run in the runtime. */
  reset(): void;
  /** Runs the modules' top levels as far as they go without waiting. Gives a promise if they may wait. */
  load(exports: (getters: Getters) => void): unknown;
}

export class Stage {
  readonly places = new Places();
  readonly omissions = new Map<string, Omission>();
  /** What the program has used that the explorer made up, or put a bound on. */
  readonly inputs = new Set<"clock" | "random" | "interval">();
  /** The loops that have been given up. */
  readonly endless = new Set<Site>();
  /** The text of the files that reports may show. */
  readonly sources: Record<string, string>;
  readonly seed: number;
  readonly compiled: boolean;
  /** Some of the program's code is not compiled. */
  readonly plain: boolean;
  /** It can tell that a move was followed by no tick or microtask, so that no task needs to cut in before them. */
  readonly countsJobs: boolean;
  /** It follows a schedule, which may have been found under other options. */
  replaying = false;
  /** The schedule is in format v1: an `await` ends whenever its task next moves, and immediates have no order. */
  loose = false;
  /** The program's output and I/O are real, and it runs once. */
  live = false;
  /** Something else that watches, such as the recorder of a history. */
  readonly bystander = monitor;
  /** When to give up, on the real clock. */
  deadline = Infinity;
  runs = 0;
  steps = 0;
  stopWatchingJobs: (() => void) | undefined;
  private readonly lines = new Map<string, string[]>();

  constructor(
    readonly program: Program,
    readonly loader: Loader,
    readonly options: SearchOptions,
    readonly surroundings: Surroundings,
    /** Nothing is run between the steps of a fragment. */
    readonly serial = program.mode === "strong",
  ) {
    const uncompiled = Object.entries(program.uncompiled ?? {});
    this.sources = { ...program.sources, ...Object.fromEntries(uncompiled.filter(([file]) => !libraryOf(file))) };
    this.seed = options.seed ?? DEFAULTS.seed;
    this.compiled = loader.compiled;
    this.countsJobs = surroundings.watchJobs !== undefined && Object.keys(program.sources).length !== 0;
    this.plain = uncompiled.length !== 0;
    for (const { message, site } of program.unseen ?? []) this.omit("unsupported", message, site);
  }

  /** Until the time can make a difference, it is no part of a state. */
  get isClocked(): boolean {
    return this.inputs.has("clock") || this.options.maxLateness !== undefined;
  }

  omit(kind: Omission["kind"], message: string, site?: Site): void {
    this.omissions.set(`${message} ${site}`, site ? { kind, message, site } : { kind, message });
  }

  /** Plain JavaScript has no commit points, so its invariants are checked after each microtask. */
  checkAfterEachJob(): void {
    this.stopWatchingJobs ??= this.surroundings.watchJobs?.(
      "onAfter",
      () => active?.microtasks.running && active.model.check(),
    );
  }

  /** The program's own line that is nearest to where an error was made, or else a compiled library's. */
  siteOf(error: unknown): Site | undefined {
    const known = (this.surroundings.sitesOf?.(error) ?? []).filter((site) => {
      const file = site.replace(/:\d+:\d+$/, "");
      if (Object.hasOwn(this.sources, file)) return true;
      const text = this.surroundings.read?.(file);
      if (text !== undefined) this.sources[file] = text;
      return text !== undefined;
    });
    return known.find((site) => !libraryOf(site)) ?? known[0];
  }

  /** The same for the code that is running. It is slow. */
  here(): Site | undefined {
    const errors = Error as { stackTraceLimit?: number };
    const limit = errors.stackTraceLimit;
    errors.stackTraceLimit = 50;
    const error = new Error();
    errors.stackTraceLimit = limit;
    return this.siteOf(error);
  }

  linesOf(file: string): string[] {
    const { sources } = this;
    if (!this.lines.has(file))
      this.lines.set(file, Object.hasOwn(sources, file) ? sources[file].split(/\r\n|[\n\r\u2028\u2029]/) : []);
    return this.lines.get(file)!;
  }
}
