import { expect, test } from "vitest";
import { execute } from "../support/cli.js";

test("every built-in of the running engine is classified", async () => {
  const { stdout, stderr } = await execute(process.execPath, ["test/builtins/walk-engine.js"]);
  expect(stderr).toBe("");
  const { met, missing } = JSON.parse(stdout);
  expect(met).toBeGreaterThan(600);
  expect(missing).toEqual([]);
});
