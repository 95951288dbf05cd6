// The compiler with Babel inside, as the build bundles it. It is loaded only when there is something to compile, and
// with V8's cache of its bytecode. A V8 of another version refuses that cache, and compiles the text.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Script } from "node:vm";
import * as diagnostics from "../compiler/diagnostics/diagnostic.js";
import type * as Parts from "./compiler-parts.js";
import { DIST } from "./packages.js";

export type Compiler = typeof Parts;

const BUNDLE = join(DIST, "integrations/compiler.bundle");
let loaded: { script: Script; compiler: Compiler } | undefined;
let build: string | undefined;

/** Differs between any two builds whose output could. */
export function compilerBuild(): string {
  return (build ??= readFileSync(`${BUNDLE}.id`, "utf8"));
}

export function loadCompiler(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const require = createRequire(import.meta.url);
  const { Script } = require("node:vm") as typeof import("node:vm");
  const script = new Script(readFileSync(`${BUNDLE}.txt`, "utf8"), {
    filename: `${BUNDLE}.txt`,
    cachedData: existsSync(`${BUNDLE}.cache`) ? readFileSync(`${BUNDLE}.cache`) : undefined,
  });
  // Both sides have to know one class as `CompileError`.
  const shared = (name: string): unknown => (name === "ame:diagnostics" ? diagnostics : require(name));
  return (loaded = { script, compiler: script.runInThisContext()(shared, import.meta.url) });
}
