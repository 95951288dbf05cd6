import { describe, expect, it } from "vitest";
import { renderHtml } from "../../checker/report/html/index.js";
import { BROWSER, openPage } from "../support/browser.js";
import { folderWith } from "../support/cli.js";
import { outcome, result } from "./results.js";

describe.skipIf(!BROWSER)("the page that --html writes", () => {
  it("leads from a cell to its timeline, and shows a program's markup as text", async () => {
    const printed = "<img src=x onerror=alert(1)>";
    const modes = [result("strong", [outcome({ r: 0 })]), result("weak", [outcome({ r: 1 }, { output: [printed] })])];
    const folder = folderWith({ "index.html": renderHtml({ modes }, { file: "p.ame" }) });
    const { page, foreign } = await openPage(folder.path);

    expect(await page.locator(".outcomes tbody").innerText()).toContain(printed);
    expect(await page.locator("img").count()).toBe(0);
    const timeline = page.locator("details", { hasText: "Outcome 1 in strong" }).locator(".timeline");
    expect(await timeline.isVisible()).toBe(false);
    await page.getByRole("link", { name: "Outcome 1 in strong" }).click();
    await timeline.waitFor();
    expect(await timeline.innerText()).toContain("write x = 1");
    expect(foreign).toEqual([]);
  });
});
