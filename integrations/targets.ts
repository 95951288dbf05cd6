import type { TransformOptions } from "esbuild";

/** The runtime finds the engine's async iterators by making one, and a lowered generator is no such thing. */
export async function checkTarget({
  target,
  supported,
}: Pick<TransformOptions, "target" | "supported">): Promise<void> {
  if (!target && !supported) return;
  const { transform } = await import("esbuild");
  // A target that esbuild does not know is the bundler's to judge.
  const output = await transform("async function* f() {}", { target, supported }).catch(() => undefined);
  if (output === undefined || output.code.startsWith("async function*")) return;
  throw new Error(`ame-lang needs async generators, which the target ${target} lacks. Set it to es2018 or later.`);
}
