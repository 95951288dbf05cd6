import { describe, expect, test } from "vitest";
import { BROWSER, openPage } from "../support/browser.js";
import { folderWith } from "../support/cli.js";

describe.skipIf(!BROWSER)("in a browser", () => {
  test("held output shows the values at the call, and the DOM is I/O", async () => {
    const folder = folderWith({
      "index.html": `<script>
          const lines = [];
          console.log = (...args) => lines.push(args.map((it) => it.constructor.name + JSON.stringify(it instanceof Map ? [...it] : it)).join());
        </script>
        <script type="module" src="main.js"></script>`,
      "main.ame": `
        class Point { x = 1; }
        const list = [1], point = new Point(), map = new Map([[1, list]]);
        atomic {
          console.log("undone");
          list.push(new URL("/a", location.href).pathname, new TextEncoder().encode("a"), performance.now());
          blockUntil(false);
        } orElse {
          console.log(list, point, map);
          list.push(point.x++);
          map.clear();
        }
        yield;
        try {
          atomic { document.body.append("text"); blockUntil(false); } orElse {}
        } catch (error) {
          console.log(error.code);
        }`,
    });
    await folder.ame("bundle", "main.ame", "--platform", "browser", "--format", "esm", "--outfile", "main.js");
    const { page, errors } = await openPage(folder.path);
    await page.waitForFunction("lines.length === 2");
    expect(await page.evaluate("lines")).toEqual([
      'Array[1],Point{"x":1},Map[[1,[1]]]',
      'String"block-after-irrevocable"',
    ]);
    expect(errors).toEqual([]);
  });
});
