// The Prettier plugin on everything at hand, which takes too long for the main suite.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { format } from "prettier";
import { expect, test } from "vitest";
import { parse } from "../../dist/compiler/parse/index.js";
import { expectFaithful, formatted, parses } from "../editor/formatting.js";
import { ROOT } from "../support/cli.js";

function filesIn(folders, extension) {
  const all = folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((it) => join(folder, it)),
  );
  return all.filter((name) => name.endsWith(extension) && !name.includes("node_modules"));
}

test("every .ame file of the repository keeps its tree and its comments, and is then left alone", async () => {
  const files = filesIn(["examples", "bench", "runtime", "test"], ".ame");
  const sources = files
    .map((name) => [name, readFileSync(join(ROOT, name), "utf8")])
    .filter(([, text]) => parses(text));
  expect(sources.length).toBeGreaterThan(50);
  for (const [name, source] of sources) await expectFaithful(source, { printWidth: 70 }, name);
});

test("a comment may stand between any two tokens of a construct", async () => {
  const tokens =
    "function f ( ) { atomic { a ; } orElse { } unprotected { await b ; } g ( async { yield ; } , async h ( ) ) ; async { } yield ( ) ; }".split(
      " ",
    );
  for (const comment of ["/* c */", "// c\n", "\n// c\n", "\n/* c */\n"]) {
    for (let at = 5; at < tokens.length; at++) {
      const source = tokens.toSpliced(at, 0, comment).join(" ");
      if (parses(source) && parse(source).diagnostics.length === 0) await expectFaithful(source);
    }
  }
});

test("the compiler's own sources come out as Prettier gives TypeScript", async () => {
  for (const name of filesIn(["compiler/parse", "compiler/types", "integrations"], ".ts")) {
    const source = readFileSync(join(ROOT, name), "utf8");
    expect(await formatted(source), name).toBe(await format(source, { filepath: name }));
  }
});
