import { errorFrom, type AmeError } from "../base/errors.js";

export const THREAD_ERRORS = {
  "no-shared-memory": [
    "Threads need SharedArrayBuffer and Atomics.waitAsync, and this host lacks one of them.",
    "Serve the page with Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp.",
  ],
  "threads-unsupported": [
    "The pool at @ cannot run on Deno, whose workers cannot tell when they have nothing left to do.",
    "Run the program with Node or Bun, or in a browser.",
  ],
  "heap-full": [
    "The shared heap of % bytes has no room for % more.",
    "Call free() on the shared values that are no longer used, or ask for more with reserveHeap().",
  ],
  "heap-in-use": [
    "The size of the shared heap cannot change, since it is in use.",
    "Call reserveHeap() on the main thread, before making any shared value or pool.",
  ],
  "freed-value": [
    "This shared % has been freed, or its allocation was rolled back.",
    "Drop every reference to a value in the fragment that frees it.",
  ],
  "not-shared": [
    "% has to be a shared record or array, not %.",
    "Make it with struct() or sharedArray(): ordinary objects belong to one thread.",
  ],
  "shared-write-limit": ["A fragment can write at most % shared locations.", "Split the work with `yield`."],
  "shared-table-full": ["A program can share at most %.", "Make fewer, and use them again."],
  "cannot-send": [
    "Cannot send % to another thread: %",
    "Pass shared values, regions, and data that structuredClone accepts.",
  ],
  "no-such-export": ["% has no exported function named %.", "Export it from that module, or correct the name."],
  "worker-exited": [
    "The worker that ran % from @ stopped before the task ended: %.",
    "What its fragments had committed stays. The pool starts another worker for later tasks.",
  ],
  "pool-closed": ["The task % from @ cannot end, since its pool was closed.", "Join a pool's tasks before closing it."],
  "pool-in-worker": [
    "The pool at @ cannot be made in a worker.",
    "Make every pool on the main thread, in a module that the workers do not import.",
  ],
  "too-many-threads": ["At most % workers can run at once.", "Ask for fewer threads, or close() another pool."],
  "worker-not-bundled": [
    "The module % of the pool at @ is not in this bundle.",
    'Write new URL("./name.ame", import.meta.url), in an .ame file that imports ame-lang/threads.',
  ],
} satisfies Record<string, [cause: string, help: string]>;

export function threadError(code: keyof typeof THREAD_ERRORS, sites: string[], ...details: unknown[]): AmeError {
  return errorFrom(code, THREAD_ERRORS[code], sites, details.map(String));
}
