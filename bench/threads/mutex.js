// One lock on Atomics. Its word is 0 if free, 1 if held, and 2 if held with a thread asleep on it.
const SPINS = 100;

export function lock(word) {
  for (let spins = 0; spins < SPINS; spins++) if (Atomics.compareExchange(word, 0, 0, 1) === 0) return;
  while (Atomics.exchange(word, 0, 2) !== 0) Atomics.wait(word, 0, 2);
}

export function unlock(word) {
  if (Atomics.exchange(word, 0, 0) === 2) Atomics.notify(word, 0, 1);
}
