// Where the hooks have a thread of their own, what a required ES module imports goes past them. Node does look among the
// modules that it has loaded, so each import is required first, and compiled on that way.
import type Module from "node:module";
import { pathToFileURL } from "node:url";
import type { StringLiteral } from "@babel/types";
import { splitQuery } from "../../compiler/base/resolve.js";
import { CompileError, diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { loadCompiler } from "../compiler.js";
import { OWN_SPECIFIER, ownFile, ownSpecifier } from "../packages.js";
import { placeOfImport, printDiagnostics } from "../print.js";
import type { Project } from "../project.js";

function sourcesIn(code: string): StringLiteral[] {
  const { body } = loadCompiler().compiler.parse(code, { filename: "compiled.mjs" }).ast.program;
  return body.flatMap((node) => ("source" in node && node.source) || []);
}

export class RequiredModules {
  /** False while a module is being looked at, so that a circle of imports finds that. */
  private readonly orderly = new Map<string, boolean>();

  constructor(private readonly project: Project) {}

  /** Loads what the compiled module imports, and gives its code with imports that Node can follow. */
  link(module: Module, file: string, code: string): string {
    const { project } = this;
    const sources = sourcesIn(code);
    const obstacle = sources.find(({ value }) => !this.canLoadFirst(value, file))?.value;
    if (obstacle !== undefined) this.report(file, obstacle);
    const targets = sources.map(({ value }) => {
      if (OWN_SPECIFIER.test(value)) return ownFile(ownSpecifier(value, project.options));
      return obstacle === undefined ? project.host.resolve(value, file) : undefined;
    });
    // The uncompiled ones before them have to keep their turn.
    for (const { value } of sources.slice(0, targets.findLastIndex(Boolean) + 1)) {
      const target = project.host.locate(value, file);
      if (target && obstacle === undefined && !splitQuery(value)[1]) module.require(target);
    }
    return sources.reduceRight((text, { start, end }, at) => {
      const url = targets[at] && JSON.stringify(pathToFileURL(targets[at]).href);
      return url ? text.slice(0, start!) + url + text.slice(end!) : text;
    }, code);
  }

  /** JavaScript can stay a library. */
  private report(file: string, specifier: string): void {
    const place = placeOfImport(file, specifier);
    const error = diagnostic("require-of-module", place, specifier);
    if (!/\.m?js$/.test(this.project.host.resolve(specifier, file)!)) throw new CompileError([error]);
    printDiagnostics([diagnostic("dependency-not-compiled", place, error.message)]);
  }

  private canLoadFirst(specifier: string, importer: string): boolean {
    const file = this.project.host.resolve(specifier, importer);
    if (file === undefined) return true;
    if (splitQuery(specifier)[1]) return false;
    if (!this.orderly.has(file)) {
      this.orderly.set(file, false);
      const { code, sourceType } = this.project.compile(file);
      const sources = sourceType === "module" ? sourcesIn(code) : [];
      this.orderly.set(
        file,
        sources.every(({ value }) => this.canLoadFirst(value, file)),
      );
    }
    return this.orderly.get(file)!;
  }
}
