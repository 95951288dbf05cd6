import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, ROOT } from "../support/cli.js";
import { LIBRARIES } from "./libraries.js";

const HELPERS = `
  function attempt(action) { try { action(); } catch (error) { return error.message; } }
  const show = (value) => console.log(JSON.stringify(value));`;
const FINISH = "show(await globalThis.finish?.());";

const PLAIN = `show(state()); show(results()); change(); show(state()); ${FINISH}`;

// The first use of all is one that is undone, so that what a package sets up lazily is undone too.
const DIALECT = `
  import { sleep } from "ame-lang/std";
  let open = false;
  yield;
  atomic { results(); change(); blockUntil(false); } orElse { show(state()); }
  async { yield; for (let turn = 0; turn < 2; turn++) sleep(1); open = true; }
  yield;
  show(results());
  change();
  show(state());
  blockUntil(open);
  ${FINISH}`;

test.each(Object.keys(LIBRARIES))("%s gives its usual results, rolls back, and causes no warning", async (name) => {
  const library = LIBRARIES[name] + HELPERS;
  const folder = folderWith({ "plain.mjs": library + PLAIN, "main.ame": library + DIALECT });
  symlinkSync(join(ROOT, "node_modules"), folder.file("node_modules"), "junction");
  const expected = await folder.node("plain.mjs");
  const [before, , after] = expected.stdout.split("\n");
  expect(expected.stderr).toBe("");
  expect(after).not.toBe(before);
  expect(await folder.ame("run", "main.ame", "--include", name)).toEqual(expected);
});
