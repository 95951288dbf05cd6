// The shape of the output: imports, then declarations, then the module's statements as the body of a task.
import type * as t from "@babel/types";
import { OUTPUT_FORMAT } from "../../runtime/base/contract.js";
import type { Variable } from "../analyze/variables/model.js";
import { lowerClass } from "./classes.js";
import { Emitter } from "./emitter.js";
import { expression } from "./expressions.js";
import type { File } from "./file.js";
import { flatten, isFlat, lowerFlat } from "./flat.js";
import { finishBody, lowerFunction } from "./functions.js";
import { statement, statements } from "./statements.js";
import { unsupported } from "./unsupported.js";
import { emptyValue, hasLocation, moduleLocation } from "./variables.js";
import * as b from "./build.js";

/** Each instrumentation has a standard library of its own. */
export function importSource(file: File, source: t.StringLiteral): t.StringLiteral {
  const own = `ame-lang/runtime/${file.barriers.entries(file).std}`;
  return source.value === "ame-lang/std" ? (b.string(own) as t.StringLiteral) : source;
}

/** The part of an import or export that runs with the module's other statements. */
export function moduleItem(e: Emitter, node: t.Statement): void {
  if (
    node.type === "ImportDeclaration" ||
    node.type === "ExportAllDeclaration" ||
    node.type === "ExportNamedDeclaration"
  )
    return;
  if (node.type !== "ExportDefaultDeclaration") return unsupported(e, node, node.type);
  const { declaration } = node;
  e.root = declaration;
  if (declaration.type === "FunctionDeclaration") return;
  if (declaration.type === "ClassDeclaration" && declaration.id) return statement(e, declaration);
  const value =
    declaration.type === "ClassDeclaration"
      ? lowerClass(e, declaration, "default")
      : expression(e, declaration as b.Expr, "default");
  e.set(e.file.id("default"), value);
}

function exportAs(pairs: [local: string, exported: string][]): b.Stmt {
  const name = (text: string): b.Expr =>
    /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(text) ? b.id(text) : b.string(text);
  const specifiers = pairs.map(([local, exported]) => ({
    type: "ExportSpecifier",
    local: b.id(local),
    exported: name(exported),
  }));
  return { type: "ExportNamedDeclaration", specifiers } as b.Stmt;
}

function runtimeImports(file: File, isScript: boolean): b.Stmt[] {
  const { runtime } = file.options;
  const own = (name: string): b.Expr => b.string(`ame-lang/runtime/${name}`);
  const source = runtime ? b.string(runtime) : own(file.barriers.entries(file).runtime);
  const load = (from: b.Expr, local?: t.Identifier): b.Stmt => {
    const required = b.call(b.id("require"), [from]);
    if (isScript) return local ? b.declare("const", [local, required]) : b.statement(required);
    const specifiers = local ? [{ type: "ImportNamespaceSpecifier", local }] : [];
    return { type: "ImportDeclaration", specifiers, source: from } as b.Stmt;
  };
  const specifiers = [{ type: "ImportSpecifier", local: file.id("r"), imported: b.id("registers") }];
  return [
    ...(isScript
      ? [b.declare("const", [file.id(""), copied(file, source)], [file.id("r"), b.member(file.id(""), "registers")])]
      : [load(source, file.id("")), { type: "ImportDeclaration", specifiers, source } as b.Stmt]),
    ...file.barriers.preloads(file).map((name) => load(own(name), name === "inspect" ? file.id(name) : undefined)),
  ];
}

/** A bundler's `require` of an ES module gives an object of getters, which would take half of a package's time. */
function copied(file: File, source: b.Expr): b.Expr {
  const properties = ["registers", ...file.used].map((name) => ({
    ...b.property(b.id(name), b.id(name)),
    shorthand: true,
  }));
  const copy = b.arrow([{ type: "ObjectPattern", properties }], b.object(properties));
  return b.call(copy, [b.call(b.id("require"), [source])]);
}

function location(file: File, variable: Variable): b.Stmt {
  const value = file.id("value");
  const binding = b.id(variable.name);
  const accessors = [b.arrow([], binding), b.arrow([value], b.assign(binding, value))];
  const made = b.pure(file.call("variable", b.string(variable.name), ...accessors));
  const aliases = variable.exportedAs.map(b.string);
  return b.declare("var", [
    moduleLocation(file, variable),
    aliases.length > 0 ? b.pure(file.call("exporting", made, ...aliases)) : made,
  ]);
}

function start(file: File, program: t.Program, body: b.Stmt[]): b.Stmt {
  const { mode, runtime, entry, strict, checked } = file.options;
  const waits = file.topLevelWaits && !entry && program.sourceType === "module";
  const flags = Object.entries({ waits, entry, strict, checked }).filter(([, on]) => on);
  const options = flags.map(([name]) => b.property(b.id(name), b.boolean(true)));
  options.push(b.property(b.id("format"), b.number(OUTPUT_FORMAT)));
  if (!runtime && !waits && !entry) options.push(b.property(b.id("load"), file.runtime("loadInFragment")));
  if (!runtime) options.unshift(b.property(b.id("mode"), b.string(mode)));
  const topLevel = b.named(b.arrow([], b.block(body)), "<top level>");
  const call = b.at(file.call("main", topLevel, b.string(`${file.name}:1:1`), b.object(options)), program);
  return b.statement(waits ? { type: "AwaitExpression", argument: call } : call);
}

export function lowerProgram(file: File, program: t.Program): b.Stmt[] {
  const isScript = program.sourceType === "script";
  const scope = file.variables.scopes.get(program)!;
  const e = new Emitter(file, scope.unit, true);
  // Decided first, since it changes where the variables live.
  const inPlace = isFlat(file, program) ? flatten(file, program) : undefined;
  const links: b.Stmt[] = [];
  const functions: b.Stmt[] = [];
  const hoisted = new Set<Variable>();
  const exported: [string, string][] = [];
  const declared: [t.Identifier, b.Expr?][] = [];

  for (const item of program.body) {
    const node = ("declaration" in item && item.declaration) || item;
    if ("source" in item && item.source) links.push({ ...item, source: importSource(file, item.source) });
    else if (node.type === "FunctionDeclaration") {
      const variable = file.variables.units.get(node)!.declares?.variable;
      if (node.id && variable?.storage !== "module") continue;
      const fn = Object.assign(lowerFunction(e, node), {
        leadingComments: item.leadingComments,
        trailingComments: null,
      });
      functions.push(variable ? fn : { type: "ExportDefaultDeclaration", declaration: fn });
      if (variable) hoisted.add(variable);
      if (node.id && node.generator && !node.async)
        functions.push(b.statement(file.call("generatorFunction", b.id(node.id.name))));
    } else if (item.type === "ExportDefaultDeclaration" && !(node.type === "ClassDeclaration" && node.id)) {
      declared.push([file.id("default")]);
      exported.push([file.id("default").name, "default"]);
    }
  }
  const flat = inPlace ? lowerFlat(file, program, inPlace) : [];
  if (!inPlace) statements(e, program, program.body);

  const variables = [...scope.names.values()];
  const own = variables.filter((it) => it.storage === "module");
  for (const { name, exportedAs } of variables) for (const alias of exportedAs) exported.push([name, alias]);
  const bindings = (isVar: boolean): [t.Identifier, b.Expr?][] =>
    own
      .filter((it) => !hoisted.has(it) && !inPlace?.has(it) && (it.kind === "var") === isVar)
      .map((it) => [b.id(it.name), emptyValue(file, it)]);
  const declarations = [b.declareAll("let", [...declared, ...bindings(false)]), b.declareAll("var", bindings(true))];
  const roots = [
    ...own.map((it) => (hasLocation(it) ? moduleLocation(file, it) : b.id(it.name))),
    ...declared.map(([id]) => id),
  ];
  const exposure = file.barriers.exposeFunction(file, [], b.string(file.name), []);
  const main = start(file, program, [...exposure, ...finishBody(e, e.out, true)]);
  // Only then can it meet an object of the host or of a library without making a call.
  const isOpen =
    exported.length > 0 ||
    isScript ||
    links.some((it) => !/^ame-lang\//.test((it as t.ImportDeclaration).source.value));
  const body = [
    ...links,
    ...declarations.filter((it) => (it as t.VariableDeclaration).declarations.length > 0),
    ...own.filter(hasLocation).map((it) => location(file, it)),
    ...file.prelude,
    ...functions,
    ...file.barriers.exposeModule(file, roots),
    ...(isOpen && !file.options.runtime ? [b.statement(file.call("watchBoundary"))] : []),
    main,
    ...flat,
    // Without an export, a bundler takes a file that mentions `module` or `this` for CommonJS.
    ...(isScript ? [] : [exportAs(exported)]),
  ];
  return [...runtimeImports(file, isScript), ...body];
}
