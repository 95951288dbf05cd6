// Many tasks that wait, time out, fail and are cancelled at random must keep a few simple invariants.
import { everywhere, prints } from "./support.js";

const program = (seed) => `
  import { Channel, Semaphore, sleep, timer } from "ame-lang/std";
  const accounts = [10, 10, 10], permits = new Semaphore(2), channel = new Channel(2);
  let put = 0, taken = 0, running = 0;
  const after = (random) => (random * 75 + 74) % 65537;

  function step(random) {
    const from = random % 3, to = (random >> 2) % 3, limit = timer(random % 2);
    yield;
    const transfer = () => { accounts[to] += 7; blockUntil(accounts[from] >= 7); accounts[from] -= 7; };
    switch ((random >> 4) % 7) {
      case 0: atomic { transfer(); } orElse { blockUntil(limit.expired); } break;
      case 1: atomic { put++; channel.put(1); } orElse { taken += channel.take(); } break;
      case 2: permits.acquire(); try { sleep(0); } finally { permits.release(); } break;
      case 3: try { atomic { accounts[to]++; async { accounts[to]++; } throw new Error(); } } catch {} break;
      case 4: unprotected { await 0; atomic { transfer(); } orElse { blockUntil(limit.expired); } } break;
      case 5: atomic { (async () => { accounts[from]++; await 0; accounts[to]++; })(); blockUntil(false); } orElse {} break;
      case 6: (async { atomic { taken += channel.take(); } orElse {} }).join();
    }
  }
  function plain(random) { running++; try { for (let i = 0; i < 10; i++) step((random = after(random))); } finally { running--; } }
  async function promised(random) { running++; try { await 0; plain(random); } finally { running--; } }

  const tasks = [];
  let random = ${seed};
  for (let i = 0; i < 12; i++) tasks.push(i % 2 ? async plain((random = after(random) + i)) : async promised((random = after(random) + i)));
  for (let i = 0; i < 6; i++) {
    random = after(random);
    if (random % 3 === 0) sleep(1); else for (let n = random % 5; n >= 0; n--) yield;
    tasks[random % 12].cancel();
  }
  const ends = new Set(["done", "AbortError"]);
  for (const task of tasks) try { task.join(); } catch (error) { ends.add(error.name); }
  console.log(accounts[0] + accounts[1] + accounts[2], put - taken - channel.size, permits.available, running, ends.size);`;

for (const seed of [1, 2, 3, 4]) {
  prints(`random work ${seed} conserves money, items and permits`, program(seed), ["30 0 2 0 2"], {
    under: everywhere(),
  });
}

prints(
  "an async function that blocks at its start, in a fragment that this puts in conflict, rejects no promise",
  `let count = 0, open = false;
  const entries = [];
  async function enter() { count++; blockUntil(open); }
  function worker(index) { count++; count++; entries[index] = enter(); }
  for (const task of [async worker(0), async worker(1)]) task.join();
  open = true;
  await Promise.all(entries);
  console.log(count);`,
  ["6"],
  { under: Array.from({ length: 12 }, (_, seed) => ({ mode: "optimistic", seed })) },
);
