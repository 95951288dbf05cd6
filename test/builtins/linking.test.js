import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folderWith } from "../support/cli.js";

test("a program that calls only the console is bundled without the tables of built-ins", async () => {
  const folder = folderWith({
    "main.ame": `
      const account = { balance: 0 };
      function deposit(amount) { account.balance += amount; }
      async deposit(5);
      yield;
      console.log(account);
      blockUntil(account.balance > 0);
      account.balance = 0;`,
  });
  await folder.ame("bundle", "main.ame", "--outfile", "out.mjs");
  expect(await folder.node("out.mjs")).toEqual({ status: 0, stdout: "{ balance: 5 }\n", stderr: "" });
  expect(folder.read("out.mjs")).not.toContain("runtime/table/language.js");
});

test("a minimal bundle is at most 12 kB, minified and gzipped", async () => {
  const folder = folderWith({ "main.ame": "let n = 0; async { n++; } yield; blockUntil(n > 0); console.log(n);" });
  await folder.ame("bundle", "main.ame", "--outfile", "out.mjs", "--minify");
  expect((await folder.node("out.mjs")).stdout).toBe("1\n");
  expect(gzipSync(folder.read("out.mjs")).length).toBeLessThanOrEqual(12_000);
});

test("a built-in that is only ever forked is still wrapped in a bundle, and wakes waiters", async () => {
  const folder = folderWith({
    "main.ame": "const list = []; async list.push(1); yield; blockUntil(list[0] === 1); console.log(list);",
  });
  await folder.ame("bundle", "main.ame", "--outfile", "out.mjs");
  expect(await folder.node("out.mjs")).toEqual({ status: 0, stdout: "[ 1 ]\n", stderr: "" });
});

test("a strong bundle holds no other mode and no explorer", async () => {
  const folder = folderWith({ "main.ame": "console.log([1].map((it) => async Math.abs(it)).length);" });
  await folder.ame("bundle", "main.ame", "--outfile", "out.mjs");
  expect(folder.read("out.mjs")).toMatch(/runtime\/lean\//);
  expect(folder.read("out.mjs")).not.toMatch(/runtime\/(modes|stepped|explore|threads)\//);
});
