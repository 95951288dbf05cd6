// The runtime skips work where it can tell that none is needed. Each test is a case in which it must not.
import { describe } from "vitest";
import { IN_ORDER, prints } from "./support.js";

const under = [{ mode: "strong" }];

describe("in a fragment that makes many objects", () => {
  const BUSY = `
    const touch = (it, value) => { it.value = value; it[value] = true; };
    function busy() { const made = Array.from({ length: 600 }, () => ({ value: 0 })); made.forEach((it) => touch(it, 1)); return made; }`;

  prints(
    "an old object that is written by the same code as the new ones is undone",
    `${BUSY}
    const old = { value: 0 };
    atomic { busy(); touch(old, 2); busy(); touch(old, 3); blockUntil(false); } orElse { console.log(old); }`,
    ["{ value: 0 }"],
    { under },
  );

  prints(
    "an object that is new to the fragment is old to a later block",
    `${BUSY}
    atomic {
      const last = busy().at(-1);
      touch(last, 1);
      atomic { touch(last, 2); blockUntil(false); } orElse { console.log(last); }
    }`,
    ["{ '1': true, value: 1 }"],
    { under },
  );

  prints(
    "an undone delete keeps the order of a new object's keys",
    `${BUSY}
    atomic {
      busy();
      const made = {};
      for (const key of "abcdefghijklmnopqrst") made[key] = 1;
      atomic { delete made.t; }
      made.X = 1;
      atomic { made.Z = 1; }
      atomic { delete made.c; blockUntil(false); } orElse {}
      console.log(Object.keys(made).join(""));
    }`,
    ["abcdefghijklmnopqrsXZ"],
  );

  prints(
    "a new regular expression in a thrown value keeps its position",
    `${BUSY}
    for (const before of [() => {}, busy]) {
      try {
        atomic { before(); const made = [/a/g, new RegExp("n", "g")]; for (const it of made) it.test("banana"); throw made; }
      } catch (made) { console.log(made.map((it) => it.lastIndex)); }
    }`,
    ["[ 2, 3 ]", "[ 2, 3 ]"],
  );

  prints(
    "an object that was new is old to the next fragment",
    `${BUSY}
    let last, open = false;
    atomic { last = busy().at(-1); }
    touch(last, 1);
    async { yield; open = true; }
    yield;
    touch(last, last.value + 1);
    blockUntil(open);
    console.log(last.value);`,
    ["2"],
    { under },
  );
});

{
  const [first, second] = ["size", "side"];
  prints(
    "a write runs no getter, when the names of two accessors have one length",
    `
    const trap = { get() { console.log("read"); }, set() {}, configurable: true };
    const a = Object.defineProperty({ ${second}: 1 }, "${first}", trap);
    atomic { a.${first} = 2; a.${second} = 2; blockUntil(false); } orElse { console.log(a.${second}); }
    const b = Object.defineProperty({}, "${second}", trap);
    atomic { a.${first} = 3; b.${second} = 3; }`,
    ["1"],
    { under },
  );
}

prints(
  "a method is known by what it is, and not by its name",
  `
  const odd = Object.assign([0], { add: Array.prototype.push, get: Array.prototype.pop, slice: Array.prototype.reverse });
  const own = { log: [], push(n) { yield; this.log.push(n); }, has(n) { yield; return n; } };
  const word = /a/y;
  for (let turn = 0; turn < 3; turn++) {
    atomic { odd.add(1, 2); odd.slice(); odd.get(); word.test("aa"); blockUntil(false); } orElse {}
    own.push(own.has(turn));
  }
  console.log([...odd], word.lastIndex, own.log);`,
  ["[ 0 ] 0 [ 0, 1, 2 ]"],
);

prints(
  "only what a method really makes counts as new",
  `
  const old = { n: 0 }, odd = Object.assign([old], { map: Array.prototype.find, find: Array.prototype.map });
  for (let turn = 0; turn < 3; turn++) {
    atomic { odd.map(() => true).n++; blockUntil(false); } orElse {}
    atomic { Object.freeze(odd.find(() => 1)); Object.freeze([old].map(() => 1)); blockUntil(false); } orElse {}
  }
  console.log(old.n);`,
  ["0"],
);

prints(
  "each of many waiters is woken by the first write of its kind",
  `
  const base = { inherited: false }, heir = Object.create(base), list = [], map = new Map(), plain = { a: false };
  const waits = {
    name: [() => plain.a, () => (plain.a = true)],
    inherited: [() => heir.inherited, () => (base.inherited = true)],
    missing: [() => heir.late, () => (base.late = true)],
    number: [() => heir[404], () => (base[404] = true)],
    entry: [() => map.get(7), () => map.set(7, true)],
    element: [() => list[1], () => list.push(0, true)],
    keys: [() => Object.keys(plain).length > 1, () => (plain.more = 0)],
  };
  for (const [name, [test, change]] of Object.entries(waits)) {
    const tasks = Array.from({ length: 8 }, () => async { blockUntil(test()); });
    yield;
    yield;
    change();
    for (const task of tasks) task.join();
    console.log(name);
  }`,
  ["name", "inherited", "missing", "number", "entry", "element", "keys"],
);

prints(
  "a task that has ended can be waited for, once it has asked for its own handle",
  `
  import { currentTask } from "ame-lang/std";
  let handle;
  async { handle = currentTask(); yield; yield; }
  yield;
  blockUntil(handle?.done);
  console.log("done");`,
  ["done"],
);

prints(
  "a delete that commits moves no other entry",
  `
  import { keys } from "plain";
  const set = new Set(["a", "b", "c"]);
  yield;
  const next = keys(set);
  next();
  next();
  yield;
  set.delete("a");
  yield;
  console.log(next());`,
  ["c"],
  { under: IN_ORDER, plain: "exports.keys = (set) => { const keys = set.keys(); return () => keys.next().value; }" },
);

prints(
  "an operator that looks into an object reads it",
  `
  class Ready {}
  const now = new Date(0), list = [], middle = {}, heir = Object.create(middle);
  const tests = [
    () => now > 100, () => +now, () => -now, () => Math.max(now, 0), () => { let sum = 0; sum -= now; return sum; },
    () => { let left = now; left -= 0; return left; }, () => list + "", () => list == "a",
    () => { let n = 0; for (let i = 0, from = now; i < 2; i++) n += from - i; return n > 0; },
    () => { let it = 0, n = 0; for (let i = 0; i < 2; i++) { n -= it; it = [now][0]; } return n; },
    () => heir instanceof Ready, () => heir.constructor === Ready,
  ];
  const tasks = [];
  for (const test of tests) {
    yield;
    const task = async { const passed = test(); blockUntil(passed); };
    yield;
    yield;
    now.setTime(200), list.push("a"), Object.setPrototypeOf(middle, Ready.prototype);
    tasks.push(task.join());
    now.setTime(0), list.pop(), Object.setPrototypeOf(middle, Object.prototype);
  }
  console.log(tasks.length);`,
  ["12"],
);

prints(
  "a fragment that is switched out keeps the order of fields and other properties",
  `
  class A { constructor() { this.a = 1; } }
  class B extends A { b = (this.c = 2); d; }
  const made = new B();
  made.e = 3;
  yield;
  console.log(Object.keys(made).join(""));`,
  ["acbde"],
  { under: [1, 2, 3].map((seed) => ({ mode: "buffered", seed })) },
);

prints(
  "a fragment may freeze any of a thousand objects that it has made, and still block",
  `let open = false;
  async { yield; open = true; }
  yield;
  const rows = Array.from({ length: 1000 }, (_, id) => ({ id }));
  for (const row of rows) Object.freeze(row);
  blockUntil(open);
  console.log(rows.every(Object.isFrozen));`,
  ["true"],
);
