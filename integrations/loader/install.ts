import Module from "node:module";
import { CommandError } from "../failure.js";
import { compileRequiredFiles } from "./commonjs.js";
import type { LoaderSettings } from "./settings.js";

const { registerHooks } = Module as { registerHooks?(hooks: object): void };

/** Before these releases, hooks in the thread gave imported CommonJS a `require` with no `cache` or `extensions`. */
function hasSoundHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split(".").map(Number);
  const since = { 22: [22, 3], 24: [11, 1], 25: [1, 0] }[major];
  return since ? (minor - since[0] || patch - since[1]) >= 0 : major > 25;
}

/** From now on, this thread can import and require `.ame` files. */
export async function installLoader(given: LoaderSettings): Promise<void> {
  // Bun accepts hooks and never calls them, and takes a file of an unknown kind for an asset.
  if (process.versions.bun)
    throw new CommandError("Bun cannot load .ame files. Make a bundle with `ame bundle`, and run that with Bun.");
  process.setSourceMapsEnabled(true);
  // The program may change its working directory between two imports.
  const settings = { ...given, options: { root: process.cwd(), ...given.options } };
  const inThread = registerHooks !== undefined && hasSoundHooks();
  if (inThread) {
    const { initialize, resolve, load } = await import("./hooks.js");
    initialize(settings);
    registerHooks({ resolve, load });
  } else Module.register(new URL("./hooks.bundle.js", import.meta.url), { data: settings });
  compileRequiredFiles(settings, inThread);
}
