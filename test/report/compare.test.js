import { expect, it } from "vitest";
import { tabulate } from "../../dist/checker/report/table.js";
import { checkedExitCode } from "../../dist/cli/commands/compare.js";
import { ame, AME, execute, folderWith } from "../support/cli.js";
import { exploreSource } from "../support/explore.js";

async function exitCode(source, mode, options) {
  const modes = [await exploreSource(source, options), await exploreSource(source, { ...options, mode })];
  return checkedExitCode(tabulate({ modes }));
}

const DIRTY_READ = `
  let x = 0;
  async { x = 1; x = 2; }
  async { unprotected { console.log(process.argv[2], x); } }`;

it.skipIf(process.platform === "win32")("prints a command that replays the anomaly, and writes the page", async () => {
  const folder = folderWith({ "it's.ame": DIRTY_READ });
  const { status, stdout } = await folder.ame(
    "compare",
    "it's.ame",
    "--modes",
    "weak",
    "--html",
    "p.html",
    "--",
    "x is",
  );
  expect(stdout).toMatch(/prints "x is 1" +· +ANOMALY/);
  expect(status).toBe(0);
  expect(folder.read("p.html")).toContain("ANOMALY");

  const script = `ame() { "$NODE" "$AME" "$@"; }; ${/^ +(ame run .*)/m.exec(stdout)[1]}`;
  const replayed = await execute("sh", ["-c", script], { cwd: folder.path, env: { NODE: process.execPath, AME } });
  expect(replayed.stdout).toBe("x is 1\n");
});

it.each([
  ["an anomaly", DIRTY_READ, {}, 1],
  ["tasks that block in strong too", "blockUntil(false);", {}, 3],
  ["a search cut short", "export let x = 0; async { x = 1; } async { x = 2; }", { maxSteps: 1 }, 4],
  ["a wait that only weak cannot end", "let x = 0; async { blockUntil(x); } async { x = 1; }", {}, 0],
])("with --check, gives the exit code for %s", async (_, source, options, code) => {
  expect(await exitCode(source, "weak", options)).toBe(code);
});

it("refuses an unknown mode", async () => {
  const { status, stderr } = await ame("compare", "examples/bank.ame", "--modes", "weak,lax");
  expect(stderr).toContain("Allowed choices are strong, weak,");
  expect(status).toBe(2);
});

it("reports a compile error once", async () => {
  const { status, stdout, stderr } = await folderWith({ "main.ame": "let = ;" }).ame("compare", "main.ame");
  expect(stderr.match(/main.ame:1:\d+: error/g)).toHaveLength(1);
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
});

it.each(["list.length = 3", "list[2] = 9"])("finds no anomaly where `%s` races with a push", async (write) => {
  expect(await exitCode(`export const list = [1]; async { ${write}; } async { list.push(2, 3, 4); }`, "buffered")).toBe(
    0,
  );
});

it("holds a program against another, and prints a command that replays the difference", async () => {
  const folder = folderWith({
    "clever.ame":
      "let x = 0; function add() { const seen = x; yield; console.log(x = seen + 1); } async add(); async add();",
    "simple.ame": "let x = 0; async { console.log(++x); } async { console.log(++x); }",
  });
  const { status, stdout } = await folder.ame(
    "compare",
    "clever.ame",
    "--against",
    "simple.ame",
    "--check",
    "--html",
    "p.html",
  );
  expect(stdout).toContain("A does not refine B: it has 1 outcome that B has not.");
  expect(status).toBe(1);
  expect(folder.read("p.html")).toContain("ONLY");
  expect((await folder.ame(.../^ +ame (run .*)/m.exec(stdout)[1].split(" "))).stdout).toBe("1\n1\n");

  const reverse = await folder.ame(
    "compare",
    "simple.ame",
    "--against",
    "clever.ame",
    "--modes",
    "buffered",
    "--check",
    "--json",
  );
  expect(JSON.parse(reverse.stdout)).toMatchObject({
    refines: true,
    equivalent: false,
    differences: [{ file: "clever.ame", mode: "buffered", output: ["1", "1"] }],
  });
  expect(reverse.status).toBe(0);
  expect((await folder.ame("compare", "simple.ame", "--against", "none.ame")).stderr).toContain("none.ame");
});
