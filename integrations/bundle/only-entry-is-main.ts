import { readFileSync } from "node:fs";
import { transform, type Plugin } from "esbuild";
import type { Project } from "../project.js";

/** A bundle has one `import.meta`, so a library would take itself for the program. The compiler sees to its own files. */
export function onlyEntryIsMain(entry: string, project: Project): Plugin {
  return {
    name: "only-entry-is-main",
    setup(build) {
      build.onLoad({ filter: /\.m?[jt]s$/, namespace: "file" }, async ({ path }) => {
        const text = path === entry || project.compiles(path) ? "" : readFileSync(path, "utf8");
        if (!text.includes("import.meta.main")) return undefined;
        const loader = path.endsWith("ts") ? "ts" : "js";
        const options = { loader, define: { "import.meta.main": "false" }, sourcemap: "inline" } as const;
        // The build itself reports a syntax error, at its place.
        const result = await transform(text, { ...options, sourcefile: path }).catch(() => undefined);
        return result && { contents: result.code, loader: "js" };
      });
    },
  };
}
