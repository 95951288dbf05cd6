// Plain runs in the modes where fragments overlap. A program that made no progress would never end, which fails its test.
import { describe } from "vitest";
import { prints } from "../tasks/support.js";

const CONCURRENT = ["optimistic", "buffered", "cshf"];
const sliced = CONCURRENT.map((mode) => ({ mode }));
const seeded = (count) => CONCURRENT.flatMap((mode) => Array.from({ length: count }, (_, seed) => ({ mode, seed })));
/** Long enough to be switched out, whatever the machine's speed. */
const PAUSE = "function pause(ms) { for (const end = Date.now() + ms; Date.now() < end; ); }";

describe("a zombie", () => {
  const withZombie = (misbehaviour) => `
    let a = 0, b = 0;
    const writer = async { for (let i = 0; i < 40; i++) { a++; b++; yield; } };
    const reader = async { for (let i = 0; i < 40; i++) { const first = a, second = b; if (first !== second) { ${misbehaviour} } yield; } };
    writer.join(); reader.join();
    console.log(a, b);`;
  const under = seeded(2);

  prints("lets no exception out", withZombie('throw new Error("zombie");'), ["40 40"], { under });
  prints("is taken out of an endless loop", withZombie("for (;;);"), ["40 40"], { under });
  prints("is taken out of one beneath a native frame", withZombie("[0].forEach(() => { for (;;); });"), ["40 40"], {
    under,
  });
  prints("is taken out of endless recursion", withZombie("(function down() { down(); })();"), ["40 40"], { under });
  prints("does not park on what it misread", withZombie("blockUntil(false);"), ["40 40"], { under });
  prints("prints nothing, and does no I/O", withZombie('console.log("zombie"); process.exit(9);'), ["40 40"], {
    under,
  });
});

describe("fragments that conflict", () => {
  prints(
    "do not restart each other for ever",
    `${PAUSE}
    let x = 0, y = 0;
    const one = async { x++; pause(8); y++; }, other = async { y++; pause(8); x++; };
    one.join(); other.join();
    console.log(x, y);`,
    ["2 2"],
    { under: [...sliced, ...seeded(1)] },
  );

  prints(
    "let a long one through a stream of short ones",
    `${PAUSE}
    let count = 0, finished = false;
    for (const _ of [1, 2]) async { while (!finished) { count++; yield; } }
    (async { const before = count; pause(8); finished = count === before; }).join();
    console.log(finished);`,
    ["true"],
    { under: [...sliced, ...seeded(1)] },
  );

  prints(
    "lose no update when all of them write one location",
    `let total = 0;
    const tasks = [1, 2, 3, 4].map(() => async { for (let i = 0; i < 50; i++) { total++; yield; } });
    for (const task of tasks) task.join();
    console.log(total);`,
    ["200"],
    { under: seeded(3) },
  );
});

describe("a long fragment", () => {
  prints(
    "holds up neither short ones nor the event loop",
    `let stop = false;
    const long = async { while (!stop); };
    async { await new Promise((resolve) => setTimeout(resolve, 5)); stop = true; }
    long.join();
    console.log("stopped");`,
    ["stopped"],
    { under: sliced },
  );

  prints(
    "is switched out although it takes no step",
    `${PAUSE}
    const long = async { pause(30); console.log("long"); };
    async { console.log("short"); }
    long.join();`,
    ["short", "long"],
    { under: sliced },
  );
});

prints(
  "unprotected code that spins lets the others run",
  `let flag = false;
  async { unprotected { while (!flag); } console.log("through"); }
  async { yield; yield; flag = true; }`,
  ["through"],
  { under: ["weak", "weak-rollback", ...CONCURRENT].map((mode) => ({ mode })) },
);
