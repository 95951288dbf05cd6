/** Counts in a way that no rollback undoes, since this file is not compiled. */
export function tally(counter) {
  Atomics.add(counter, 0, 1);
}
