// Small random programs that use the event loop. Each prints a number wherever it gets to.
import { seededRandom } from "../../dist/runtime/stepped/schedulers.js";

/** Promises, ticks and immediates. With `dialect`, also tasks, timers and built-ins, and fewer statements. */
export function generateAsync(seed, { dialect = false } = {}) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  let label = 0;
  let budget = dialect ? 5 : 14;
  const log = () => `console.log(${++label}${dialect ? pick(["", "", ", n", ", list.join()", ", map.size"]) : ""});`;
  const block = (waits) => `{ ${log()} ${statements(waits, pick([0, 1, 1, 2]))} }`;
  const callback = () => `() => ${block(false)}`;
  const call = () => `(async () => ${block(true)})()`;

  function statement(waits) {
    return pick([
      () => `Promise.resolve().then(${callback()});`,
      () => `Promise.resolve().then(() => {}).then(${callback()});`,
      () => `Promise.reject(1).catch(${callback()}).finally(${callback()});`,
      () => `process.nextTick(${callback()});`,
      () => `queueMicrotask(${callback()});`,
      () => `setImmediate(${callback()});`,
      () => `${call()};`,
      () => `${call()}.then(${callback()});`,
      () => `gate.then(${callback()});`,
      () => "open();",
      ...(waits
        ? [
            () => `await null; ${log()}`,
            () => `await ${call()}; ${log()}`,
            () => `await Promise.${pick(["all", "race"])}([${call()}, ${call()}]); ${log()}`,
            () => `await { then: (done) => done() }; ${log()}`,
            () => `await new Promise((done) => ${pick(["setImmediate", "process.nextTick"])}(done)); ${log()}`,
          ]
        : []),
      ...(dialect
        ? [
            ...Array(4).fill(() => `async ${block(true)}`),
            () => `setTimeout(${callback()}, ${pick([1, 2])});`,
            () => pick(["n++;", "list.push(n);", "map.set(map.size, 1);", "list.reverse();"]),
            () => `async { blockUntil(n > 0); ${log()} } Promise.resolve().then(() => { n++; });`,
          ]
        : []),
      ...(dialect && waits
        ? [() => `yield; ${log()}`, () => `sleep(1); ${log()}`, () => `await async ${block(true)}; ${log()}`]
        : []),
    ])();
  }
  function statements(waits, count) {
    return Array.from({ length: count }, () => (budget-- > 0 ? statement(waits) : "")).join(" ");
  }

  const head = 'import { sleep } from "ame-lang/std"; let n = 0; const list = [], map = new Map();\n';
  const body = statements(true, dialect ? 3 : 5);
  return `${dialect ? head : ""}let open; const gate = new Promise((done) => (open = done));\n${body} ${log()}\n`;
}
