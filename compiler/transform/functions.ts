import type * as t from "@babel/types";
import type { Unit } from "../analyze/variables/model.js";
import { constructOf } from "../base/ast.js";
import { forEachChild } from "../parse/tree.js";
import { bind } from "./assignments.js";
import { Emitter } from "./emitter.js";
import type { File } from "./file.js";
import { firstYield } from "./generators.js";
import { allocate, capturing, type Local } from "./liveness.js";
import { Resumer } from "./resume.js";
import { asyncGeneratorShell, asyncShell, generatorShell } from "./shells.js";
import { returnStatement, statements } from "./statements.js";
import { capturedLocals, closing, enterScope, initialize, localFor, referenceOf } from "./variables.js";
import * as b from "./build.js";

export function takeHandshake(file: File): b.Stmt {
  return b.statement(b.assign(file.register("ame$"), b.number(0)));
}

/** Declares a lowered body's locals, and makes it resumable. `existing` are the names that are parameters. */
export function finishBody(e: Emitter, body: b.Stmt[], handshake: boolean, existing = new Set<string>()): b.Stmt[] {
  const { file } = e;
  const { declared, slots } = allocate(body, file.prefix);
  const locals = [...declared.filter((it) => !existing.has(it.name)), ...e.memos];
  const head =
    locals.length > 0
      ? [
          b.declareAll(
            "let",
            locals.map((it) => [it]),
          ),
        ]
      : [];
  if (e.tracks) head.push(b.declare("const", [file.id("track"), file.register("tracking")]));
  if (e.points === 0) return [...head, ...(handshake ? [takeHandshake(file)] : []), ...body];
  const resumer = new Resumer(file, slots, e.unit);
  return [...head, ...resumer.prologue(), ...resumer.body(body)];
}

export function capturedBy(e: Emitter, unit: Unit): Local[] {
  return capturedLocals(e.unit, [unit]).map((it) => localFor(e.file, it));
}

/** Patterns and defaults move into the body, where they can be suspended. The function keeps its `length`. */
function parameters(e: Emitter, node: t.Function, inShell: boolean): t.FunctionParameter[] {
  const { file } = e;
  const isAsyncGenerator = node.async && node.generator;
  let counted = true;
  return node.params.flatMap((param, index): t.FunctionParameter[] => {
    const target = param.type === "RestElement" ? param.argument : param;
    const variable = target.type === "Identifier" ? referenceOf(e, target).variable : null;
    const inPlace = !inShell && variable?.storage === "local" && !variable.early;
    const name = inPlace ? b.at(b.id(variable.output), target) : file.id(`argument${index}`);
    e.root = e.source = param;
    if (param.type === "RestElement" && isAsyncGenerator) {
      bind(e, target, file.call("restOf", b.id("arguments"), b.number(index)), true);
      return [];
    }
    if (!inPlace) bind(e, target, e.pin(name), true);
    if (param.type === "RestElement") return [{ type: "RestElement", argument: name }];
    if (param.type !== "AssignmentPattern" || !counted) return [name];
    counted = false;
    return [{ type: "AssignmentPattern", left: name, right: b.UNDEFINED }];
  });
}

function isSuspendable(file: File, node: t.Function): boolean {
  if (node.async || node.generator) return true;
  if ("kind" in node && node.kind !== "method") return false;
  return file.barriers.switchesAnywhere || file.waiting.maySuspend(node);
}

/** The offset of a constructor's first statement that may let other code see `this`. */
function unseenUntil({ params, body }: t.ClassMethod): number {
  const shows = (node: t.Node): boolean => {
    if (node.type === "ThisExpression" || node.type === "Super" || constructOf(node)) return true;
    // Giving it a property shows it to no code but a setter, which has barriers of its own.
    const isGiven =
      node.type === "AssignmentExpression" && node.operator === "=" && node.left.type === "MemberExpression";
    if (
      isGiven &&
      (node.left as t.MemberExpression).object.type === "ThisExpression" &&
      !(node.left as t.MemberExpression).computed
    )
      return shows(node.right);
    let found = false;
    forEachChild(node, (child) => void (found ||= shows(child)));
    return found;
  };
  return params.some(shows) ? 0 : (body.body.find(shows)?.start ?? body.end!);
}

/** Tells the runtime of the object that a constructor starts on. */
function noteBirth(e: Emitter, node: t.Function): void {
  if (node.type === "ClassMethod" && node.kind === "constructor" && !e.unit.derived) {
    e.discard(e.file.call("created", b.THIS));
    e.unseenUntil = unseenUntil(node);
  }
  if (node.type.startsWith("Function") && !node.async && !node.generator && e.unit.usesThis)
    e.discard(b.logical("&&", b.NEW_TARGET, e.file.call("created", b.THIS)));
}

/** `isTask` is for the block of an `async { … }`, which may await without being an async function. */
export function lowerFunction<Node extends t.Function>(outer: Emitter, node: Node, isTask = false): Node {
  const { file } = outer;
  const unit = file.variables.units.get(node)!;
  const e = new Emitter(file, unit, isSuspendable(file, node));
  const inShell = !isTask && (node.async || node.generator) === true;
  noteBirth(e, node);
  const args = unit.variables.find((it) => it.kind === "arguments" && it.references.length > 0);
  if (args) initialize(e, args, b.id("arguments"), node);
  enterScope(e, file.variables.scopes.get(node)!);
  const params = parameters(e, node, inShell);
  e.source = node;
  if (node.generator) firstYield(e);
  if (node.body.type === "BlockStatement") statements(e, node.body, node.body.body);
  else returnStatement(e, node.body);

  const names = params.map(
    (it) => (it.type === "RestElement" ? it.argument : it.type === "AssignmentPattern" ? it.left : it) as t.Identifier,
  );
  const site = file.site(node);
  const self = unit.usesThis ? [b.THIS] : [];
  const inner = finishBody(e, e.out, true, new Set(names.map((it) => it.name)));
  let body = inner;
  const isConstructor = "kind" in node && node.kind === "constructor";
  const head = isConstructor
    ? []
    : file.barriers.exposeFunction(file, [unit], site, node.type === "ArrowFunctionExpression" ? self : []);
  if (inShell) {
    const exposed = file.barriers.exposeFunction(file, [unit], b.binary("+", site, b.string(" body")), [
      ...self,
      ...names,
    ]);
    const task = b.at(b.arrow([], b.block([...exposed, ...inner])), node);
    if (node.async && node.generator) {
      params.push(asyncGeneratorShell.parameter(file, task));
      body = asyncGeneratorShell.body(file, site);
      head.length = 0;
    } else body = [takeHandshake(file), ...(node.async ? asyncShell(file, task, site) : generatorShell(file, task))];
  }
  const isSimple = params.every((it) => it.type === "Identifier");
  const directives = node.body.type === "BlockStatement" && isSimple ? node.body.directives : [];
  const result = {
    ...node,
    params,
    async: node.async && !isTask,
    generator: node.async && node.generator,
    body: { ...b.block([...head, ...body]), directives },
    extra: undefined,
  };
  return capturing(result, capturedBy(outer, unit));
}

export function closure(e: Emitter, node: t.Function, name?: string | b.Expr): b.Expr {
  let fn = lowerFunction(e, node) as t.Node as b.Expr;
  // A name of its own would hide the variable from its body.
  if (node.type === "FunctionDeclaration")
    fn = { ...fn, type: "FunctionExpression", id: null, leadingComments: null } as b.Expr;
  fn = b.named(fn, name);
  if (node.generator && !node.async) fn = e.file.call("generatorFunction", fn);
  return closing(e, [e.file.variables.units.get(node)!], fn);
}

/** `async { A }` → `$.fork(() => { A }, void 0, [], site)` */
export function forkBlock(e: Emitter, node: t.UnaryExpression): b.Expr {
  const { file } = e;
  const body = node.argument as t.ArrowFunctionExpression;
  const fn = closing(e, [file.variables.units.get(body)!], lowerFunction(e, body, true));
  return file.call(e.unused === node ? "spawn" : "fork", fn, b.UNDEFINED, b.array([]), file.site(node));
}
