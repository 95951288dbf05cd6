// Starting a thread, in Node and in a browser.
import type { BundledModule } from "./pool.js";
import type { Order, Reply, Setup } from "./protocol.js";

export interface Thread {
  post(message: Setup | Order): void;
  keepAlive(on: boolean): void;
  terminate(): void;
}

interface Listener {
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

/** Runs a bundled worker as if it were a part of the bundle at `url`. */
const BOOT = `const builtin = (name) => process.getBuiltinModule("node:" + name);
const { code, isFunction, name, url } = builtin("worker_threads").workerData;
const filename = url.startsWith("file:") ? builtin("url").fileURLToPath(url) : undefined;
const meta = { url, filename, dirname: filename && builtin("path").dirname(filename), main: false };
process.setSourceMapsEnabled?.(true);
if (!isFunction) import("data:text/javascript," + encodeURIComponent(code));
else (0, eval)(code + "\\n//# source" + "URL=" + url + "?" + encodeURIComponent(name))(builtin("module").createRequire(url), meta);`;

function startInNode(module: URL | BundledModule, listener: Listener): Thread {
  const { Worker } = nodeThreads!;
  const argv = process.argv.slice(2);
  // A bundler that makes CommonJS may leave `import.meta` empty.
  const url = import.meta.url || process.getBuiltinModule("node:url").pathToFileURL(process.argv[1]).href;
  const worker =
    module instanceof URL
      ? new Worker(new URL(UNBUNDLED_WORKER, url), { argv })
      : new Worker(new URL(`data:text/javascript,${encodeURIComponent(BOOT)}`), {
          argv,
          workerData: { ...module, url },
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

/** For a bundler that does not say where its output will run. An error here reaches `onerror`. */
const CALL_IN_BROWSER = `
((name) => { throw new Error('A worker in a browser cannot load "' + name + '".'); }, import.meta).catch(reportError);`;

function startInBrowser({ code, isFunction, name }: BundledModule, listener: Listener): Thread {
  const url = URL.createObjectURL(new Blob([code!, isFunction ? CALL_IN_BROWSER : ""], { type: "text/javascript" }));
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
