// Vite's development server.
import { setTimeout as sleep } from "node:timers/promises";
import * as vite from "vite";
import { expect, onTestFinished, test } from "vitest";
import ame from "../../dist/integrations/vite.js";
import { BROWSER } from "../support/browser.js";
import { folderWith } from "../support/cli.js";
import { APP } from "./programs.js";

async function serve(folder, server = { middlewareMode: true, ws: false, watch: null }) {
  const started = await vite.createServer({ root: folder.path, logLevel: "silent", plugins: [ame()], server });
  onTestFinished(() => started.close());
  return started;
}

test("it compiles modules, with globs and workers for the server, and leaves ?raw alone", async () => {
  const folder = folderWith(
    {
      ...APP,
      "jobs/work.ame": 'import { basename } from "node:path";\nexport const get = () => basename("/42");',
      "all.ame": `import { close, pool } from "ame-lang/threads";
        export const eager = import.meta.glob<object>(["./jobs/*.ame"], { eager: true, import: "get" });
        export const lazy = import.meta.glob("./jobs/*.ame");
        const workers = pool(new URL("./jobs/work.ame", import.meta.url), { threads: 1 });
        export const fromWorker = workers.get().join();
        close(workers);`,
    },
    { installed: true },
  );
  const server = await serve(folder);
  expect((await server.transformRequest("/box.ame")).code).toMatch(/from "\/.*dist\/runtime\//);
  expect((await server.ssrLoadModule("/box.ame?raw")).default).toBe(APP["box.ame"]);
  const { put, take } = await server.ssrLoadModule("/box.ame");
  expect((await Promise.all([take(), put(7)]))[0]).toBe(7);
  const { eager, lazy, fromWorker } = await server.ssrLoadModule("/all.ame");
  const key = "./jobs/work.ame";
  expect([eager[key](), (await lazy[key]()).get(), fromWorker]).toEqual(["42", "42", "42"]);
});

const TICKS = {
  "ticks.ame": `import { sleep } from "ame-lang/std";
    export const seen = new Set<string>();
    export function tick(name: string) { for (;;) { seen.add(name); sleep(2); } }
    export function start(name: string) { (async tick(name)).unref(); }
    start("library");
    export async function sample() { seen.clear(); sleep(40); return [...seen].sort().join(); }`,
};
const version = (n) => `import { watch } from "ame-lang/std";
  import { seen, start, tick } from "./ticks.ame";
  watch(() => seen.has("library"), () => seen.add("watch ${n}"));
  async tick("fork ${n}");
  start("helper ${n}");
  (async () => { yield; tick("call ${n}"); })();
  import.meta.hot?.accept();`;
const running = (n) => `call ${n},fork ${n},helper ${n},library,watch ${n}`;

test("a module that the server evaluates again has its earlier tasks cancelled", async () => {
  const folder = folderWith({ ...TICKS, "main.ame": version(1) }, { installed: true });
  const server = await serve(folder);
  const edit = async (name, text) => {
    folder.write(name, text);
    server.environments.ssr.moduleGraph.onFileChange(folder.file(name));
    await server.ssrLoadModule(`/${name}`);
    await sleep(10);
  };
  await server.ssrLoadModule("/main.ame");
  const { sample } = await server.ssrLoadModule("/ticks.ame");
  await expect.poll(sample).toBe(running(1));
  await edit("main.ame", version(2));
  await expect.poll(sample).toBe(running(2));
  await edit("main.ame", "");
  await edit("ticks.ame", "");
  await expect.poll(sample).toBe("");
});

test.skipIf(!BROWSER)("an edit replaces a module in the page, and its tasks with it", async () => {
  const folder = folderWith(
    {
      ...TICKS,
      "main.ame": version(1),
      "page.js": 'import "./main.ame";\nimport { sample } from "./ticks.ame";\nglobalThis.sample = sample;',
      "index.html": '<!doctype html><script type="module" src="/page.js"></script>',
    },
    { installed: true },
  );
  const server = await (await serve(folder, { host: "127.0.0.1", port: 0, fs: { strict: false } })).listen();
  const browser = await (await import("playwright-core")).chromium.launch({ executablePath: BROWSER });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto(server.resolvedUrls.local[0]);
  const patiently = { timeout: 60_000 };
  await expect.poll(() => page.evaluate("globalThis.sample?.()"), patiently).toBe(running(1));
  await page.evaluate("globalThis.kept = sample");
  folder.write("main.ame", version(2));
  await expect.poll(() => page.evaluate("kept()"), patiently).toBe(running(2));
  expect(errors).toEqual([]);
});
