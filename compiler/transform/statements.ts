import { isFunction } from "@babel/types";
import type * as t from "@babel/types";
import type { Scope, Unit } from "../analyze/variables/model.js";
import { constructOf } from "../base/ast.js";
import { bind, nameFor } from "./assignments.js";
import * as b from "./build.js";
import { lowerClass } from "./classes.js";
import { atomic, unprotected, wait } from "./constructs.js";
import { hoistingConversions } from "./conversions.js";
import type { Emitter } from "./emitter.js";
import { expression, fullExpression } from "./expressions.js";
import { closure } from "./functions.js";
import { breakable, findTarget, jump, tryCatch, tryFinally } from "./jumps.js";
import { loop } from "./loops.js";
import { moduleItem } from "./module.js";
import { unsupported } from "./unsupported.js";
import { enterScope, initializeVariable, readVariable, writeVariable } from "./variables.js";

/** Gives a function that makes the scope's declared functions that are due before a place, or without one, the rest. */
function declaredFunctions(e: Emitter, scope: Scope): (place?: t.Node) => void {
  const isHoisted = (unit: Unit): boolean => scope.parent === null && unit.declares!.variable.storage === "module";
  // One that nothing names is never made.
  const due = [...scope.functions.values()]
    .filter((it) => it.created !== Infinity && !isHoisted(it))
    .sort((x, y) => x.created - y.created);
  const positions = new Map(due.length > 0 ? scope.places.map(({ node, position }) => [node, position]) : []);
  let made = 0;
  return (place) => {
    while (made < due.length && due[made].created <= positions.get(place!)!) {
      const node = due[made++].node as t.FunctionDeclaration;
      e.source = node;
      const start = e.out.length;
      initializeVariable(e, node.id!, closure(e, node, node.id!.name));
      e.out[start].leadingComments = node.leadingComments;
    }
  };
}

/** Lowers the statements of the scope that `owner` opens. */
export function statements(e: Emitter, owner: t.Node, list: t.Statement[]): void {
  const scope = e.file.variables.scopes.get(owner)!;
  enterScope(e, scope);
  for (const [to, from] of scope.copies) e.discard(writeVariable(e, to, readVariable(e, from)));
  const makeFunctions = declaredFunctions(e, scope);
  for (const item of list) {
    const node = (item.type === "ExportNamedDeclaration" && item.declaration) || item;
    makeFunctions(item);
    const start = e.out.length;
    e.barriers.beforeStatement(e, item);
    if (node.type === "VariableDeclaration") declaration(e, node, makeFunctions);
    else statement(e, node);
    if (item.leadingComments && start < e.out.length) e.out[start].leadingComments ??= item.leadingComments;
  }
}

export function block(e: Emitter, node: t.BlockStatement): void {
  statements(e, node, node.body);
}

function declaration(e: Emitter, node: t.VariableDeclaration, before?: (place: t.Node) => void): void {
  for (const declarator of node.declarations) {
    const { id, init } = declarator;
    before?.(declarator);
    e.source = e.root = declarator;
    if (init || node.kind !== "var") bind(e, id, init ? expression(e, init, nameFor(id)) : b.UNDEFINED, true);
  }
}

export function returnStatement(e: Emitter, argument: b.Expr | null | undefined): void {
  const { node } = e.unit;
  let value = argument ? fullExpression(e, argument) : null;
  if (isFunction(argument)) e.barriers.passing(e, [argument], [(value = e.pin(value!))]);
  // An async generator awaits what it returns. Inside `atomic` that would be a yield, so it is left to the driver.
  if (value && "generator" in node && node.generator && node.async && e.atomicDepth === 0)
    value = wait(e, value, e.source);
  if (value && node.type === "ClassMethod" && node.kind === "constructor")
    value = e.file.call("constructorResult", value);
  jump(e, "return", value);
}

function tryStatement(e: Emitter, { block: body, handler, finalizer }: t.TryStatement): void {
  const handle = (error: b.Expr): void => {
    e.root = handler!.param ?? null;
    enterScope(e, e.file.variables.scopes.get(handler!)!);
    if (handler!.param) bind(e, handler!.param, error, true);
    block(e, handler!.body);
  };
  const tried = (): void => (handler ? tryCatch(e, () => block(e, body), handle) : block(e, body));
  if (finalizer) tryFinally(e, tried, () => block(e, finalizer));
  else tried();
}

/** A `switch` that has to be resumed, or whose tests need statements, first finds the number of its case. */
function switchStatement(e: Emitter, node: t.SwitchStatement): void {
  const scope = e.file.variables.scopes.get(node)!;
  const value = fullExpression(e, node.discriminant);
  e.root = node;
  const discriminant = e.pin(value);
  enterScope(e, scope);
  declaredFunctions(e, scope)(node);
  breakable(e, [""], () => {
    const tests = node.cases.map(({ test }) => test && e.apart(() => fullExpression(e, test)));
    const { points } = e;
    const bodies = node.cases.map(({ consequent }) => e.collect(() => consequent.forEach((it) => statement(e, it))));
    const plainTests = tests.every((test) => !test?.[0].length);
    const cases = (body: (index: number) => b.Stmt[]): t.SwitchCase[] =>
      tests.map((test, i) => b.switchCase(test?.[1] ?? null, body(i)));
    e.source = node;
    if (plainTests && e.points === points)
      return e.emit(
        b.switches(
          discriminant,
          cases((i) => bodies[i]),
        ),
      );

    const number = (index: number): b.Expr => b.number(-index - 2);
    const chosen = e.set(e.temp(), number(tests.findIndex((test) => !test)));
    breakable(e, [], (found) => {
      const choose = (index: number): b.Stmt[] => e.collect(() => (e.set(chosen, number(index)), jump(e, found)));
      if (plainTests) return e.emit(b.switches(discriminant, cases(choose)));
      tests.forEach((test, index) => {
        if (test)
          [...test[0], b.when(b.binary("===", discriminant, test[1]), choose(index))].forEach((it) => e.emit(it));
      });
    });
    e.emit({
      ...b.switches(
        chosen,
        bodies.map((body, index) => b.switchCase(number(index), body)),
      ),
      extra: { numbered: true },
    });
  });
}

/** `names` are the labels that the statement has. */
export function statement(e: Emitter, node: t.Statement, names: string[] = []): void {
  e.source = node;
  switch (node.type) {
    case "ExpressionStatement":
      e.unused = node.expression;
      return e.discard(fullExpression(e, node.expression));
    case "VariableDeclaration":
      return declaration(e, node);
    case "ClassDeclaration":
      e.root = node;
      return initializeVariable(e, node.id!, lowerClass(e, node));
    case "BlockStatement": {
      const construct = constructOf(node);
      return (construct === "atomic" ? atomic : construct === "unprotected" ? unprotected : block)(e, node);
    }
    case "IfStatement": {
      const test = fullExpression(e, node.test);
      const [yes, no] = [node.consequent, node.alternate].map((it) => e.collect(() => it && statement(e, it)));
      return e.emit(b.at(b.when(test, yes, no), node));
    }
    case "ReturnStatement":
      return returnStatement(e, node.argument);
    case "ThrowStatement":
      return e.emit(b.throws(fullExpression(e, node.argument)));
    case "BreakStatement":
    case "ContinueStatement":
      return jump(e, findTarget(e, node.type === "BreakStatement" ? "break" : "continue", node.label?.name ?? ""));
    case "LabeledStatement":
      return breakable(e, [node.label.name], () => statement(e, node.body, [...names, node.label.name]));
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return hoistingConversions(e, node, () => loop(e, node, names));
    case "SwitchStatement":
      return switchStatement(e, node);
    case "TryStatement":
      return tryStatement(e, node);
    case "DebuggerStatement":
      return e.emit({ type: "DebuggerStatement" });
    case "FunctionDeclaration":
    case "EmptyStatement":
      return;
    case "WithStatement":
      return unsupported(e, node, "A `with` statement");
    default:
      return moduleItem(e, node);
  }
}
