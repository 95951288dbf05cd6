// Small programs that once went wrong. Each says in its first lines how it is run and what is right:
//
//   // $ COMMAND      what is run, in a copy of its folder; $FILE is the file
//   // > TEXT         a line of the output
//   // exit N         the exit code, if it is not 0
//   // quiet          standard error is empty
//   // says: PATTERN  standard error matches
//   // or refused     one of the product's diagnostics will do instead
//   // holds: TEST    the output is JSON, `it`; `status` is the exit code, and `outputs` lists a search's outcomes
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { AME, execute, ROOT } from "../support/cli.js";

const CASES = fileURLToPath(new URL("cases", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "ame-reports-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** A copy of the suite, in which this package and those in packages/ are installed. */
function install(suite) {
  const folder = join(scratch, suite);
  cpSync(join(CASES, suite), folder, { recursive: true });
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  if (existsSync(join(folder, "packages")))
    cpSync(join(folder, "packages"), join(folder, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/ame-lang"));
  writeFileSync(join(folder, "node_modules/.bin/ame"), `#!/bin/sh\nexec "${process.execPath}" "${AME}" "$@"\n`, {
    mode: 0o755,
  });
  if (!existsSync(join(folder, "package.json"))) writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  return folder;
}

describe.each(readdirSync(CASES))("%s", (suite) => {
  const cwd = install(suite);
  const files = readdirSync(cwd).filter((name) => /\.(ame|[mc]js)$/.test(name));
  const cases = files
    .map((name) => [name, readFileSync(join(cwd, name), "utf8")])
    .filter(([, text]) => /^\/\/ \$ /m.test(text));

  test.each(cases)("%s", async (name, text) => {
    const all = (mark) => [...text.matchAll(new RegExp(`^// ${mark}(?: (.*))?$`, "gm"))].map((match) => match[1] ?? "");
    const env = { FILE: name, PATH: `${join(cwd, "node_modules/.bin")}:${process.env.PATH}` };
    const { status, stdout, stderr } = await execute("sh", ["-c", all("\\$")[0]], { cwd, env });
    if (all("or refused").length > 0 && status !== 0) return expect(stderr).toMatch(/\[[a-z]+(-[a-z]+)+\]/);
    if (all("holds:").length > 0) {
      const it = JSON.parse(stdout);
      const outputs = it.outcomes
        ?.map(({ end, output }) => `${end}:${output.join("|")}`)
        .sort()
        .join(" ");
      const holds = (claim) => new Function("it", "outputs", "status", `return ${claim};`)(it, outputs, status);
      return expect(
        all("holds:").filter((claim) => !holds(claim)),
        stdout,
      ).toEqual([]);
    }
    const expected = all(">")
      .map((line) => `${line}\n`)
      .join("");
    expect({ status, stdout }, stderr).toEqual({ status: Number(all("exit")[0] ?? 0), stdout: expected });
    if (all("quiet").length > 0) expect(stderr).toBe("");
    for (const pattern of all("says:")) expect(stderr).toMatch(new RegExp(pattern));
  });
});
