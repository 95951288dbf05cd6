/** What the runtime needs of its surroundings. The explorer replaces these with virtual ones. */
export interface Host {
  now(): number;
  /** Calls back once timers and I/O have had a turn. */
  later(callback: () => void): void;
  /** The timer does not keep the process alive until it is told to. The callback depends on nothing but `owner`. */
  setTimer(callback: () => void, ms: number, owner: object): { keepAlive(on: boolean): void; clear?(): void };
  /** Calls back when nothing is left that could wake a task. Browsers never know that. */
  onExhausted(callback: () => void): void;
  /** While it is set, the program's output goes here, formatted, and not to the console. */
  print: ((text: string, stream: "stdout" | "stderr") => void) | null;
  warn(text: string): void;
  /** Reports an error that no caller can catch. */
  fail(error: unknown): void;
  blockedForEver(report: string): void;
}

// Taken now, so that a test's fake timers do not stop the scheduler.
const { process, performance, setImmediate } = globalThis as Partial<typeof globalThis>;
const now = performance!.now.bind(performance);

/** Unlike `setTimeout`, a message is not delayed by browsers. */
function viaMessage(callback: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    callback();
  };
  port2.postMessage(null);
}

export const host: Host = {
  now,
  later: setImmediate ? (callback) => void setImmediate(callback) : viaMessage,
  setTimer(callback, ms) {
    const timer: Partial<NodeJS.Timeout> = setTimeout(callback, ms);
    timer.unref?.();
    return {
      keepAlive: (on) => void (on ? timer.ref?.() : timer.unref?.()),
      clear: () => clearTimeout(timer as never),
    };
  },
  onExhausted: (callback) => void process?.on?.("beforeExit", callback),
  print: null,
  warn: (text) => console.warn(text),
  fail: (error) => void Promise.reject(error),
  blockedForEver(report) {
    console.error(report);
    if (process) process.exitCode ||= 3;
  },
};
