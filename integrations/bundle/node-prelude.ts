// What a bundle needs at its top to behave, under plain `node`, as the program does under `ame run`.
import { basename } from "node:path";
import type { BuildOptions, Format, Plugin } from "esbuild";

const builtin = (name: string): string => `globalThis.process.getBuiltinModule?.("${name}")`;

const MODULE_PRELUDE = `const require = ${builtin("module")}.createRequire(import.meta.url);`;
const MAIN_PRELUDE = `try { import.meta.main ??= require.resolve(globalThis.process.argv[1]) === import.meta.filename; } catch { import.meta.main = false; }`;

const SCRIPT_PRELUDE = `const $ameMeta = typeof __filename !== "string" ? { url: "" } : {
  url: ${builtin("url")}.pathToFileURL(__filename).href, filename: __filename, dirname: __dirname, main: require.main === module };`;

/** Empties that line if nothing can tell. It stays as a line, for the source map. */
export const withoutUnusedMain: Plugin = {
  name: "without-unused-main",
  setup: ({ onEnd }) =>
    onEnd(({ outputFiles = [] }) => {
      for (const file of outputFiles.filter(({ path }) => !path.endsWith(".map"))) {
        const rest = file.text.replace(MAIN_PRELUDE, "");
        if (!/import\.meta(?!\.url)/.test(rest)) file.contents = Buffer.from(rest);
      }
    }),
};

export function nodePrelude(outfile: string, format: Format, hasLinkedMap: boolean): BuildOptions {
  const isModule = format === "esm";
  const url = isModule ? "import.meta.url" : "$ameMeta.url";
  const lines = isModule ? [MODULE_PRELUDE, MAIN_PRELUDE] : [SCRIPT_PRELUDE];
  if (hasLinkedMap) {
    // Node looks for a file's map as it loads the file, which is before this runs. It looks again for evaluated code.
    // The comments are written in parts, or tools would take them for the bundle's own.
    const map = JSON.stringify(`sourceMappingURL=${encodeURIComponent(basename(outfile))}.map`);
    const comments = `"//# " + "sourceURL=" + ${url} + "\\n//# " + ${map}`;
    lines.push(`try { globalThis.process.setSourceMapsEnabled(true); (0, eval)(${comments}); } catch {}`);
  }
  return {
    banner: { js: lines.join("\n") },
    define: { "globalThis.AME_FOR_NODE": "true", ...(isModule ? {} : { "import.meta": "$ameMeta" }) },
  };
}
