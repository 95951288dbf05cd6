// V8 takes any variable or function at the top level of an ES module to be changeable, and checks it at every use. In a
// function it sees which never change, and that makes short fragments markedly faster.
import { parse } from "@babel/parser";
import type * as t from "@babel/types";
import type { Plugin } from "esbuild";

/** A line of the banner that is kept for the function's head, so that nothing moves and the source map holds. */
const HEAD_LINE = "/* ame bundle */";

function programOf(code: string): t.Program | null {
  try {
    return parse(code, { sourceType: "module", attachComment: false }).program;
  } catch {
    // esbuild passes on syntax that is newer than Babel's.
    return null;
  }
}

/** Moves the statements of an ES module into a function. Exports have to stay outside, so a module with any is left. */
function enclose(code: string): string {
  const program = programOf(code);
  if (program === null || program.body.some(({ type }) => type.startsWith("Export")))
    return code.replace(HEAD_LINE, "");
  const waits = program.extra?.topLevelAwait === true;
  const imports = program.body.filter(({ type }) => type === "ImportDeclaration");
  const parts = [];
  let at = 0;
  for (const { start, end } of imports) {
    parts.push(code.slice(at, start!), code.slice(start!, end!).replace(/./g, " "));
    at = end!;
  }
  // Imports are loaded first wherever they stand.
  const end = program.body.at(-1)?.end ?? code.length;
  parts.push(code.slice(at, end), "\n})();", ...imports.map(({ start, end }) => `\n${code.slice(start!, end!)}`));
  return parts.join("").replace(HEAD_LINE, waits ? "await (async () => {" : "(() => {") + code.slice(end);
}

/** For a build in the `esm` format that is not written by esbuild. */
export const enclosing: Plugin = {
  name: "enclose",
  setup({ initialOptions, onEnd }) {
    initialOptions.banner = { js: [initialOptions.banner?.js ?? [], HEAD_LINE].flat().join("\n") };
    onEnd(({ outputFiles = [] }) => {
      const script = outputFiles.find(({ path }) => !/\.(map|css)$/.test(path));
      if (script) script.contents = Buffer.from(enclose(script.text));
    });
  },
};
