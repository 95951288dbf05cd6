import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { AME, ENVIRONMENT, ROOT } from "../support/cli.js";

/** Crawls a site on a free loopback port. A page is its links, or null if it never answers. */
async function crawl(pages) {
  const site = { asked: [], open: 0 };
  const server = createServer(({ url }, response) => {
    site.asked.push(url);
    site.open++;
    response.on("close", () => site.open--);
    if (pages[url] === undefined) response.writeHead(404).end();
    else if (pages[url] !== null) response.end(pages[url].map((link) => `<a href="${link}">`).join(""));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const args = [AME, "run", "examples/crawler/main.ame", "--", `http://127.0.0.1:${server.address().port}/`];
  const child = spawn(process.execPath, args, { cwd: ROOT, env: ENVIRONMENT });
  onTestFinished(() => void (child.kill(), server.close().closeAllConnections()));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const ended = once(child, "close").then(([status]) => ({ status, lines: output.trimEnd().split("\n").sort() }));
  return { site, child, ended };
}

test("the crawler visits each page once, and reports those that fail or are late", async () => {
  const { site, ended } = await crawl({
    "/": ["/a", "/gone", "mailto:x"],
    "/a": ["/", "/a#top", "late"],
    "/late": null,
  });
  const lines = ["/: 48 characters", "/a: 44 characters", "/gone: status 404", "/late: The time of 2000 ms ran out."];
  expect(await ended).toEqual({ status: 0, lines: [...lines, "Finished after 4 pages."] });
  expect(site.asked.sort()).toEqual(["/", "/a", "/gone", "/late"]);
});

test.skipIf(process.platform === "win32")("the crawler keeps to four connections, and stops on Ctrl-C", async () => {
  const slow = ["/1", "/2", "/3", "/4", "/5", "/6"];
  const { site, child, ended } = await crawl({ "/": slow, ...Object.fromEntries(slow.map((path) => [path, null])) });
  await expect.poll(() => site.open, { timeout: 30_000, interval: 10 }).toBe(4);
  child.kill("SIGINT");
  expect(await ended).toEqual({ status: 0, lines: ["/: 78 characters", "Stopped after 1 pages."] });
  expect(site.asked).toHaveLength(5);
});
