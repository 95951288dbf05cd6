// Puts the modules that pools run inside the bundle, each as a bundle of its own.
//
//   pool(new URL("./work.ame", import.meta.url))   →   const $ameWorker0 = { name, code }; … pool($ameWorker0)
import { existsSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, isAbsolute, resolve } from "node:path";
import type { NewExpression, Node } from "@babel/types";
import type { BuildOptions, Plugin } from "esbuild";
import { CompileError, diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { displayPath, readSource } from "../compiler/base/host.js";
import { loadCompiler } from "./compiler.js";
import { OWN_SPECIFIER } from "./packages.js";
import type { Compiled } from "./project.js";

export interface WorkerSettings {
  /** Compiles the worker's modules as the bundle's own are. */
  plugin: Plugin;
  build: BuildOptions;
  /** The resolver of a bundler other than esbuild, with its aliases and conditions. */
  resolve?(specifier: string, importer: string): Promise<string | null | undefined>;
  /** The explorer runs the workers' modules in its own thread, and on its own runtime. */
  inSameThread?: boolean;
  onInput(file: string): void;
}

interface Embedded {
  source: string;
  /** Declarations that have to come before the compiled source. */
  prelude: string;
}

/** The path in `new URL("path", import.meta.url)`. */
function pathIn({ callee, arguments: [path, base] }: NewExpression): string | undefined {
  const isOwnUrl = base?.type === "MemberExpression" && base.object.type === "MetaProperty";
  if (callee.type !== "Identifier" || callee.name !== "URL" || !isOwnUrl) return undefined;
  if (path.type === "TemplateLiteral" && path.expressions.length === 0) return path.quasis[0].value.cooked;
  return path.type === "StringLiteral" ? path.value : undefined;
}

function findModules(root: Node): [url: NewExpression, path: string][] {
  const found: [NewExpression, string][] = [];
  const visit = (node: Node, parent: Node): void => {
    const path = node.type === "NewExpression" ? pathIn(node) : undefined;
    const isPool =
      parent.type === "CallExpression" && parent.callee.type === "Identifier" && parent.callee.name === "pool";
    if (path !== undefined && (isPool || path.endsWith(".ame"))) found.push([node as NewExpression, path]);
    else loadCompiler().compiler.forEachChild(node, (child) => visit(child, node));
  };
  visit(root, root);
  return found;
}

/** Leaves what is not bundled to the `require` that the worker's function is given. */
function requireExternals(external: string[] = []): Plugin {
  const namespace = "required";
  const patterns = external.map((name) => RegExp(`^${name.replace(/[^\w*]/g, "\\$&").replace("*", ".*")}(/|$)`));
  return {
    name: "ame-require-externals",
    setup(build) {
      build.onResolve({ filter: /^[^.]/ }, ({ path }) =>
        isBuiltin(path) || patterns.some((it) => it.test(path)) ? { path, namespace } : undefined,
      );
      build.onLoad({ filter: /./, namespace }, ({ path }) => ({
        contents: `module.exports = $ameRequire(${JSON.stringify(path)});`,
      }));
    },
  };
}

/** What Vite has pre-bundled for a page, and a module that is not on the disk, are left to esbuild. */
function resolveAsHost({ resolve }: WorkerSettings): Plugin {
  return {
    name: "ame-resolve-as-host",
    setup(build) {
      if (!resolve) return;
      build.onResolve({ filter: /^[^.]/ }, async ({ path, importer, kind }) => {
        if (kind === "require-call" || OWN_SPECIFIER.test(path) || !isAbsolute(importer)) return undefined;
        const id = await resolve(path, importer).catch(() => undefined);
        return id && isAbsolute(id) && existsSync(id) && !id.includes("/.vite/") ? { path: id } : undefined;
      });
    },
  };
}

function buildOptions(file: string, settings: WorkerSettings): BuildOptions {
  const { build, plugin, inSameThread } = settings;
  const path = JSON.stringify(`./${basename(file)}`);
  const stdin = (contents: string): BuildOptions["stdin"] => ({ contents, resolveDir: dirname(file) });
  if (inSameThread) {
    const exporter = stdin(`import * as exports from ${path}; $ameExports = exports;`);
    return { ...build, stdin: exporter, format: "esm", plugins: [requireExternals(["ame-lang"]), plugin] };
  }
  const module: BuildOptions = {
    ...build,
    stdin: stdin(`import { serve } from "ame-lang/runtime/worker"; serve(() => import(${path}));`),
    format: "esm",
    sourcemap: build.sourcemap ? "inline" : false,
    sourcesContent: false,
    plugins: [plugin, resolveAsHost(settings)],
  };
  if (build.platform !== "node") return module;
  // Node applies a source map to evaluated code, but not to a module in a `data:` URL. So the module becomes a function.
  return {
    ...module,
    banner: { js: '(async ($ameRequire, $ameMeta) => { "use strict"; const require = $ameRequire;' },
    footer: { js: "})" },
    define: { ...build.define, "import.meta": "$ameMeta" },
    plugins: [requireExternals(build.external), ...module.plugins!],
  };
}

async function bundleWorker(file: string, settings: WorkerSettings): Promise<string> {
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    ...buildOptions(file, settings),
    bundle: true,
    write: false,
    metafile: true,
    logLevel: "silent",
  });
  for (const input of Object.keys(metafile.inputs))
    if (!/^(<stdin>|required:)/.test(input)) settings.onInput(resolve(input));
  const name = JSON.stringify(basename(file));
  const { text } = outputFiles[0];
  const isFunction = settings.build.platform === "node";
  if (!settings.inSameThread) return `{ name: ${name}, isFunction: ${isFunction}, code: ${JSON.stringify(text)} }`;
  const waits = loadCompiler().compiler.parse(text, { filename: "worker.js" }).ast.program.extra?.topLevelAwait;
  const body = `const $ameRequire = require; let $ameExports;\n${text}\nreturn $ameExports;`;
  return `{ name: ${name}, ${waits ? "async " : ""}load() { ${body} } }`;
}

/** Null if the source starts no workers. Throws a `CompileError` if one of them cannot be bundled. */
export async function embedWorkers(
  file: string,
  source: string,
  getSettings: () => WorkerSettings,
): Promise<Embedded | null> {
  if (!source.includes("ame-lang/threads") || !source.includes("import.meta")) return null;
  const filename = displayPath(file);
  const settings = getSettings();
  let prelude = "";
  for (const [index, [url, path]] of findModules(loadCompiler().compiler.parse(source, { filename }).ast)
    .reverse()
    .entries()) {
    const module = resolve(dirname(file), decodeURIComponent(path));
    const place = { file: filename, line: url.loc!.start.line, column: url.loc!.start.column + 1 };
    settings.onInput(module);
    try {
      readSource(module);
    } catch {
      throw new CompileError([diagnostic("import-not-found", place, path)]);
    }
    const value = await bundleWorker(module, settings).catch(
      (error: { errors?: { detail?: never; text: string }[] }) => {
        if (!error.errors) throw error;
        const thrown = error.errors.find(({ detail }) => (detail as unknown) instanceof Error);
        if (thrown) throw thrown.detail;
        const reason = (text: string): string => `in ${path}: ${text.replace(/\.$/, "")}`;
        throw new CompileError(
          error.errors.map(({ detail, text }) => detail ?? diagnostic("bundling-failed", place, reason(text))),
        );
      },
    );
    const name = `$ameWorker${index}`;
    prelude += `const ${name} = ${value};\n`;
    // Everything else stays on its line and in its column.
    const blank = source.slice(url.start!, url.end!).replace(/[^\r\n]/g, " ");
    source =
      source.slice(0, url.start!) +
      name +
      blank.replace(new RegExp(`^ {0,${name.length}}`), "") +
      source.slice(url.end!);
  }
  return prelude === "" ? null : { source, prelude };
}

export function withPrelude(compiled: Compiled, original: string, { prelude }: Pick<Embedded, "prelude">): Compiled {
  const { code, map } = compiled;
  const mappings = prelude.replace(/[^\n]/g, "").replaceAll("\n", ";") + map.mappings;
  return {
    ...compiled,
    code: code.replace(/^(#!.*\n)?/, (hashbang) => hashbang + prelude),
    map: { ...map, mappings, sourcesContent: [original] },
  };
}
