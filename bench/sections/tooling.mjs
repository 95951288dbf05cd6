import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import { parse } from "@babel/parser";
import { generate, traverse } from "../../dist/compiler/base/babel.js";
import { compile } from "../../dist/compiler/index.js";
import { bundle, CLI, figure, path, race, ROUNDS, table, timed } from "../support.mjs";

function babel(source) {
  const ast = parse(source, { sourceType: "module" });
  traverse(ast, { enter() {} });
  generate(ast, { sourceMaps: true, sourceFileName: "input.js" }, source);
}

const acorn = readFileSync(createRequire(import.meta.url).resolve("acorn"), "utf8");
const rows = [1, 10].map((copies) => {
  const source = `{\n${acorn}\n}\n`.repeat(copies);
  const ms = race({ babel: () => timed(() => babel(source)), ame: () => timed(() => compile(source)) });
  return [
    `Compiling ${figure(source.length / 1000)} kB, beside Babel's parse, traverse and generate`,
    ms.babel,
    ms.ame,
    ms.ame / ms.babel,
  ];
});

const start =
  (...args) =>
  () =>
    timed(() => execFileSync(process.execPath, args, { cwd: path(".") }));
const loadBabel = ["parser", "traverse", "generator"].map((name) => `import "@babel/${name}";`).join("");
const ms = race(
  { babel: start("--input-type=module", "-e", loadBabel), ame: start(CLI, "run", "programs/minimal.ame") },
  ROUNDS * 3,
);
rows.push(["`ame run` on a small file, beside starting Node and loading Babel", ms.babel, ms.ame, ms.ame / ms.babel]);
table("The tools, in milliseconds.", ["Job", "Babel", "ame", "Ratio"], rows);

const size = (file) => figure(gzipSync(readFileSync(bundle(file, "--minify"))).length / 1000);
table(
  "A `strong` bundle, minified and gzipped.",
  ["Program", "kB"],
  [
    ["Minimal: it calls only its own functions and the console", size("programs/minimal.ame")],
    ["bank, which calls built-ins and so holds their rules", size("workloads/bank.ame")],
  ],
);
