// A real browser for tests. Use `describe.skipIf(!BROWSER)`, so that the suite passes on a machine without one.
import { accessSync, constants, existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { afterAll, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".mjs": "text/javascript" };

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The path of a Chromium on PATH, if there is one. */
export const BROWSER = NAMES.flatMap((name) =>
  (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)),
).find(isExecutable);

let launched;
afterAll(async () => {
  await (await launched)?.close();
  launched = undefined;
});

/** Serves a folder on localhost until the test ends. The pages are cross-origin isolated, as shared memory requires. */
async function serve(folder) {
  const server = createServer((request, response) => {
    const file = join(folder, new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html"));
    if (!existsSync(file)) return response.writeHead(request.url === "/favicon.ico" ? 204 : 404).end();
    response.writeHead(200, {
      "Content-Type": `${TYPES[extname(file)] ?? "text/plain"}; charset=utf-8`,
      "Cross-Origin-Opener-Policy": "same-origin",
      "Cross-Origin-Embedder-Policy": "require-corp",
    });
    response.end(readFileSync(file));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * Opens the folder's index.html for the length of the test. Gives the Playwright `page`, and lists that grow:
 * `logs` (what the console printed), `errors` (uncaught ones) and `foreign` (requests for other hosts, which are refused).
 */
export async function openPage(folder, contextOptions = {}) {
  launched ??= import("playwright-core").then(({ chromium }) => chromium.launch({ executablePath: BROWSER }));
  const origin = await serve(folder);
  const context = await (await launched).newContext(contextOptions);
  onTestFinished(() => context.close());
  const opened = { page: await context.newPage(), logs: [], errors: [], foreign: [] };
  await context.route(
    (url) => url.origin !== origin,
    (route) => {
      opened.foreign.push(route.request().url());
      return route.abort();
    },
  );
  opened.page.on("console", (message) => opened.logs.push(message.text()));
  opened.page.on("pageerror", (error) => opened.errors.push(error.message));
  await opened.page.goto(`${origin}/`);
  return opened;
}
