// The compiled modules that a program reaches, loaded on demand through the host.
import * as t from "@babel/types";
import { CompileError, type Place, placeOf } from "../../diagnostics/diagnostic.js";
import { displayPath } from "../../base/host.js";
import type { Host } from "../../base/options.js";
import { eraseTypes, parse } from "../../parse/index.js";
import { type Names, resolveNames, type Variable } from "./scopes.js";
import { nameOf } from "../../base/syntax.js";

export interface Module extends Names {
  filename: string;
  program: t.Program;
  /** An export is a declaration or an expression of this module, or another module's export. */
  exports: Map<string, t.Node | { source: string; name: string }>;
  /** The sources of `export * from`. */
  stars: string[];
  /** The sources of every static import and re-export. */
  sources: string[];
}

/** Where an import leads. `outside` is `ame-lang/…` or an uncompiled module. */
export type Origin =
  | { kind: "local"; module: Module; node: t.Node; variable: Variable | undefined }
  | { kind: "namespace"; module: Module }
  | { kind: "outside"; source: string; name: string }
  | { kind: "unknown" };

export function placeIn(module: Module, node: t.Node): Place {
  return placeOf(displayPath(module.filename), node);
}

export function moduleOf(program: t.Program, filename: string): Module {
  const module: Module = { ...resolveNames(program), filename, program, exports: new Map(), stars: [], sources: [] };
  for (const node of program.body) {
    const source = "source" in node ? node.source?.value : undefined;
    if (source !== undefined) module.sources.push(source);
    if (node.type === "ExportAllDeclaration") module.stars.push(node.source.value);
    if (node.type === "ExportDefaultDeclaration") {
      const { declaration } = node;
      const named = declaration.type === "FunctionDeclaration" || declaration.type === "ClassDeclaration";
      // `export default name` exports a copy of the value, so the statement stands for it.
      module.exports.set("default", (named && declaration.id) || node);
    }
    if (node.type !== "ExportNamedDeclaration") continue;
    const ids = node.declaration ? t.getOuterBindingIdentifiers(node.declaration) : {};
    for (const id of Object.values(ids)) module.exports.set(id.name, id);
    for (const item of node.specifiers) {
      const local = item.type === "ExportSpecifier" ? item.local : undefined;
      const target = source === undefined ? local : { source, name: local ? nameOf(local) : "*" };
      if (target) module.exports.set(nameOf(item.exported), target);
    }
  }
  return module;
}

// Each file of a build follows the same imports, so they are parsed once. The text is compared, for watch mode.
const parsed = new WeakMap<Host, Map<string, { source: string; module: Module | undefined }>>();

export class ModuleGraph {
  /** The files read through the host. */
  readonly dependencies: string[] = [];
  private readonly modules = new Map<string, Module | undefined>();
  private readonly resolved = new Map<string, string | undefined>();

  constructor(
    readonly roots: Module[],
    private readonly host: Host | undefined,
  ) {
    for (const module of roots) this.modules.set(module.filename, module);
  }

  /** `outside` is not compiled. `unreadable` is, but does not parse as a module, which its own compilation reports. */
  load(source: string, importer: Module): Module | "outside" | "unreadable" {
    if (/^(node:|ame-lang(\/|$))/.test(source)) return "outside";
    const key = `${importer.filename}\0${source}`;
    if (!this.resolved.has(key)) this.resolved.set(key, this.host?.resolve(source, importer.filename));
    const filename = this.resolved.get(key);
    if (filename === undefined) return /\.ame(?:$|[?#])/.test(source) ? "unreadable" : "outside";
    if (!this.modules.has(filename)) this.modules.set(filename, this.read(filename, this.host!));
    return this.modules.get(filename) ?? "unreadable";
  }

  /** The modules that `start` reaches through static imports, and `import("…")` if asked, itself included. */
  closure(start: Module[], withDynamic = false): { modules: Module[]; complete: boolean } {
    const found = new Set(start);
    let complete = true;
    for (const module of found) {
      for (const source of withDynamic ? [...module.sources, ...module.dynamicSources] : module.sources) {
        const next = this.load(source, module);
        if (typeof next === "object") found.add(next);
        complete &&= next !== "unreadable";
      }
    }
    return { modules: [...found], complete };
  }

  origin(importer: Module, { source, name }: { source: string; name: string }): Origin {
    const module = this.load(source, importer);
    if (typeof module === "object") return name === "*" ? { kind: "namespace", module } : this.exported(module, name);
    return module === "outside" ? { kind: "outside", source, name } : { kind: "unknown" };
  }

  /** Follows an export through any number of re-exports. */
  exported(start: Module, exportName: string): Origin {
    const pending = [{ module: start, name: exportName }];
    const seen = new Set<string>();
    const fallbacks: Origin[] = [];
    for (const { module, name } of pending) {
      if (seen.size === seen.add(`${module.filename}\0${name}`).size) continue;
      const target = module.exports.get(name);
      let links = module.stars.map((source) => ({ source, name }));
      if (target && "type" in target) {
        const variable = module.variables.get(target);
        if (!variable?.imported) return { kind: "local", module, node: target, variable };
        links = [variable.imported];
      } else if (target) links = [target];
      for (const link of links) {
        const next = this.load(link.source, module);
        if (typeof next === "object" && link.name !== "*") pending.push({ module: next, name: link.name });
        else if (target) return this.origin(module, link);
        else fallbacks.push(this.origin(module, link));
      }
    }
    return fallbacks.length === 1 ? fallbacks[0] : { kind: "unknown" };
  }

  private read(filename: string, host: Host): Module | undefined {
    this.dependencies.push(filename);
    let source: string;
    try {
      source = host.read(filename);
    } catch {
      return undefined;
    }
    const cache = parsed.get(host) ?? parsed.set(host, new Map()).get(host)!;
    if (cache.get(filename)?.source !== source) cache.set(filename, { source, module: tryModule(source, filename) });
    return cache.get(filename)!.module;
  }
}

export function parseModule(source: string, filename: string): Module {
  const { ast } = parse(source, { filename, sourceType: "module" });
  eraseTypes(ast, filename);
  return moduleOf(ast.program, filename);
}

function tryModule(source: string, filename: string): Module | undefined {
  try {
    return parseModule(source, filename);
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}
