import { createRequire, syncBuiltinESMExports } from "node:module";
import type { Worker as NodeWorker, WorkerOptions } from "node:worker_threads";
import type { Options } from "../../integrations/options.js";

/** Node refuses a flag that belongs to the whole process, and which a worker has anyway. Only its error says which. */
function withoutProcessFlags(Worker: typeof NodeWorker, own: string): string[] {
  const flags = process.execArgv.filter((flag) => flag !== own);
  if (flags.length === 0) return flags;
  // The last flag makes sure that no worker starts.
  const unknown = "--ame-unknown";
  const isRefused = (group: string[]): boolean => {
    try {
      void new Worker("", { eval: true, execArgv: [...group, unknown] }).terminate();
      return true;
    } catch (error) {
      return !(error as Error).message.endsWith(`: ${unknown}`);
    }
  };
  // A flag with the value that follows it.
  const groups = flags.join("\0").split(/\0(?=-)/);
  return groups.map((group) => group.split("\0")).flatMap((group) => (isRefused(group) ? [] : group));
}

/** Makes workers and forks behave as if Node had been started with the loader, without the cost of starting it again. */
export function passLoaderToWorkers(options: Options): void {
  const preload = new URL("../../integrations/loader/preload.js", import.meta.url);
  preload.searchParams.set("options", JSON.stringify({ root: process.cwd(), ...options }));
  const flag = `--import=${preload.href}`;
  process.execArgv.push(flag);

  // A worker inherits the flags that Node was really started with, whatever `process.execArgv` says.
  const threads: { Worker: typeof import("node:worker_threads").Worker } = createRequire(import.meta.url)(
    "node:worker_threads",
  );
  const { Worker: Original } = threads;
  let inherited: string[] | undefined;
  const flagsForThreads = (): string[] => (inherited ??= withoutProcessFlags(Original, flag));
  threads.Worker = class Worker extends threads.Worker {
    constructor(file: string | URL, settings: WorkerOptions = {}) {
      const given = (settings.execArgv ?? flagsForThreads()).filter((other) => other !== flag);
      super(file, { ...settings, execArgv: [flag, ...given] });
    }
  };
  syncBuiltinESMExports();
}
