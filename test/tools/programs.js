// Programs that the tests of the command, the integrations and the package share.

/** Prints "got 42", from main.ame and from app.mjs. */
export const APP = {
  "box.ame": `
import { Channel } from "ame-lang/std";
const box = new Channel<number>(1);
export async function take(): Promise<number> { return box.take(); }
export async function put(value: number) { yield; box.put(value); }`,
  "main.ame": `
import { put, take } from "./box.ame";
let got: number | undefined;
async { got = await take(); }
async put(42);
yield;
blockUntil(got);
console.log("got", got);`,
  "app.mjs": `
import { put, take } from "./box.ame";
take().then((value) => console.log("got", value));
put(42);`,
};

/** Throws at lib/fail.ame:5:9. */
export const FAILING = {
  "lib/fail.ame": `interface Erased {
}
export function fail(): never {
  yield;
  throw new Error("here");
}`,
  "main.ame": `import { fail } from "./lib/fail.ame";\nfail();`,
};

/** Prints "1 1" if both packages roll back, and "2 2" if neither does. */
export const COUNTERS = {
  "node_modules/modern/package.json": '{ "name": "modern", "type": "module", "exports": { "import": "./index.js" } }',
  "node_modules/modern/index.js": 'export { next } from "./count.js";',
  "node_modules/modern/count.js": "let count = 0;\nexport const next = () => ++count;",
  "node_modules/@old/counter/package.json": '{ "name": "@old/counter" }',
  "node_modules/@old/counter/index.js": 'exports.next = require("./count").next;\nreturn;',
  "node_modules/@old/counter/count.js":
    "var atomic = { count: 0 };\nexports.next = function () { return ++atomic.count; };",
  "main.ame": `
import { next } from "modern";
import { next as oldNext } from "@old/counter";
atomic { next(); oldNext(); blockUntil(false); } orElse { console.log(next(), oldNext()); }`,
};
