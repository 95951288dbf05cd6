// `require` does not go through module hooks on Node 20, so included CommonJS is compiled as it is evaluated.
import Module from "node:module";
import { pathToFileURL } from "node:url";
import type { Options } from "../options.js";
import { OWN_SPECIFIER, ownFile, ownSpecifier } from "../packages.js";
import { printDiagnostics } from "../print.js";
import { Project, withInlineMap } from "../project.js";

interface Internals {
  _resolveFilename(specifier: string, ...rest: unknown[]): string;
  prototype: { _compile(source: string, file: string, ...rest: unknown[]): unknown };
}

export function compileRequiredFiles(options: Options): void {
  const project = new Project(options);
  const internals = Module as unknown as Internals;
  const { _resolveFilename: resolveFilename } = internals;
  const { _compile: evaluate } = internals.prototype;

  let resolvingOwn = false;
  internals._resolveFilename = function (specifier, ...rest) {
    if (resolvingOwn || !OWN_SPECIFIER.test(specifier)) return resolveFilename.call(this, specifier, ...rest);
    resolvingOwn = true;
    try {
      return ownFile(ownSpecifier(specifier, options));
    } finally {
      resolvingOwn = false;
    }
  };

  internals.prototype._compile = function (source, file, ...rest) {
    if (!project.compiles(file)) return evaluate.call(this, source, file, ...rest);
    const compiled = project.compile(file, { source });
    printDiagnostics(compiled.diagnostics);
    return evaluate.call(this, withInlineMap(compiled, pathToFileURL(file).href), file, ...rest);
  };
}
