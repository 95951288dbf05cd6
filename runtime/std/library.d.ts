// The types of library.ame.

/** Commits, and goes on after `ms` milliseconds. */
export function sleep(ms: number): void;

/** A first-in, first-out queue between tasks. */
export class Channel<T = unknown> {
  /** `put` blocks while the channel holds `capacity` values. The default is no bound. */
  constructor(capacity?: number);
  get size(): number;
  get closed(): boolean;
  /** Throws if the channel is closed. */
  put(value: T): void;
  /** Blocks while the channel is empty. Throws if it is empty and closed. */
  take(): T;
  close(): void;
}

export class Semaphore {
  constructor(permits?: number);
  get available(): number;
  /** Blocks until there are `count` permits, and takes them. */
  acquire(count?: number): void;
  release(count?: number): void;
  /** Calls `fn` with a permit, which comes back however `fn` ends. A promise that `fn` gives is awaited. */
  use<T>(fn: () => T): Awaited<T>;
}
