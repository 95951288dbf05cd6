import { createRequire, syncBuiltinESMExports } from "node:module";
import type { WorkerOptions } from "node:worker_threads";
import type { Options } from "../../integrations/options.js";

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
  threads.Worker = class Worker extends threads.Worker {
    constructor(file: string | URL, settings: WorkerOptions = {}) {
      super(file, { ...settings, execArgv: [...(settings.execArgv ?? []).filter((other) => other !== flag), flag] });
    }
  };
  syncBuiltinESMExports();
}
