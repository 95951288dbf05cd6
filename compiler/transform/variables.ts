// Reads, writes and declarations of variables.
import type * as t from "@babel/types";
import type { Reference, Scope, Unit, Variable } from "../analyze/variables/model.js";
import { diagnostic } from "../diagnostics/diagnostic.js";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import type { File } from "./file.js";
import { Local } from "./liveness.js";

/** Globals that programs do not replace or change, so that neither they nor their members need a read barrier. */
const STANDARD = new Set(
  `undefined NaN Infinity Math JSON Object Array Map Set WeakMap WeakSet Promise Symbol Reflect Number String Boolean
  BigInt Date RegExp Error TypeError RangeError SyntaxError ReferenceError AggregateError console performance`.split(
    /\s+/,
  ),
);

export function referenceOf(e: Emitter, node: t.Node): Reference {
  return e.file.variables.references.get(node)!;
}

/** The name of the global that `node` is, if it is one. */
export function globalName(e: Emitter, node: t.Node): string | undefined {
  return node.type === "Identifier" && referenceOf(e, node).variable.kind === "global" ? node.name : undefined;
}

export function isStandard(e: Emitter, node: t.Node): boolean {
  return STANDARD.has(globalName(e, node) ?? "");
}

export function localFor(file: File, variable: Variable): Local {
  let local = file.locals.get(variable);
  if (local === undefined) {
    const fromStart = variable.kind === "var" || variable.kind === "param";
    // The local of a cell holds the same cell throughout.
    local = new Local(variable.output, false, fromStart, variable.storage === "local" ? variable : undefined);
    file.locals.set(variable, local);
  }
  return local;
}

function constant(name: string, source: t.Node): t.Identifier {
  return { type: "Identifier", name, loc: source.loc, extra: { constant: true } };
}

/** The binding itself: for a cell, what holds it. */
function binding(e: Emitter, variable: Variable, source: t.Node): t.Identifier {
  const { storage, scope, mutable, kind } = variable;
  if (storage === "local" || storage === "cell") {
    return scope!.unit === e.unit ? localFor(e.file, variable).mention(source) : constant(variable.inClosures, source);
  }
  const changes = kind === "import" || (kind === "global" ? !STANDARD.has(variable.name) : mutable);
  return changes ? b.at(b.id(variable.name), source) : constant(variable.name, source);
}

/** Whether a module-level variable needs an object that stands for it. */
export function hasLocation({ storage, mutable, early }: Variable): boolean {
  return storage === "cell" || (storage === "module" && (mutable || early));
}

export function moduleLocation(file: File, variable: Variable): t.Identifier {
  return constant(`${file.prefix}_${variable.name}`, b.NULL);
}

function locationOf(e: Emitter, variable: Variable, source: t.Node): t.Identifier {
  return variable.storage === "cell" ? binding(e, variable, source) : moduleLocation(e.file, variable);
}

function contents(e: Emitter, variable: Variable, source: t.Node): b.Expr {
  const holder = binding(e, variable, source);
  return variable.storage === "cell" ? b.member(holder, "v") : holder;
}

/** Reads an imported binding, which may be a live one. `read` is the plain expression for it. */
export function readImport(e: Emitter, source: string, text: string, read: b.Expr, node: t.Node): b.Expr {
  const { file } = e;
  if (/^(node:|ame-lang(\/|$))/.test(source) || file.options.runtime) return read;
  return e.barriers.readImport(e, text, read, node);
}

const GLOBAL = b.id("globalThis");

/** `wrap` is for `typeof`, which has to see an undeclared global as it is. */
export function readVariable(e: Emitter, node: t.Identifier, wrap = (value: b.Expr) => value): b.Expr {
  const { file } = e;
  const { variable, early } = referenceOf(e, node);
  const { name, kind, imported } = variable;
  let value = contents(e, variable, node);
  if (early) value = b.at(file.call("initialized", value, b.string(name)), node);
  if (kind === "global" && name === "undefined") value = b.UNDEFINED;
  if (kind === "global" && name === "blockUntil" && wrap(value) === value && file.dialect) {
    file.diagnostics.push(diagnostic("block-until-as-value", file.place(node)));
  }
  if (imported && imported.name !== "*") return wrap(readImport(e, imported.source, name, value, node));
  value = wrap(value);
  if (kind === "global" && !STANDARD.has(name)) {
    if (variable.writeOffsets.length > 0) e.barriers.step(e, GLOBAL, node);
    return e.barriers.tracked(e, file.call("read", GLOBAL, b.string(name)), value);
  }
  if (!variable.mutable || !hasLocation(variable)) return value;
  const location = locationOf(e, variable, node);
  e.barriers.step(e, location, node);
  return e.barriers.tracked(e, file.call("read", location, b.string("v")), value);
}

/** Whether JavaScript's own operators can write the variable, with no barrier or check. */
export function isPlainLocal(e: Emitter, node: t.Node): node is t.Identifier {
  if (node.type !== "Identifier") return false;
  const { variable, early } = referenceOf(e, node);
  return variable.storage === "local" && variable.kind !== "const" && !early;
}

/** Gives an expression that finishes the write and has the value written. */
export function writeVariable(e: Emitter, node: t.Identifier, value: b.Expr): b.Expr {
  const { file } = e;
  const { variable, early } = referenceOf(e, node);
  if (isPlainLocal(e, node)) return b.assign(binding(e, variable, node), value);
  value = e.pin(value);
  const target = contents(e, variable, node);
  if (early) e.discard(b.at(file.call("initialized", target, b.string(variable.name)), node));
  // A bundler refuses an assignment to an import, where JavaScript throws.
  if (variable.kind === "const" || variable.kind === "import") return b.at(file.call("assignConstant"), node);
  if (variable.kind === "global") {
    e.barriers.step(e, GLOBAL, node);
    e.discard(file.call("write", GLOBAL, b.string(variable.name)));
  } else if (hasLocation(variable)) {
    const location = locationOf(e, variable, node);
    e.barriers.step(e, location, node);
    e.discard(file.call("writeVariable", location));
  }
  e.discard(b.assign(target, value));
  return value;
}

/** Whether its cell has to exist before its declaration runs. */
function madeOnEntry({ early, kind }: Variable): boolean {
  return early || kind === "var" || kind === "function";
}

export function initializeVariable(e: Emitter, node: t.Identifier, value: b.Expr): void {
  const { variable, role } = referenceOf(e, node);
  if (role === "write") e.discard(writeVariable(e, node, value));
  else initialize(e, variable, value, node);
}

export function initialize(e: Emitter, variable: Variable, value: b.Expr, source: t.Node): void {
  if (hasLocation(variable) && madeOnEntry(variable))
    e.discard(e.file.call("initialize", locationOf(e, variable, source), value));
  else e.set(binding(e, variable, source), variable.storage === "cell" ? newCell(e, variable, value) : value);
}

function newCell(e: Emitter, { name, argument }: Variable, value: b.Expr): b.Expr {
  if (argument !== null) return e.file.call("parameter", b.id("arguments"), b.number(argument), b.string(name));
  return e.file.call("cell", value, b.string(name));
}

/** What a variable holds before its declaration has run. */
export function emptyValue(file: File, { kind, early }: Variable): b.Expr | undefined {
  return early && kind !== "var" && kind !== "function" ? file.runtime("uninitialized") : undefined;
}

export function enterScope(e: Emitter, scope: Scope): void {
  for (const variable of scope.names.values()) {
    const empty = emptyValue(e.file, variable);
    const holder = (): t.Identifier => localFor(e.file, variable).node;
    if (variable.storage === "local" && empty) e.set(holder(), empty);
    if (variable.storage === "cell" && madeOnEntry(variable))
      e.set(holder(), newCell(e, variable, empty ?? b.UNDEFINED));
  }
}

/** Gives the next turn of a `for` loop its own copies of the variables in its head. */
export function renewCells(e: Emitter, scope: Scope): void {
  for (const variable of scope.names.values()) {
    if (variable.storage !== "cell" || !variable.mutable) continue;
    const { node } = localFor(e.file, variable);
    e.set(node, newCell(e, variable, b.member(e.file.call("read", node, b.string("v")), "v")));
  }
}

/** The variables in the frame of `home` that the closures capture. */
export function capturedLocals(home: Unit | null, closures: Unit[]): Variable[] {
  const captured = closures.length === 1 ? closures[0].captures : new Set(closures.flatMap((it) => [...it.captures]));
  return [...captured].filter(
    (it) => (it.storage === "local" || it.storage === "cell") && (home === null || it.scope!.unit === home),
  );
}

/**
 * Evaluates something that makes closures. A variable declared in a loop is one local for all turns, so the closures
 * get a binding of their own: `{ const x = x$1; $t0 = () => x; }`. `extra` is declared with those.
 */
export function closing(e: Emitter, closures: Unit[], value: b.Expr, extra: b.Stmt[] = []): b.Expr {
  const copied = capturedLocals(e.unit, closures).filter((it) => it.inClosures !== it.output);
  if (copied.length + extra.length === 0) return value;
  const result = e.temp();
  const copies = copied.map((it) => b.declare("const", [b.id(it.inClosures), localFor(e.file, it).node]));
  e.emit(b.block([...copies, ...extra, b.statement(b.assign(result, value))]));
  return result;
}
