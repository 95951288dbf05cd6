// The types of scope.ame.

/**
 * Commits, and runs `fn` as a task. Gives its result once all the tasks and async function calls beneath it have ended.
 * The first failure cancels the rest and is thrown. So does `signal`, or a cancellation of the caller.
 */
export function scope<T>(fn: () => T, options?: { signal?: AbortSignal }): Awaited<T>;

/** Runs each function as a scope, and ends as the first does. No other commits its last fragment. */
export function race<Fns extends (() => unknown)[]>(...fns: Fns): Awaited<ReturnType<Fns[number]>>;

/** Runs `fn` as a scope. After `ms` milliseconds it is cancelled, and an error named `TimeoutError` is thrown. */
export function withTimeout<T>(ms: number, fn: () => T): Awaited<T>;
