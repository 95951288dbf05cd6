// What only a real module, or a CommonJS file, can show.
import { expect, test } from "vitest";
import { folderWith } from "../support/cli.js";

const FILES = {
  "node_modules/old/package.json": '{ "name": "old" }',
  "node_modules/old/index.js": `
    var exports = exports || {};
    function list() { return [].join.call(arguments); }
    function defaults(a, b) { a = a || "a"; b = b || "b"; [0].forEach(function () { a += "!"; }); return list.apply(this, arguments); }
    function overwrites(a, wait) { wait(); arguments[0]++; return a; }
    function twice() { return 1; }
    function twice() { return 2; }
    function receiver() { return this === globalThis; }
    if (true) { function leaks() { return "leaked"; } }
    exports.run = function (wait) { implicit = 1; return [defaults(""), overwrites(1, wait), twice(), receiver(), leaks(), implicit]; };`,
  "library.mjs": "export const name = 'library'; export function self() { return this.name; }",
};

const main = (wait) => `
  import old from "old";
  import * as library from "./library.mjs";
  console.log(old.run(() => { ${wait} }), library.self());`;

test("sloppy CommonJS and namespaces keep their meaning", async () => {
  const folder = folderWith({ ...FILES, "plain.mjs": main(""), "main.ame": main("yield;") });
  const expected = await folder.node("plain.mjs");
  expect(expected.stdout).toBe("[ 'a!', 2, 2, true, 'leaked', 1 ] library\n");
  expect(await folder.ame("run", "main.ame", "--include", "old")).toEqual(expected);
});
