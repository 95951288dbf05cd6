// What a bundle needs at its top to behave, under plain `node`, as the program does under `ame run`.
import { basename } from "node:path";
import type { BuildOptions, Format } from "esbuild";

const builtin = (name: string): string => `globalThis.process.getBuiltinModule?.("${name}")`;

const MODULE_PRELUDE = `const require = ${builtin("module")}.createRequire(import.meta.url);
try { import.meta.main ??= require.resolve(globalThis.process.argv[1]) === import.meta.filename; } catch { import.meta.main = false; }`;

const SCRIPT_PRELUDE = `const $ameMeta = typeof __filename !== "string" ? { url: "" } : {
  url: ${builtin("url")}.pathToFileURL(__filename).href, filename: __filename, dirname: __dirname, main: require.main === module };`;

export function nodePrelude(outfile: string, format: Format, hasLinkedMap: boolean): BuildOptions {
  const isModule = format === "esm";
  const url = isModule ? "import.meta.url" : "$ameMeta.url";
  const lines = [isModule ? MODULE_PRELUDE : SCRIPT_PRELUDE];
  if (hasLinkedMap) {
    // Node looks for a file's map as it loads the file, which is before this runs. It looks again for evaluated code.
    // The comments are written in parts, or tools would take them for the bundle's own.
    const map = JSON.stringify(`sourceMappingURL=${encodeURIComponent(basename(outfile))}.map`);
    const comments = `"//# " + "sourceURL=" + ${url} + "\\n//# " + ${map}`;
    lines.push(`try { globalThis.process.setSourceMapsEnabled(true); (0, eval)(${comments}); } catch {}`);
  }
  return { banner: { js: lines.join("\n") }, define: isModule ? {} : { "import.meta": "$ameMeta" } };
}
