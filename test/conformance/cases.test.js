// A file dropped into cases/programs, with its output beside it, runs in every mode that can retry.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/cli.js";
import { runCompiled } from "../support/realm.js";

const at = (path) => new URL(`cases/${path}`, import.meta.url);
const read = (path) => readFileSync(at(path), "utf8");
const list = (folder) => readdirSync(at(folder)).filter((name) => name.endsWith(".ame"));
const IMPORT = /^import .* "\.\/gate\.ame";$/m;

describe.each(["strong", "weak-rollback", "optimistic", "buffered", "cshf"])("in %s", (mode) => {
  // The one without an output is a module that another imports.
  const programs = list("programs").filter((name) => name !== "gate.ame");
  test.each(programs)("%s prints what it should", async (name) => {
    const source = read(`programs/${name}`);
    const expected = read(`programs/${name.replace(/ame$/, "out")}`);
    if (mode === "strong" && IMPORT.test(source)) {
      const folder = folderWith({ [name]: source, "gate.ame": read("programs/gate.ame") });
      return expect(await folder.ame("run", name, "--mode", mode)).toMatchObject({ status: 0, stdout: expected });
    }
    // Starting a process is slow, so the other modes get one module.
    const whole = source.replace(IMPORT, () => read("programs/gate.ame").replaceAll("export ", ""));
    const { output, ...rest } = await runCompiled(whole, { mode });
    expect(rest).toMatchObject({ error: undefined, blocked: null });
    expect(`${output.join("\n")}\n`).toBe(expected);
  });
});

test.each(list("errors"))("%s ends as its first line says, and names those lines", async (name) => {
  const source = read(`errors/${name}`);
  const [, status, lines] = /exit (\d), lines ([\d ]+)/.exec(source);
  const result = await folderWith({ [name]: source }).ame("run", name);
  expect(result.status).toBe(Number(status));
  for (const line of lines.split(" ")) expect(result.stderr).toContain(`${name}:${line}:`);
});
