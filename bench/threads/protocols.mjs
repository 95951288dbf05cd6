// The two candidate protocols, bare, on the same transactions: NOrec (one versioned lock) and TL2 (a lock a word).
// node bench/threads/protocols.mjs norec|tl2 READS WRITES THREADS
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

const SIZE = 1 << 16;
const ACCESSES = 2e7;

function norec({ clock, data }, addresses, values, reads, writes) {
  const unchanged = (count) => {
    for (let at = 0; at < count; at++) if (data[addresses[at]] !== values[at]) return false;
    return true;
  };
  const stable = () => {
    for (;;) {
      const version = Atomics.load(clock, 0);
      if ((version & 1) === 0) return version;
    }
  };
  return () => {
    let version = stable();
    for (let at = 0; at < reads; at++) {
      values[at] = data[addresses[at]];
      while (Atomics.load(clock, 0) !== version) if (((version = stable()), !unchanged(at + 1))) return false;
    }
    if (writes === 0) return true;
    while (Atomics.compareExchange(clock, 0, version, version + 1) !== version) {
      if (((version = stable()), !unchanged(reads))) return false;
    }
    for (let at = 0; at < writes; at++) data[addresses[at]] = values[at] + 1;
    Atomics.store(clock, 0, version + 2);
    return true;
  };
}

function tl2({ clock, data, locks }, addresses, values, reads, writes) {
  const versions = new Int32Array(reads);
  return () => {
    const start = Atomics.load(clock, 0);
    for (let at = 0; at < reads; at++) {
      const version = (versions[at] = Atomics.load(locks, addresses[at]));
      values[at] = data[addresses[at]];
      if (version & 1 || version > start || Atomics.load(locks, addresses[at]) !== version) return false;
    }
    if (writes === 0) return true;
    let held = 0;
    while (held < writes && Atomics.compareExchange(locks, addresses[held], versions[held], 1) === versions[held])
      held++;
    const end = Atomics.add(clock, 0, 2) + 2;
    let valid = held === writes;
    for (let at = writes; valid && end !== start + 2 && at < reads; at++) {
      valid = Atomics.load(locks, addresses[at]) === versions[at];
    }
    for (let at = 0; at < held; at++) {
      if (valid) data[addresses[at]] = values[at] + 1;
      Atomics.store(locks, addresses[at], valid ? end : versions[at]);
    }
    return valid;
  };
}

if (isMainThread) {
  const [protocol] = process.argv.slice(2);
  const [reads, writes, threads] = process.argv.slice(3).map(Number);
  const shared = (Type, length) => new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
  const memory = { clock: shared(Int32Array, 32), data: shared(Float64Array, SIZE), locks: shared(Int32Array, SIZE) };
  const count = Math.floor(ACCESSES / (reads + 10) / threads);
  const start = (_, seed) =>
    new Worker(new URL(import.meta.url), { workerData: { protocol, memory, reads, writes, count, seed, threads } });
  const ended = (worker) => new Promise((resolve) => worker.once("message", resolve));
  const times = await Promise.all(Array.from({ length: threads }, start).map(ended));
  const size = memory.data.reduce((sum, value) => sum + value);
  console.log(
    JSON.stringify({ ns: (Math.max(...times) * 1e6) / count / threads, size, expected: count * threads * writes }),
  );
} else {
  const { protocol, memory, reads, writes, count, seed, threads } = workerData;
  const addresses = new Int32Array(reads);
  const attempt = { norec, tl2 }[protocol](memory, addresses, new Float64Array(reads), reads, writes);
  // The threads start together.
  Atomics.add(memory.clock, 16, 1);
  while (Atomics.load(memory.clock, 16) < threads);
  const start = performance.now();
  for (let done = 0, random = seed + 1; done < count; done++) {
    random = (random * 48271) % 2147483647;
    for (let at = 0; at < reads; at++) addresses[at] = (random + at * 4099) & (SIZE - 1);
    while (!attempt());
  }
  parentPort.postMessage(performance.now() - start);
}
