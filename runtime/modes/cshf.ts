// The implementation of section 3 of "Correctness of an STM Haskell Implementation" (Schmidt-Schauss, Sabel). It is
// `buffered`, but a commit locks what it read as well as what it wrote. So no fragment can take data private while a
// commit that found it shared is still being written back. Unprotected code, which the paper lacks, ignores the locks.
import { ALL } from "../memory/transaction.js";
import type { Attempt } from "../stepped/attempt.js";
import type { Mode } from "../stepped/mode.js";
import { DONE } from "../tasks/task.js";
import { buffered, waitForLocks } from "./buffered.js";

function hasCopy({ reads, writes }: Attempt, target: object, key: unknown): boolean {
  return key !== ALL && (reads.has(target, key) || writes.has(target, key));
}

/** A future has its value only after (writeEnd), so the end of a task is locked along with its last commit. */
function endsTask({ task }: Attempt, target: object): boolean {
  return task === target && (task.flags & DONE) !== 0;
}

export const cshf: Mode = {
  ...buffered,
  name: "cshf",

  // (readg) and (writeg) need the location unlocked. (readl) and (writel) do not.
  prepare(attempt, target, key) {
    buffered.prepare!(attempt, target, key);
    waitForLocks(
      attempt,
      (other) => endsTask(other, target) || (other.reads.has(target, key) && !hasCopy(attempt, target, key)),
    );
  },

  // (writeStart) takes all its locks in one step.
  commit(attempt) {
    const used = [attempt.reads, attempt.writes];
    waitForLocks(attempt, ({ reads, writes }) => used.some((set) => set.overlaps(reads) || set.overlaps(writes)));
    buffered.commit!(attempt);
  },
};
