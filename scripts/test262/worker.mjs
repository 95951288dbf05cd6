// Runs the tests that its parent sends, one at a time.
import { execute } from "./execute.mjs";
import { readTest } from "./suite.mjs";

// Many tests leave a rejected promise behind.
process.on("unhandledRejection", () => {});
process.on("message", async ({ checkout, path, mode }) => {
  const test = readTest(checkout, path);
  const failure = test.applies ? await execute(checkout, test, mode) : "It does not apply to modules.";
  process.send({ failure: failure && failure.split("\n")[0].slice(0, 200), memory: process.memoryUsage.rss() });
});
