// Starting a thread, in Node and in a browser.
import type { BundledModule } from "./pool.js";
import type { Order, Reply, Setup } from "./protocol.js";

export interface Thread {
  post(message: Setup | Order): void;
  keepAlive(on: boolean): void;
  terminate(): void;
}

export interface Listener {
  reply(message: Reply): void;
  /** An error that the worker could not report itself. It may still be running. */
  failed(error: unknown): void;
  /** It runs no more code. */
  stopped(why: string): void;
}

/** Undefined in a browser. Asking for it this way leaves nothing for a bundler to resolve. */
export const nodeThreads = globalThis.process?.getBuiltinModule?.("node:worker_threads");

export function countCores(): number {
  return nodeThreads ? process.getBuiltinModule("node:os").availableParallelism() : navigator.hardwareConcurrency;
}

/** A variable, since bundlers would take a literal for a file to copy. */
const UNBUNDLED_WORKER = "./unbundled-worker.js";

/** Whether this file is on the disk beside the worker's, and not in a bundle. */
export function canLoadByUrl(): boolean {
  return nodeThreads !== undefined && /\/threads\/platform\.js$/.test(import.meta.url);
}

/** Node reads a module's source map only if that is switched on before the module is loaded. */
const BOOT = `process.setSourceMapsEnabled(true);
await import(process.getBuiltinModule("node:worker_threads").workerData.script);`;

function dataUrl(code: string): string {
  return `data:text/javascript;base64,${Buffer.from(code).toString("base64")}`;
}

function startInNode(module: URL | BundledModule, listener: Listener): Thread {
  const { Worker } = nodeThreads!;
  const argv = process.argv.slice(2);
  const worker =
    module instanceof URL
      ? new Worker(new URL(UNBUNDLED_WORKER, import.meta.url), { argv })
      : new Worker(new URL(dataUrl(BOOT)), {
          argv,
          workerData: { script: dataUrl(module.code!), url: import.meta.url },
        });
  worker.on("message", listener.reply);
  let failure: Error | null = null;
  worker.on("error", (error) => (failure = error));
  worker.on("exit", (code) => listener.stopped(failure?.message.replace(/\.$/, "") ?? `it exited with code ${code}`));
  return {
    post: (message) => worker.postMessage(message),
    keepAlive: (on) => (on ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

/** No event says that a Web Worker has stopped, and Chromium lets a busy one run on for two seconds. */
const TERMINATION = 10_000;

function startInBrowser({ code, name }: BundledModule, listener: Listener): Thread {
  const url = URL.createObjectURL(new Blob([code!], { type: "text/javascript" }));
  const worker = new Worker(url, { type: "module", name });
  const terminate = (): void => {
    worker.terminate();
    URL.revokeObjectURL(url);
    setTimeout(() => listener.stopped("it was terminated"), TERMINATION);
  };
  worker.onmessage = ({ data }) => listener.reply(data);
  worker.onerror = (event) => {
    event.preventDefault();
    listener.failed(new Error(event.message ?? `The worker for ${name} could not be started.`));
  };
  return { post: (message) => worker.postMessage(message), keepAlive() {}, terminate };
}

export function startThread(module: URL | BundledModule, listener: Listener): Thread {
  return nodeThreads ? startInNode(module, listener) : startInBrowser(module as BundledModule, listener);
}
