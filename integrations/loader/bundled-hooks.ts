// hooks.ts as the build bundles it, with the compiler and Babel inside, loaded with V8's cache of its bytecode.
// A V8 of another version refuses the cache, and compiles the text.
import type * as Hooks from "./hooks.js";

// Importing these would first load everything that they export lazily.
const { existsSync, readFileSync } = process.getBuiltinModule("node:fs");
const { createRequire } = process.getBuiltinModule("node:module");
const { Script } = process.getBuiltinModule("node:vm");

const BUNDLE = new URL("./hooks.bundle.txt", import.meta.url);
export const CACHE = new URL("./hooks.bundle.cache", import.meta.url);

export const script = new Script(readFileSync(BUNDLE, "utf8"), {
  filename: BUNDLE.href,
  cachedData: existsSync(CACHE) ? readFileSync(CACHE) : undefined,
});

const hooks: typeof Hooks = script.runInThisContext()(createRequire(import.meta.url), import.meta.url);
export const { initialize, resolve, load } = hooks;
