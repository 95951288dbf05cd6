import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { folderWith } from "../support/cli.js";

const entryOf = (source) => /"ame-lang\/runtime\/(.*?)"/.exec(compile(source, { filename: "main.ame" }).code)[1];

test.each([
  "list.push(1)",
  "imported()",
  "async list.push(1)",
  "async imported()",
  "new Map()",
  "tag`text`",
  "for (const item of list);",
  "for (const key in list);",
  "for await (const item of list);",
  "const [first = 1] = list",
  "const [first] = list",
  "const { ...others } = list",
  "[...list]",
  "delete list[0]",
  "function* all() { yield* list; }",
  "const console = list; console.log()",
])("`%s` links the tables of built-ins", (source) => {
  expect(entryOf(source)).toBe("strong");
});

test("a program that calls only the console is bundled without them, in at most 12 kB", async () => {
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
  await folder.ame("bundle", "main.ame", "--outfile", "out.mjs", "--minify");
  expect(await folder.node("out.mjs")).toEqual({ status: 0, stdout: "{ balance: 5 }\n", stderr: "" });
  expect(gzipSync(folder.read("out.mjs")).length).toBeLessThanOrEqual(12_000);
});
