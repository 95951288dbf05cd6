import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { buildPlayground } from "../../playground/build.mjs";
import { BROWSER, openPage } from "../support/browser.js";
import { folderWith } from "../support/cli.js";

const PATIENCE = { timeout: 100_000 };

describe.skipIf(!BROWSER)("the playground", () => {
  let site;
  beforeAll(() => buildPlayground((site = mkdtempSync(join(tmpdir(), "ame-playground-")))));
  afterAll(() => rmSync(site, { recursive: true, force: true }));

  async function open(options) {
    const opened = await openPage(site, options);
    const { page } = opened;
    page.setDefaultTimeout(PATIENCE.timeout);
    const text = (selector) => expect.poll(() => page.locator(selector).innerText(), PATIENCE);
    const type = async (source) => {
      await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+a");
      await page.keyboard.insertText(source);
    };
    await text("#status").toContain("Explored");
    return { ...opened, text, type };
  }

  it("shows a zombie, steps through it from the keyboard, and loads nothing from other hosts", async () => {
    const { page, text, errors, foreign } = await open();
    await text(".verdict").toBe("1 outcome that strong cannot give, in optimistic.");
    await text(".promises").toMatch(/Violation-free: yes[^]*Separated: no[^]*Theorem 9.2/);
    await text("#timeline").toMatch(/write x = 42 \(zombie\)[^]*read x → 42/);
    await page.getByRole("slider").press("ArrowRight");
    await page.getByRole("slider").press("ArrowRight");
    await text("#step-count").toContain("step 2 of");
    const source = await page.locator("#timeline [aria-current] .source").innerText();
    expect(source).toContain((await page.locator(".cm-line.stepped").innerText()).trim());

    await page.getByRole("button", { name: "Outcome 1 in weak:" }).press("Enter");
    await text("#run-title").toContain("Outcome 1 in weak");
    await page.getByRole("tab", { name: "Outcomes" }).press("ArrowRight");
    await page.getByLabel("Mode", { exact: false }).and(page.locator("select")).selectOption("buffered");
    await text("#output").toContain("ame-lang/runtime/buffered");
    expect({ errors, foreign }).toEqual({ errors: [], foreign: [] });
  });

  it("marks an error in place, stops a runaway program, and then runs another", async () => {
    const { page, text, type } = await open();
    await type("let x = 0;\natomic { yield; }");
    await text("#diagnostics").toMatch(/^2:\d+ error/);
    await page.locator(".cm-lintRange-error").waitFor();

    // The explorer cannot interrupt a built-in.
    await type('/(a+)+b/.test("a".repeat(100));');
    await page.keyboard.press("Control+Enter");
    await text("#status").toBe("Exploring strong…");
    await page.getByRole("button", { name: "Stop" }).click();
    await text(".verdict").toContain("INCOMPLETE");

    await type('Promise.reject(new Error("stray"));\nlet ready = false;\nasync { while (!ready) yield; }');
    await page.keyboard.press("Control+Enter");
    await text("#findings").toContain("Error: stray");
    await page.getByRole("button", { name: "buffered", exact: true }).click();
    await text("#run-title").toBe("Livelock in buffered");

    await type('import { sleep } from "ame-lang/std";\nsleep(5000);\nconsole.log("<b>late</b>");');
    await page.keyboard.press("Control+Enter");
    await text(".outcomes tbody").toContain('prints "<b>late</b>"');
    await page.reload();
    await text("#editor").toContain("sleep(5000)");
  });

  it("shares a program by a link, which runs only when asked and spares the visitor's own", async () => {
    const { page, text, type, errors } = await open();
    await type('console.log("<b>héllo</b> ✓");');
    await page.getByRole("button", { name: "Share" }).click();
    await text("#status").toContain("The link is");
    const link = page.url();
    await type("export const own = 1;");
    await expect.poll(() => page.url(), PATIENCE).not.toContain("#");

    await page.goto("about:blank");
    await page.goto(link);
    await text("#status").toContain("came from a link");
    await text("#editor").toContain("<b>héllo</b> ✓");
    await text("#comparison").toBe("");
    await page.getByRole("button", { name: "Compare modes" }).click();
    await text(".outcomes tbody").toContain("<b>héllo</b> ✓");

    await page.goto(link.slice(0, -8));
    await text("#status").toContain("damaged");
    await page.getByLabel("Example").selectOption("your program");
    await text("#editor").toContain("own = 1");
    expect(errors).toEqual([]);
  });

  it("fits a narrow screen", async () => {
    const { page, text } = await open({ viewport: { width: 375, height: 700 } });
    await page.getByLabel("Example").selectOption("privatization");
    await text(".verdict").toContain("2 outcomes");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(375);
    await page.getByLabel("Example").selectOption("privatization with a region");
    await text(".verdict").toContain("No anomalies");
  });
});

describe.skipIf(!BROWSER)("a bundled app", () => {
  it("wakes a blocked task from a DOM event", async () => {
    const folder = folderWith({
      "index.html": '<button>Add</button><output></output><script type="module" src="app.js"></script>',
      "app.ame": `
        let clicks = 0;
        unprotected { document.querySelector("button").onclick = () => { atomic { clicks++; } }; }
        async {
          blockUntil(clicks === 2);
          unprotected { document.querySelector("output").textContent = "twice"; }
        }
        console.log("ready");`,
    });
    expect(await folder.ame("bundle", "app.ame", "--platform", "browser", "--outfile", "app.js")).toMatchObject({
      status: 0,
    });
    const { page, logs, errors } = await openPage(folder.path);
    await expect.poll(() => logs, PATIENCE).toEqual(["ready"]);
    await page.getByRole("button").click({ clickCount: 2, ...PATIENCE });
    await expect.poll(() => page.locator("output").innerText(), PATIENCE).toBe("twice");
    expect(errors).toEqual([]);
  });
});
