// The table of built-ins against real engines. AME_ENGINES lists more binaries to run it on, such as other versions of
// Node. AME_FUZZ is the number of random calls of each function, and AME_SEED their seed.
import { delimiter } from "node:path";
import { describe, expect, test } from "vitest";
import { BROWSER, openPage } from "../support/browser.js";
import { execute, folderWith } from "../support/cli.js";
import { bundleCheck } from "./engine/bundle.js";

const { AME_ENGINES = "", AME_FUZZ = 4, AME_SEED = 1 } = process.env;
const script = () => bundleCheck({ seed: Number(AME_SEED), fuzz: Number(AME_FUZZ) });

/** Opaque on purpose: the first is the program's to set, the second only throws, and the others advance iterators much later. */
const OPAQUE = [
  "Error.prepareStackTrace",
  "TypedArray",
  "Iterator.concat",
  "Iterator.zip",
  "Iterator.zipKeyed",
  "Iterator#chunks",
  "Iterator#windows",
];

function expectSound({ functions, undone, woken, unlisted, failures }) {
  expect(failures).toEqual([]);
  expect(unlisted.filter((name) => !OPAQUE.includes(name) && !name.startsWith("Intl.v8"))).toEqual([]);
  expect(functions).toBeGreaterThan(500);
  expect(undone).toBeGreaterThan(5000);
  expect(woken).toBeGreaterThan(2000);
}

describe("nothing survives an undo unreported, no read is missed, and the language has no function that is not listed", () => {
  test.each([process.execPath, ...AME_ENGINES.split(delimiter).filter(Boolean)])("in %s", async (engine) => {
    const { stdout } = await execute(engine, [folderWith({ "check.mjs": await script() }).file("check.mjs")]);
    expectSound(JSON.parse(stdout));
  });

  test.skipIf(!BROWSER)("in Chromium", async () => {
    const folder = folderWith({
      "index.html": '<script type="module" src="check.js"></script>',
      "check.js": await script(),
    });
    const { page } = await openPage(folder.path);
    expectSound(await page.evaluate("checked"));
  });
});
