import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import ame from "../../dist/integrations/esbuild.js";
import { BROWSER, openPage } from "../support/browser.js";
import { folderWith, ROOT } from "../support/cli.js";

const EXAMPLE = join(ROOT, "examples/react");

async function open(entry, files = {}) {
  const folder = folderWith({ "index.html": readFileSync(join(EXAMPLE, "index.html")), ...files }, { installed: true });
  const options = { bundle: true, format: "esm", jsx: "automatic", plugins: [ame()], absWorkingDir: folder.path };
  const { warnings } = await build({ entryPoints: [entry], outfile: "app.js", ...options });
  expect(warnings).toEqual([]);
  return openPage(folder.path);
}

describe.skipIf(!BROWSER)("in a browser", () => {
  test("the React page shows each commit, and an order waits for a cake or gives up", async () => {
    const { page, errors, logs } = await open(join(EXAMPLE, "app.jsx"));
    const shows = (...texts) =>
      expect.poll(() => page.locator("output").allTextContents(), { timeout: 20_000 }).toEqual(texts);
    const click = (...names) =>
      page.evaluate(
        (all) =>
          all.forEach((name) =>
            [...globalThis.document.querySelectorAll("button")].find((it) => it.textContent === name).click(),
          ),
        names,
      );

    await shows("2", "0", "0", "");
    await click("Order");
    await shows("1", "1", "0", "");
    await click("Order", "Order", "Order", "Bake");
    await shows("0", "3", "1", "");
    await shows("0", "3", "0", "No cake came in time.");
    await click("Bake");
    await shows("1", "3", "0", "No cake came in time.");
    expect([errors, logs.filter((line) => !line.includes("DevTools"))]).toEqual([[], []]);
  });

  test("a scope tells handled calls from dropped ones, and cancels them quietly", async () => {
    const { errors, logs } = await open("main.ame", {
      "main.ame": `
        import { scope, sleep } from "ame-lang/std";
        async function fail(message) { sleep(1); throw new Error(message); }
        async function hang() { try { sleep(60_000); } finally { console.log("cleaned up"); } }
        console.log(scope(async () => { try { await fail("caught"); } catch {} return "fine"; }));
        try { scope(() => { hang(); fail("dropped"); }); } catch (error) { console.log(error.message); }
        sleep(50);
        console.log("end");`,
    });
    await expect.poll(() => logs, { timeout: 20_000 }).toEqual(["fine", "cleaned up", "dropped", "end"]);
    expect(errors).toEqual([]);
  });
});
