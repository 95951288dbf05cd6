// Histories for the audit's tests. `random(n)` gives an integer below n.

export function seeded(seed) {
  return (bound) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * bound);
  };
}

/** A few overlapping transactions, whose reads give some value that has been written there, right or wrong. */
export function smallHistory(random) {
  const written = { x: [0], y: [0] };
  const scripts = Array.from({ length: 2 + random(5) }, (_, index) => {
    const accesses = Array.from({ length: 1 + random(2) }, () => (random(2) ? "read" : "write"));
    const ending = [["tryCommit", "commit"], ["tryCommit", "commit"], ["tryCommit", "abort"], ["tryCommit"], ["abort"]];
    return { tx: `T${index}`, ops: ["begin", ...accesses, ...ending[random(ending.length)]], writes: [] };
  });
  const events = [];
  const overlap = 2 + random(3);
  const dirty = random(4) === 0;
  while (scripts.length > 0) {
    const index = random(Math.min(overlap, scripts.length));
    const { tx, ops, writes } = scripts[index];
    const event = { tx, op: ops.shift() };
    if (event.op === "read" || event.op === "write") event.location = random(3) ? "x" : "y";
    if (event.op === "read") event.value = written[event.location].at(-1 - random(2)) ?? 0;
    if (event.op === "write") writes.push(Object.assign(event, { value: random(4) }));
    if (event.op === (dirty ? "write" : "tryCommit")) {
      for (const { location, value } of writes) written[location].push(value);
    }
    events.push(event);
    if (ops.length === 0) scripts.splice(index, 1);
  }
  return { initial: { x: 0, y: 0 }, events };
}

/** Transfers of 1 under a correct STM that validates at each read. Balances repeat, so values name no writer. */
export function bankHistory(random, { transfers, threads, accounts }) {
  const initial = Object.fromEntries(Array.from({ length: accounts }, (_, index) => [`a${index}`, 100]));
  const memory = { ...initial };
  const events = [];
  let started = 0;
  function* teller() {
    while (started < transfers) {
      const tx = `T${started++}`;
      const from = random(accounts);
      const seen = [];
      const isValid = () => seen.every(([location, value]) => memory[location] === value);
      yield events.push({ tx, op: "begin" });
      for (const location of [`a${from}`, `a${(from + 1 + random(accounts - 1)) % accounts}`]) {
        if (!isValid()) break;
        seen.push([location, memory[location]]);
        yield events.push({ tx, op: "read", location, value: memory[location] });
      }
      const writes = seen.map(([location, value], index) => [location, value + (index ? 1 : -1)]);
      for (const [location, value] of writes) yield events.push({ tx, op: "write", location, value });
      yield events.push({ tx, op: "tryCommit" });
      const commits = seen.length === 2 && isValid();
      if (commits) Object.assign(memory, Object.fromEntries(writes));
      yield;
      yield events.push({ tx, op: commits ? "commit" : "abort" });
    }
  }
  const running = Array.from({ length: threads }, teller);
  while (running.length > 0) {
    const index = random(running.length);
    if (running[index].next().done) running.splice(index, 1);
  }
  return { history: { initial, events }, memory };
}
