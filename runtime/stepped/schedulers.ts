import { useScheduler, type Scheduler } from "../tasks/loop.js";
import type { Task } from "../tasks/task.js";

/** A small seeded generator of numbers in [0, 1). */
export function seededRandom(seed: number): () => number {
  let state = (seed ^ Math.floor(seed / 2 ** 32)) | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** A task that goes on from an `await` keeps its place among the microtasks, unless it takes more steps than this. */
const WHOLE_STEPS = 1 << 16;

/** Switches at random, and the same way for the same seed. */
export function useSeed(seed: number): void {
  const random = seededRandom(seed);
  const ready: Task[] = [];
  let whole = 0;
  const scheduler: Scheduler = {
    add: (task) => void ready.push(task),
    resume() {
      whole = WHOLE_STEPS;
      return false;
    },
    take() {
      whole = 0;
      if (ready.length === 0) return null;
      const at = Math.floor(random() * ready.length);
      const task = ready[at];
      ready[at] = ready[ready.length - 1];
      ready.pop();
      return task;
    },
    ready: () => ready,
    preempts: () => --whole < 0 && random() < 0.5,
    eager: false,
    manual: false,
  };
  useScheduler(scheduler);
}
