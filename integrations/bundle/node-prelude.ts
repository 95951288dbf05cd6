// What a bundle needs at its top to behave, under plain `node`, as the program does under `ame run`.
import { basename } from "node:path";
import type { BuildOptions, Format } from "esbuild";

const builtin = (name: string): string => `globalThis.process.getBuiltinModule?.("${name}")`;

export function nodePrelude(outfile: string, format: Format, hasLinkedMap: boolean): BuildOptions {
  const isModule = format === "esm";
  const url = isModule ? "import.meta.url" : "$ameUrl";
  const lines = [
    isModule
      ? `const require = ${builtin("module")}.createRequire(${url});`
      : `const ${url} = typeof __filename === "string" ? ${builtin("url")}.pathToFileURL(__filename).href : "";`,
  ];
  if (hasLinkedMap) {
    // Node looks for a file's map as it loads the file, which is before this runs. It looks again for evaluated code.
    // The comments are written in parts, or tools would take them for the bundle's own.
    const map = JSON.stringify(`sourceMappingURL=${encodeURIComponent(basename(outfile))}.map`);
    const comments = `"//# " + "sourceURL=" + ${url} + "\\n//# " + ${map}`;
    lines.push(`try { globalThis.process.setSourceMapsEnabled(true); (0, eval)(${comments}); } catch {}`);
  }
  return { banner: { js: lines.join("\n") }, define: isModule ? {} : { "import.meta.url": url } };
}
