import { bundle, figure, median, node, plain, race, ROUNDS, table } from "../support.mjs";

const JOBS = [
  ["Writes to six locations, in one fragment", "writes", 1e7, 1e8],
  ["Short-lived objects, in one `atomic` block", "objects", 1e6, 1e7],
  ["A `yield`, by depth", "depth", 3, 3000],
  ["Blocking and waking", "waits", 1e5, 1e6],
  ["Tasks that have finished", "finished", 1e5, 1e6],
  ["Tasks that stay blocked", "blocked", 2e4, 2e5],
];

const CHANGES = [
  ["`push` and `pop`", "push"],
  ["`Map.set` of a key that is there", "set"],
  ["`Map.delete` of the oldest key, and `set`", "oldest"],
  ["`Map.delete` of any key, and `set`", "scattered"],
];
const HEAP = "--max-old-space-size=256";

const file = bundle("programs/scaling.ame");
function measure(job, size) {
  const run = () => node(HEAP, "--expose-gc", file, job, size);
  const runs = Array.from({ length: Math.min(ROUNDS, 3) }, run);
  return [size, median(runs.map(({ ns }) => ns)), median(runs.map(({ heap }) => heap)) / 1e6];
}

const rows = JOBS.map(([label, job, small, large]) => [label, ...measure(job, small), ...measure(job, large)]);
table(
  "Costs at two sizes, in `strong`, under a 256 MB heap.",
  ["Job", "Size", "ns", "Heap MB", "Size", "ns", "Heap MB"],
  rows,
);
const [, few, , fewHeap, many, , manyHeap] = rows.at(-1);
console.log(
  `\nA blocked task, with the object that it waits on: ${figure(((manyHeap - fewHeap) * 1e6) / (many - few))} bytes`,
);

const changing = [plain("collections"), bundle("programs/collections.ame")];
function change(job, size) {
  const [inPlain, inStrong] = changing.map((file) => () => node(HEAP, file, job, size));
  const ms = race({ inPlain, inStrong }, Math.min(ROUNDS, 3));
  return [ms.inPlain, ms.inStrong];
}
table(
  "A committed change to a collection, in nanoseconds, by its entries.",
  ["Change", "1,000, plain", "1,000, strong", "1,000,000, plain", "1,000,000, strong"],
  CHANGES.map(([label, job]) => [label, ...change(job, 1e3), ...change(job, 1e6)]),
);
