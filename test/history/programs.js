// Separated programs whose histories are recorded.

export const PROGRAMS = {
  "accounts, with alternatives and exceptions": `
    class Account {
      #balance = 10;
      get balance() { return this.#balance; }
      add(amount) { this.#balance += amount; }
    }
    const accounts = [new Account(), new Account(), new Account()];
    let refused = 0, lastShortfall = 0, progress = 0;
    function teller(id) {
      for (let turn = 0; turn < 12; turn++) {
        const from = accounts[(id + turn) % 3], to = accounts[(id * turn + 1) % 3], amount = turn + id;
        try {
          atomic {
            to.add(amount);
            from.add(-amount);
            blockUntil(from.balance >= 0);
          } orElse {
            refused++;
            const error = new Error("short");
            error.by = amount - from.balance;
            if (turn % 2) throw error;
          }
        } catch (error) {
          lastShortfall = error.by;
        }
        unprotected { progress++; }
      }
    }
    for (let id = 0; id < 4; id++) async teller(id);`,

  "built-in collections": `
    const list = [3, 1], map = new Map(), set = new Set(), record = {}, bytes = new Uint8Array(4), date = new Date(0);
    const pair = new Uint8Array(2), view = new DataView(pair.buffer);
    let sum = 0;
    const jobs = [
      (n) => list.push(n),
      () => list.shift(),
      () => list.sort(),
      (n) => list.splice(1, 1, n, n),
      (n) => (list.length = n % 4),
      () => (sum = list[0] + list.length + list.indexOf(2)),
      (n) => map.set(n % 3, n),
      (n) => (n % 4 ? map.delete(n % 3) : map.clear()),
      () => { for (const [key, value] of map) sum += key + value + map.size; },
      (n) => (set.has(n % 2) ? set.delete(n % 2) : set.add(n % 2)),
      (n) => (n % 2 ? (record["k" + (n % 3)] = n) : delete record["k" + (n % 3)]),
      () => (sum = JSON.stringify(record).length + (record.k1 ?? 0)),
      (n) => (n % 2 ? bytes.fill(n, 1, 3) : bytes[n % 4]++),
      (n) => ((pair[0] = n), view.setUint8(0, n + 1)),
      () => date.setTime(date.getTime() + bytes[1]),
    ];
    function work(id) {
      for (let turn = 0; turn < 30; turn++) {
        atomic { jobs[(turn + id) % jobs.length](turn); blockUntil(turn % 3); } orElse {}
        jobs[(turn * 3 + id) % jobs.length](turn + id);
        yield;
      }
    }
    for (let id = 0; id < 3; id++) async work(id);`,

  "a channel, a timer and a restarted top level": `
    import { Channel, sleep } from "ame-lang/std";
    const channel = new Channel(2);
    let sent = 0;
    const producer = async { for (let n = 0; n < 8; n++) { channel.put(n); sent++; sleep(0); } };
    async function drain() { for (let n = 0; n < 8; n++) { channel.take(); await null; } }
    const consumer = async drain();
    yield;
    let copy = sent;
    const bump = () => copy++;
    bump();
    blockUntil(producer.done && consumer.done);
    bump();`,
};

export const ZOMBIES = `
  let u = 0, v = 0, torn = false;
  async { for (let turn = 0; turn < 20; turn++) { u++; v++; yield; } }
  async { for (let turn = 0; turn < 20; turn++) { if (u !== v) torn = true; yield; } }`;
