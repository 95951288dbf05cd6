import { host, type Host } from "../base/host.js";
import type { Site } from "../base/values.js";
import { read } from "../memory/reads.js";
import type { Waiter } from "../memory/waiter.js";
import { INTEREST, type Interest } from "../memory/waiters.js";
import { hold } from "../tasks/effects.js";
import { machine } from "../tasks/machine.js";
import { keepsAlive } from "../tasks/task.js";

/** Hosts fire a longer timer at once. */
const LONGEST = 2 ** 31 - 1;

export class Timer implements Interest {
  fired = false;
  #watchers = 0;
  #pending: (ReturnType<Host["setTimer"]> & { clear?(): void }) | null = null;

  constructor(ms: number, site: Site) {
    if (typeof ms !== "number" || Number.isNaN(ms)) throw new TypeError(`A delay must be a number, not ${String(ms)}.`);
    if (ms !== Infinity) hold({ site, state: [this, ms], commit: () => this.#start(ms) });
  }

  get expired(): boolean {
    read(this, "expired");
    read(this, INTEREST);
    return this.fired;
  }

  watch(waiter?: Waiter): void {
    if (keepsAlive(waiter) && this.#watchers++ === 0) this.#pending?.keepAlive(true);
  }

  unwatch(waiter?: Waiter): void {
    if (keepsAlive(waiter) && --this.#watchers === 0) this.#pending?.keepAlive(false);
  }

  /** Nobody will look at it again. */
  discard(): void {
    this.#pending?.keepAlive(false);
    this.#pending?.clear?.();
  }

  #start(ms: number): void {
    this.#pending = host.setTimer(
      () => (ms > LONGEST ? this.#start(ms - LONGEST) : this.fire()),
      Math.max(0, Math.min(ms, LONGEST)),
      this,
    );
    if (this.#watchers > 0) this.#pending.keepAlive(true);
  }

  protected fire(): void {
    this.#pending = null;
    this.fired = true;
    machine.announce(this, "expired");
  }
}
