// Compiles what `require` loads, as it is evaluated.
import Module from "node:module";
import { readSource } from "../../compiler/base/host.js";
import { UNLOAD } from "../../runtime/base/loading.js";
import { OWN_SPECIFIER, ownFile, ownSpecifier } from "../packages.js";
import { isUnchanged, Project } from "../project.js";
import { compileForNode } from "./code.js";
import { LOG_EVERYWHERE, mayLoadLate } from "./late-loads.js";
import { RequiredModules } from "./required-modules.js";
import type { LoaderSettings } from "./settings.js";

interface Loading extends Module {
  _compile(source: string, file: string, format?: string): unknown;
}

interface Internals {
  _cache: Record<string, Module>;
  _extensions: Record<string, (module: Loading, file: string) => unknown>;
  _resolveFilename(specifier: string, parent?: Module, ...rest: unknown[]): string;
  prototype: Loading;
}

const internals = Module as unknown as Internals;

function extendResolution(project: Project): void {
  const { _resolveFilename: resolveFilename } = internals;
  let resolvingOwn = false;
  internals._resolveFilename = function (specifier, ...rest) {
    if (resolvingOwn || !OWN_SPECIFIER.test(specifier)) return resolveFilename.call(this, specifier, ...rest);
    resolvingOwn = true;
    try {
      return ownFile(ownSpecifier(specifier, project.options));
    } finally {
      resolvingOwn = false;
    }
  };
}

/** `hooksSeeRequire` says that hooks.ts has already compiled the ES modules that come here. */
export function compileRequiredFiles({ options }: LoaderSettings, hooksSeeRequire: boolean): void {
  const project = new Project(options);
  const { _compile: evaluate } = internals.prototype;
  const compiledModules = new WeakSet<Module>();
  const requiredModules = new RequiredModules(project);
  extendResolution(project);

  if (!hooksSeeRequire) {
    // Not enumerable, or `require("./x")` would start to find x.ame.
    Object.defineProperty(internals._extensions, ".ame", {
      value: (module: Loading, file: string) => module._compile(readSource(file), file, "module"),
      writable: true,
      configurable: true,
    });
  }

  internals.prototype._compile = function (source, file, format) {
    const isModule = format?.startsWith("module");
    if (!project.compiles(file) && mayLoadLate(file, source)) this.require(LOG_EVERYWHERE);
    if (!project.compiles(file) || (hooksSeeRequire && isModule)) return evaluate.call(this, source, file, format);
    const compiled = compileForNode(project, file, { source, sourceType: isModule ? "module" : undefined });
    if (isUnchanged(compiled)) return evaluate.call(this, source, file, format);
    const isScript = compiled.sourceType === "script";
    const code = isScript || hooksSeeRequire ? compiled.code : requiredModules.link(this, file, compiled.code);
    compiledModules.add(this);
    const { parent } = this;
    // An uncompiled file would keep the exports after a rollback had emptied them.
    const canUnload = isScript && parent && compiledModules.has(parent);
    Reflect.set(process, UNLOAD, canUnload ? () => delete internals._cache[file] : undefined);
    try {
      return evaluate.call(this, code, file, isScript ? "commonjs" : "module");
    } finally {
      Reflect.deleteProperty(process, UNLOAD);
    }
  };
}
