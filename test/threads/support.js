import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { ame, execute } from "../support/cli.js";

/** Bundles a program of the repository and runs it. Its workers start much sooner that way than under `ame run`. */
export async function runBundled(file, flags = [], args = []) {
  const folder = mkdtempSync(join(tmpdir(), "ame-threads-"));
  try {
    const outfile = join(folder, "main.mjs");
    expect((await ame("bundle", file, "--outfile", outfile, ...flags)).status).toBe(0);
    return await execute(process.execPath, [outfile, ...args]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
