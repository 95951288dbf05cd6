import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { expect, test } from "vitest";

const require = createRequire(import.meta.url);
const [{ scopeName, path }] = require("../../editor/package.json").contributes.grammars;
const GRAMMARS = { [scopeName]: `../../editor/${path}`, "source.ts": "tm-grammars/grammars/typescript.json" };

await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => require(GRAMMARS[scope]),
}).loadGrammar(scopeName);

/** The words that a theme would colour as keywords. */
function keywords(source) {
  let state = textmate.INITIAL;
  const words = source.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const found = tokens.filter(({ scopes }) => /^(keyword\.control|storage)/.test(scopes.at(-1)));
    return found.map(({ startIndex, endIndex }) => line.slice(startIndex, endIndex).trim());
  });
  expect(state.depth, "every block is closed").toBe(1);
  return words.join(" ");
}

test.each([
  ["atomic {\n  blockUntil(a);\n} orElse {\n  if (b) c();\n}", "atomic blockUntil orElse if"],
  ["function f() { unprotected { await g() } yield; }", "function unprotected await yield"],
  ["const t = async { if (a) return 1; };", "const async if return"],
  ["f(async { while (a) yield; }, async g(1));", "async while yield async"],
  ["class A { m(): void { atomic { this.x++ } } }", "class atomic"],
  ["x.atomic; x.blockUntil(a); let orElse; class unprotected {}", "let class"],
  ["'atomic {'; // unprotected {\n`async {`", ""],
])("%j", (source, expected) => expect(keywords(source)).toBe(expected));
