import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { AME, ENVIRONMENT, folderWith, runSource } from "../support/cli.js";
import { APP, COUNTERS, FAILING } from "./programs.js";

describe("ame run", () => {
  test("passes arguments on, from a UTF-16 file with a hashbang, CRLF and an odd name", async () => {
    const source = '\uFEFF#!/usr/bin/env -S ame run\r\nyield;\r\nconsole.log("é", process.argv.slice(2));\r\n';
    const folder = folderWith({ "sübfolder/a #1%.ame": Buffer.from(source, "utf16le") });
    const result = await folder.ame("run", "sübfolder/a #1%.ame", "--", "--mode", "x");
    expect(result).toEqual({ status: 0, stdout: "é [ '--mode', 'x' ]\n", stderr: "" });
  });

  test("shows an uncaught error in the program's lines, and none of its own", async () => {
    const { status, stderr } = await folderWith(FAILING).ame("run", "main.ame");
    expect(status).toBe(1);
    expect(stderr).toMatch(/fail\.ame:5:9:\n[^]*5 \| {3}throw new Error\("here"\)[^]*Error: here\n.*fail\.ame:5:9/);
    expect(stderr).not.toMatch(/dist|node:internal/);
  });

  test("shows a run-time error of the dialect with a frame for its site", async () => {
    const { status, stderr } = await runSource("// A native frame cannot wait.\n[2, 1].sort(() => {\n  yield;\n});");
    expect(status).toBe(1);
    expect(stderr).toMatch(/main\.ame:3:3:.*\n(?:.*\n)* {2}3 \| {3}yield;/);
  });

  test("leaves an uncaught error to the program's own handler", async () => {
    const result = await runSource(
      'process.on("uncaughtException", (e) => console.log(e));\nsetTimeout(() => { throw "mine" });',
    );
    expect(result).toEqual({ status: 0, stdout: "mine\n", stderr: "" });
  });

  test("loads .ame files and the runtime in workers", async () => {
    const folder = folderWith({
      ...APP,
      "start.ame": 'import { Worker } from "node:worker_threads";\nnew Worker(new URL("./main.ame", import.meta.url));',
    });
    expect(await folder.ame("run", "start.ame")).toEqual({ status: 0, stdout: "got 42\n", stderr: "" });
  });

  test("--seed repeats an order, and other seeds give others", async () => {
    const folder = folderWith({ "main.ame": "for (let i = 0; i < 12; i++) async console.log(i);" });
    const [first, again, other] = await Promise.all(
      ["1", "1", "2"].map((seed) => folder.ame("run", "main.ame", "--seed", seed)),
    );
    expect(again).toEqual(first);
    expect(other.stdout).not.toBe(first.stdout);
  });
});

test("--include rolls back ES modules and CommonJS, under run and in a bundle", async () => {
  const folder = folderWith(COUNTERS);
  const include = ["--include", "modern", "--include", "@old/counter"];
  expect((await folder.ame("run", "main.ame")).stdout).toBe("2 2\n");
  expect(await folder.ame("run", "main.ame", ...include)).toEqual({ status: 0, stdout: "1 1\n", stderr: "" });
  const { stderr } = await folder.ame("bundle", "main.ame", "--outfile", "out.mjs", ...include, "--include", "typo");
  expect(stderr).toContain("[include-not-found]");
  expect(await folder.node("out.mjs")).toEqual({ status: 0, stdout: "1 1\n", stderr: "" });
});

describe("bad input gets a short message", () => {
  const files = {
    ...APP,
    "syntax.ame": "atomic {\n  1 +* 2\n}",
    "import.ame": '// "./missing.ame"\nimport "./missing.ame";',
    "export.ame": 'import {\n  absent,\n} from "./box.ame";\nabsent();',
    "node.ame": 'import "node:fs";',
    "view.tsx": "export const n: number = 1;",
    "typed.ame": 'import "./view.tsx";',
  };
  test.each([
    ["run syntax.ame", 1, /^syntax\.ame:2:6: error: [^]*2 \| {3}1 \+\* 2/],
    ["run missing.ame", 1, /missing\.ame.*does not exist/],
    ["run import.ame", 1, /^import\.ame:2:8: .*\[import-not-found\]/],
    ["run export.ame", 1, /^export\.ame:2:3: .*\[export-not-found\]/],
    ["bundle syntax.ame --outfile out.js", 1, /^syntax\.ame:2:6: error: /],
    ["bundle import.ame --outfile out.js", 1, /^import\.ame:2:8: .*\[import-not-found\]/],
    ["bundle node.ame --outfile out.js --platform browser", 1, /^node\.ame:1:8: .*part of Node.*\[bundling-failed\]/],
    ["compile main.ame syntax.ame --outdir out", 1, /^syntax\.ame:2:6: error: /],
    ["run typed.ame", 1, /^view\.tsx:1:1: .*\[file-type-unknown\]/],
    ["compile main.ame box.ame", 2, /Standard output takes one file/],
    ["compile main.ame box.ame -o out.js", 2, /--outfile takes one file/],
    ["compile main.ame --outfile main.ame", 2, /is a source file/],
    ["compile main.ame --outfile main.ame/out.js", 1, /Cannot write/],
    ["run main.ame --mode fast", 2, /Allowed choices are strong/],
    ["run main.ame --seed x", 2, /whole number/],
    ["rn", 2, /Did you mean run/],
  ])("ame %s", async (command, status, message) => {
    const folder = folderWith(files);
    const result = await folder.ame(...command.split(" "));
    expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(readdirSync(folder.path).sort()).toEqual(Object.keys(files).sort());
    expect(folder.read("main.ame")).toBe(files["main.ame"]);
  });
});

test("ame compile --outdir makes a folder that runs, with maps", async () => {
  const folder = folderWith({ ...FAILING, "package.json": '{ "type": "module" }' }, { installed: true });
  expect(await folder.ame("compile", "main.ame", "--outdir", "out")).toEqual({ status: 0, stdout: "", stderr: "" });
  expect(readdirSync(folder.file("out/lib"))).toEqual(["fail.js", "fail.js.map"]);
  expect((await folder.node("--enable-source-maps", "out/main.js")).stderr).toContain(
    `${folder.file("lib/fail.ame")}:5:9`,
  );
});

describe("ame bundle", () => {
  test.each(["out.mjs", "out.cjs", "out.js", "out.js --format iife --minify"])(
    "--outfile %s runs under plain node",
    async (flags) => {
      const strict = "\ntry { Object.freeze([0])[0] = 1 } catch { console.log((function () { return this })()) }";
      const folder = folderWith({ ...APP, "main.ame": APP["main.ame"] + strict, "package.json": "{}" });
      expect(await folder.ame("bundle", "main.ame", "--outfile", ...flags.split(" "))).toEqual({
        status: 0,
        stdout: "",
        stderr: "",
      });
      expect(await folder.node(flags.split(" ")[0])).toEqual({ status: 0, stdout: "got 42\nundefined\n", stderr: "" });
    },
  );

  test.each(["", "--minify", "--source-map inline"])(
    "an ES module keeps its imports, awaits, hashbang and class names: %s",
    async (flags) => {
      const folder = folderWith({
        "late.mjs": 'import { sep } from "node:path";\nexport const late = await Promise.resolve(sep.length);',
        "main.ame": `#!/usr/bin/env node
        import { late } from "./late.mjs";
        import { format } from "node:util";
        class Task { static make = () => new Task(); }
        console.log(format("%d é", late), this, typeof module, Task.make());`,
      });
      await folder.ame("bundle", "main.ame", "--outfile", "out.mjs", ...flags.split(" ").filter(Boolean));
      expect(folder.read("out.mjs")).toMatch(/^#!/);
      expect(await folder.node("out.mjs")).toEqual({
        status: 0,
        stdout: "1 é undefined undefined Task {}\n",
        stderr: "",
      });
    },
  );

  test("an ES module keeps its live exports", async () => {
    const folder = folderWith({
      "count.ame": "export let count = 0;\nexport function bump() { count++; }",
      "app.mjs": 'import { bump, count } from "./out.mjs";\nbump();\nconsole.log(count);',
    });
    await folder.ame("bundle", "count.ame", "--outfile", "out.mjs");
    expect((await folder.node("app.mjs")).stdout).toBe("1\n");
  });

  test.each(["a b.mjs", "a b.cjs"])("%s has stack traces in .ame lines", async (outfile) => {
    const folder = folderWith(FAILING);
    await folder.ame("bundle", "main.ame", "--outfile", outfile, "--minify");
    expect(await folder.node(outfile)).toMatchObject({ status: 1, stderr: expect.stringContaining("fail.ame:5:9") });
  });
});

test.each([
  ["run main.ame", /Ended/g, (_folder, output) => output],
  ["compile main.ame --outdir out", /Built|Failed/g, (folder) => folder.read("out/word.js")],
  ["bundle main.ame --outfile out.js", /Built|Failed/g, (folder) => folder.read("out.js")],
])("ame %s --watch follows imports, and outlives an error", async (command, done, result) => {
  const folder = folderWith({ "main.ame": 'import "./word.ame";', "word.ame": "console.log(" });
  const child = spawn(process.execPath, [AME, ...command.split(" "), "--watch"], {
    cwd: folder.path,
    env: ENVIRONMENT,
  });
  onTestFinished(() => child.kill() && once(child, "exit"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const patiently = { timeout: 60_000 };
  await vi.waitFor(() => expect(output).toMatch(done), patiently);
  expect(output).toContain("syntax-error");
  folder.write("word.ame", 'console.log("mended")');
  await vi.waitFor(() => expect(result(folder, output)).toContain("mended"), patiently);
});
