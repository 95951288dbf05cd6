// A program may wrap a built-in method that the runtime itself uses.
import { expect, test } from "vitest";
import { runCompiled, runPlain } from "../support/realm.js";

test.each([
  "Map.prototype.set",
  "Map.prototype.get",
  "WeakMap.prototype.set",
  "Set.prototype.add",
  "RegExp.prototype.exec",
])("a program that wraps %s gives JavaScript's results", async (method) => {
  const source = `
      const original = ${method};
      ${method} = function (a, b) { return original.call(this, a, b); };
      const key = {};
      console.log(new Map().set(1, 2).get(1), new WeakMap().set(key, 3).get(key), new Set().add(4).size, /a/.test("a"));`;
  const { output } = await runPlain(source);
  expect(await runCompiled(source)).toMatchObject({ output, error: undefined });
});
