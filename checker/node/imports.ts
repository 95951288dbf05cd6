// In a bundle `import()` takes a microtask, but Node has to read the file first. So it is made a completion.
import type { PluginBuild } from "esbuild";

const DELAYED = "ame-delayed";

export function delayImports(build: PluginBuild): void {
  build.onResolve({ filter: /./ }, async ({ path, importer, resolveDir, kind, namespace }) => {
    if (namespace === DELAYED) return { path };
    if (kind !== "dynamic-import") return undefined;
    const found = await build.resolve(path, { importer, resolveDir, kind: "import-statement" });
    return found.external || found.namespace !== "file" ? undefined : { path: `${found.path}.cjs`, namespace: DELAYED };
  });
  // The promise of an `import()` follows a module that exports `then`. It is CommonJS so that this is never dropped as unused.
  build.onLoad({ filter: /./, namespace: DELAYED }, ({ path }) => {
    const file = JSON.stringify(path.slice(0, -".cjs".length));
    return {
      contents: `exports.then = (...ends) => require.read(${file}).then(() => import(${file})).then(...ends);`,
    };
  });
}
