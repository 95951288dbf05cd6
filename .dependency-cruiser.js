// The layers of docs/architecture.md. A folder may import only from the lines before its own, and from itself.
import { readdirSync } from "node:fs";

const LAYERS = [
  ["runtime/base", "runtime/table"],
  ["runtime/memory"],
  ["runtime/tasks"],
  ["runtime/builtins"],
  ["runtime/lean", "runtime/stepped"],
  ["runtime/modes"],
  ["runtime/std"],
  ["runtime/threads", "runtime/model"],
  ["runtime/entries"],
  ["compiler"],
  ["integrations"],
  ["checker"],
  ["cli", "playground", "editor"],
];

const inside = (folders) => `^(${folders.join("|")})/`;
const layers = LAYERS.flatMap((line, index) =>
  line.map((folder) => ({
    name: "layers",
    comment: `${folder}/ may import only from the layers below it.`,
    from: { path: inside([folder]) },
    to: {
      path: "^(?!node_modules/)[^/.]+/",
      pathNot: [inside([folder, ...LAYERS.slice(0, index).flat()]), "node_modules"],
      dependencyTypesNot: ["core"],
    },
  })),
);

const folders = ["runtime", "compiler", "integrations", "checker", "cli"].flatMap((root) => [
  root,
  ...readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ parentPath, name }) => `${parentPath}/${name}`.replaceAll("\\", "/")),
]);
/** The tool takes a folder to hold its subfolders, so it would miss a circle between the two. */
const parents = folders.map((folder) => ({
  name: "no-import-from-a-parent-that-imports-it",
  from: { path: `^${folder}/[^/]+/` },
  to: { path: `^${folder}/[^/]+$`, circular: true },
}));

export default {
  forbidden: [
    ...layers,
    ...parents,
    { name: "no-two-folders-reach-each-other", scope: "folder", from: {}, to: { circular: true } },
    {
      name: "the-runtime-has-no-dependencies",
      from: { path: "^runtime/" },
      to: { pathNot: "^runtime/", dependencyTypesNot: ["core"] },
    },
  ].map((rule) => ({ ...rule, severity: "error" })),
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: "node_modules" },
    exclude: { path: "(^|/)dist/|^playground/.*\\.mjs$" },
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["import", "require", "node", "default"],
      extensions: [".ts", ".js", ".d.ts"],
    },
  },
};
