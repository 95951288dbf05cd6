import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { AME, execute, folderWith, ROOT } from "../support/cli.js";
import { matches, stepsOf, tidy } from "../support/samples.js";

const PACKAGES = [
  "@babel/core",
  "acorn",
  "esbuild",
  "fastq",
  "fastq-fixed",
  "rollup",
  "typescript",
  "vite",
  "vitest",
  "@eslint/js",
  "typescript-eslint",
];
const COMMANDS = {
  ame: AME,
  eslint: "eslint/bin/eslint.js",
  prettier: "prettier/bin/prettier.cjs",
  rollup: "rollup/dist/bin/rollup",
  tsc: "typescript/bin/tsc",
  vite: "vite/bin/vite.js",
  vitest: "vitest/vitest.mjs",
};

/** A project as a reader would have it, with the examples at hand. */
function project() {
  const folder = folderWith({ "package.json": '{ "type": "module" }' }, { installed: true });
  cpSync(join(ROOT, "examples"), folder.file("examples"), { recursive: true });
  for (const name of PACKAGES) {
    mkdirSync(dirname(folder.file(`node_modules/${name}`)), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), folder.file(`node_modules/${name}`));
  }
  mkdirSync(folder.file("node_modules/.bin"));
  for (const [name, script] of Object.entries(COMMANDS)) {
    const path = name === "ame" ? script : join(ROOT, "node_modules", script);
    writeFileSync(folder.file(`node_modules/.bin/${name}`), `#!/bin/sh\nexec "${process.execPath}" "${path}" "$@"\n`, {
      mode: 0o755,
    });
  }
  return folder;
}

const pages = [
  ...readdirSync(ROOT).filter((name) => name === "README.md"),
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

for (const page of pages) {
  const steps = stepsOf(readFileSync(join(ROOT, page), "utf8"));
  if (steps.length === 0) continue;
  test(`the samples in ${page} give the output shown`, { timeout: 300_000 }, async () => {
    const folder = project();
    const env = {
      PATH: [folder.file("node_modules/.bin"), dirname(process.execPath), process.env.PATH].join(delimiter),
    };
    for (const { line, file, text, command, output } of steps) {
      if (file) {
        folder.write(file, text);
        continue;
      }
      const { status, stdout } = await execute("sh", ["-c", `exec 2>&1; ${command}`], { cwd: folder.path, env });
      const actual = stdout.replaceAll(`${folder.path}/`, "");
      const where = `${page}:${line}: ${command}`;
      if (output === undefined) expect.soft(status, `${where}\n${actual}`).toBe(0);
      else if (!matches(actual, output)) expect.soft(tidy(actual), where).toBe(tidy(output));
    }
  });
}

test("samples are found by the convention", () => {
  const page =
    "<!-- file: a.ame -->\n\n```ame\nA\n```\n\n```ame\nB\n```\n\n```text\nb\n```\n\n```console\n$ c\nd\n$ e\n```\n";
  expect(stepsOf(page)).toMatchObject([
    { file: "a.ame", text: "A\n" },
    { file: "main.ame", text: "B\n" },
    { command: "ame run main.ame", output: "b\n" },
    { command: "c", output: "d\n" },
    { command: "e", output: "" },
  ]);
  expect([matches("took 3 ms\n", "took … ms"), matches("a.b", "a.c")]).toEqual([true, false]);
});
