// A function is searched in its caller's thread, where nothing can interrupt a loop, not even a test runner's timeout.
import { url as debuggerUrl } from "node:inspector";
import { Worker } from "node:worker_threads";

/** How long after its time is up a search is taken to be stuck in code that the explorer cannot interrupt. */
export const GRACE_SECONDS = 20;

export function patience(seconds: number): number {
  return Math.min(seconds * 1000, 2 ** 31 - 1);
}

const WATCH = `let timer;
require("node:worker_threads").parentPort.on("message", ([ms, message]) => {
  clearTimeout(timer);
  if (ms) timer = setTimeout(() => (require("node:fs").writeSync(2, message), process.kill(process.pid, "SIGKILL")), ms);
});`;

let watcher: Worker | undefined;

/** Ends the process with a message, unless the function that it gives is called in time. */
export function endIfStuck(seconds: number, name: string): () => void {
  // It may be stopped at a breakpoint.
  if (debuggerUrl() !== undefined) return () => {};
  (watcher ??= new Worker(WATCH, { eval: true, execArgv: [] })).unref();
  const message = `ame: ${name} is stuck in a loop that never lets the event loop turn, so this process is ended. Bound the loop, or put it in an .ame file and explore that.\n`;
  watcher.postMessage([patience(seconds), message]);
  return () => watcher!.postMessage([0]);
}
