// An AbortSignal wakes its readers, whoever aborts it.
import { host, type Host } from "../base/host.js";
import { inFragment, touch } from "../memory/log.js";
import { ALL } from "../memory/transaction.js";
import type { Waiter, Waiting } from "../memory/waiter.js";
import { INTEREST, type Interest } from "../memory/waiters.js";
import { machine } from "../tasks/machine.js";
import { keepsAlive } from "../tasks/task.js";

const { AbortSignal: Signal } = globalThis as Partial<typeof globalThis>;
const watched = new WeakSet<object>();

export function isSignal(value: unknown): value is AbortSignal {
  // The class's prototype is no signal, and a subclass cannot be made.
  return !!Signal && typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Signal.prototype;
}

/** True if it was not watched before. */
export function watchSignal(signal: AbortSignal): boolean {
  if (watched.has(signal)) return false;
  watched.add(signal);
  const wake = (): void => (inFragment() ? touch(signal, ALL) : machine.announce(signal, ALL));
  if (!signal.aborted) signal.addEventListener("abort", wake, { once: true });
  return true;
}

/** The host's timer behind `AbortSignal.timeout` does not keep the process alive, but a task that waits for it must. */
class Deadline implements Interest {
  private watchers = 0;
  private timer: ReturnType<Host["setTimer"]> | null = null;

  constructor(
    readonly due: number,
    /** Node lets a signal be collected while only `AbortSignal.any` refers to it, and then never aborts it. */
    readonly signal: object,
  ) {}

  watch(waiter: Waiter): void {
    if (!keepsAlive(waiter)) return;
    // The host's own timer comes first.
    this.timer ??= host.setTimer(() => {}, Math.min(Math.max(0, this.due - host.now()) + 5, 2 ** 31 - 1), this);
    if (this.watchers++ === 0) this.timer.keepAlive(true);
  }

  unwatch(waiter: Waiter): void {
    if (keepsAlive(waiter) && --this.watchers === 0) this.timer!.keepAlive(false);
  }
}

/** Null until a program makes a signal that times out. */
export let deadlines: WeakMap<object, Deadline> | null = null;

export function abortsAfter(signal: object, ms: number): void {
  (deadlines ??= new WeakMap()).set(signal, new Deadline(host.now() + ms, signal));
}

export function abortsWith(signal: object, sources: object[]): void {
  const first = sources.flatMap((source) => deadlines?.get(source) ?? []).sort((a, b) => a.due - b.due)[0];
  if (first) deadlines!.set(signal, first);
}

/** Adds the deadline of each signal that a waiter has read to its reads. */
export function readDeadlines(waiting: Waiting): void {
  const { reads, length } = waiting;
  for (let at = 0; at < length; at += 2) {
    const deadline = deadlines!.get(reads[at] as object);
    if (!deadline || (reads[at] as AbortSignal).aborted) continue;
    reads[waiting.length++] = deadline;
    reads[waiting.length++] = INTEREST;
  }
}
