// Writes the runtime's numeric constants into the places that use them. A bundler turns a top-level `const` into a
// `var`, which V8 has to load and check on every use, and the scheduler's paths test many flags.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse } from "@babel/parser";
import traverse from "@babel/traverse";

function load(file) {
  const source = readFileSync(file, "utf8");
  let bindings;
  traverse.default(parse(source, { sourceType: "module" }), {
    Program(path) {
      bindings = path.scope.bindings;
      path.stop();
    },
  });
  return { source, bindings };
}

export function inlineConstants(files) {
  const modules = new Map(files.map((file) => [resolve(file), load(file)]));
  function valueOf(file, binding) {
    const { node, parent } = binding?.path ?? {};
    if (node?.type !== "ImportSpecifier")
      return binding?.kind === "const" && node.init?.type === "NumericLiteral" ? node.init.value : undefined;
    const from = resolve(dirname(file), parent.source.value);
    return valueOf(from, modules.get(from)?.bindings[node.imported.name]);
  }
  for (const [file, { source, bindings }] of modules) {
    const edits = Object.values(bindings).flatMap((binding) => {
      const value = valueOf(file, binding);
      const isPlainUse = ({ parent }) => parent.type !== "ExportSpecifier" && !parent.shorthand;
      return value === undefined
        ? []
        : binding.referencePaths.filter(isPlainUse).map(({ node }) => [node, `(${value})`]);
    });
    edits.sort(([a], [b]) => b.start - a.start);
    writeFileSync(
      file,
      edits.reduce((text, [{ start, end }, value]) => text.slice(0, start) + value + text.slice(end), source),
    );
  }
}
