// The types of changes.ame.

/** Commits, waits until `read()` gives something other than it gives now, and gives that. */
export function changed<T>(read: () => T): T;

/** Calls `listener`, unprotected, after each commit that changes what `read()` gives, until the result is called. */
export function watch<T>(read: () => T, listener: (value: T) => unknown): () => void;
