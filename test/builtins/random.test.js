// Random changes and iterations, with random rollbacks between them, must come to what the changes alone come to.
import { expect, test } from "vitest";
import { BYSTANDER, GATE, linesOf, run, runPlain, RUNS } from "./support.js";

const MODEL = `
function generator(seed) {
  return (bound) => (seed = (Math.imul(seed, 1103515245) + 12345) >>> 0, (seed >>> 8) % bound);
}
function create(size) {
  const keys = Array.from({ length: size }, (_, i) => i);
  const state = {
    size: size * 2,
    list: [...keys],
    map: new Map(keys.map((key) => [key, key])),
    set: new Set(keys),
    record: Object.fromEntries(keys.map((key) => ["k" + key, key])),
    bytes: new Uint8Array(size),
    seen: [],
  };
  state.cursors = [state.list.entries(), state.map.entries(), state.set.values()];
  return state;
}
const operations = [
  ({ list }, a) => list.push(a),
  ({ list }, a, b) => list.push(a, b),
  ({ list }) => list.pop(),
  ({ list }) => list.shift(),
  ({ list }, a) => list.unshift(a),
  ({ list }, a, b) => list.splice(a - 3, b % 3, b),
  ({ list }, a, b) => list.fill(a, b, b + 2),
  ({ list }, a, b) => list.copyWithin(a, b, b + 2),
  ({ list }, a) => a % 4 || list.reverse(),
  ({ list }, a, b) => (list[a % (list.length + 2)] = b),
  ({ list }, a) => a % 8 || (list.length = a),
  ({ map }, a, b) => map.set(a, b),
  ({ map }, a, b) => map.set(b, a),
  ({ map }, a) => map.delete(a),
  ({ map }, a, b) => a + b > 1 || map.clear(),
  ({ set }, a) => set.add(a),
  ({ set }, a) => set.delete(a),
  ({ record }, a, b) => (record["k" + a] = b),
  ({ record }, a) => delete record["k" + a],
  ({ bytes }, a, b) => bytes.fill(a, b, b + 3),
  ({ bytes }, a, b) => bytes.copyWithin(a, b),
  ({ cursors, seen }, a) => seen.push(cursors[a % 3].next().value),
];
function change(state, seed, count) {
  const random = generator(seed);
  for (let i = 0; i < count; i++) operations[random(operations.length)](state, random(state.size), random(state.size));
}
function print({ list, map, set, record, bytes, seen }) {
  console.log(JSON.stringify([Object.entries(list), list.length, [...map], [...set], record, [...bytes], seen]));
}
function trial(seed, size, count, round) {
  const state = create(size);
  for (let i = 0; i < (count < 100 ? 12 : 3); i++) round(state, seed * 1000 + i * 10, count);
  print(state);
}
`;

const ROUND = `
function round(state, seed, count) {
  const closed = gate();
  change(state, seed, count);
  atomic {
    change(state, seed + 1, count);
    try { atomic { change(state, seed + 2, count); throw 0; } } catch {}
    change(state, seed + 3, count);
    blockUntil(false);
  } orElse {
    change(state, seed + 4, count);
  }
  pass(closed);
}`;
const PLAIN_ROUND = `
function round(state, seed, count) {
  change(state, seed, count);
  change(state, seed + 4, count);
}`;

test.each(Object.entries(RUNS))("random changes with rollbacks give JavaScript's result in %s", async (mode, flags) => {
  const seeds = mode === "strong" ? 300 : 10;
  // The long rounds outgrow the log, so that copies take the place of inverses.
  const long = mode === "strong" ? "trial(1, 40, 6000, round);" : "";
  const trials = `for (let seed = 1; seed <= ${seeds}; seed++) trial(seed, seed % 2 ? 6 : 40, 8, round); ${long}`;
  const [expected, actual] = await Promise.all([
    linesOf(runPlain(MODEL + PLAIN_ROUND + trials)),
    linesOf(run(`${GATE}${BYSTANDER}${MODEL}${ROUND}${trials} over = true;`, flags)),
  ]);
  expect(actual.length).toBeGreaterThanOrEqual(seeds);
  expect(actual).toEqual(expected);
});
