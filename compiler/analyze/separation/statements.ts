// Statements and patterns. Order and conditions are ignored: a use counts whether it can be reached or not.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { forEachChild } from "../../parse/tree.js";
import { isMember } from "../../base/syntax.js";
import { copyInto, defineClass, defineFunction, evaluateKey } from "./definitions.js";
import { evaluate, newnessOf, superOf } from "./expressions.js";
import { keysOf, load, runSetters, store } from "./heap.js";
import { ANY } from "./keys.js";
import { callMethod } from "./methods.js";
import { arrayOf, iterate, settled } from "./protocols.js";
import { caught } from "./reflection.js";
import { bind, readVariable, type Writing, writeVariable } from "./variables.js";
import { type At, commits, obstruct, underAtomic, type Value } from "./world.js";

export function bindParameters(at: At, node: t.Function): void {
  const { instance } = at;
  node.params.forEach((parameter, index) => {
    if (parameter.type !== "RestElement") assign(at, parameter, instance.parameters[index], "declared");
    else assign(at, parameter.argument, arrayOf({ ...at, node: parameter }, instance.surplus), "declared");
  });
}

export function runBody(at: At, { body }: t.Function): void {
  const { layout, variables } = at.instance.module;
  for (const [to, from] of layout.scopes.get(body)?.copies ?? []) bind(at, variables.get(to), readVariable(at, from));
  if (body.type === "BlockStatement") run(at, body);
  else at.world.flow.pour(evaluate(at, body), at.instance.result);
}

export function assign(outer: At, node: t.Node, value: Value, writing: Writing): void {
  const at = { ...outer, node };
  const { world } = at;
  if (node.type === "Identifier") writeVariable(at, node, value, writing);
  else if (isMember(node)) {
    const [object, key] = [evaluate(at, node.object), evaluateKey(at, node)];
    store(at, object, key, value, newnessOf(at, node.object));
    if (node.object.type === "Super") world.flow.each(superOf(at), (link) => runSetters(at, link, key, object, value));
  } else if (node.type === "AssignmentPattern")
    assign(at, node.left, world.flow.union(value, evaluate(at, node.right)), writing);
  else if (node.type === "ArrayPattern") assignElements(at, node, value, writing);
  else if (node.type === "ObjectPattern") {
    for (const property of node.properties) {
      const here = { ...at, node: property };
      if (property.type === "RestElement") {
        const rest = world.allocate("object", here);
        copyInto(here, rest, value);
        assign(at, property.argument, world.flow.of(rest), writing);
      } else assign(at, property.value, load(here, value, evaluateKey(at, property)), writing);
    }
  } else obstruct(at, UNKNOWN_SYNTAX);
}

export const UNKNOWN_SYNTAX = "it uses syntax that the analysis does not follow";

function assignElements(at: At, pattern: t.ArrayPattern, value: Value, writing: Writing): void {
  const { world } = at;
  // Arrays keep their positions apart, so that `[key, value]` does not mix the two.
  const arrays = world.flow.filter(value, (thing) => thing.kind === "array");
  const others = iterate(
    at,
    world.flow.filter(value, (thing) => thing.kind !== "array"),
  );
  pattern.elements.forEach((node, index) => {
    if (!node) return;
    const isRest = node.type === "RestElement";
    const element = world.flow.union(others, load(at, arrays, isRest ? ANY : String(index)));
    if (isRest) assign(at, node.argument, arrayOf({ ...at, node }, element), writing);
    else assign(at, node, element, writing);
  });
}

function declare(at: At, { kind }: t.VariableDeclaration, id: t.Node, value: Value): void {
  assign(at, id, value, "declared");
  if (!kind.endsWith("using")) return;
  const here = { ...at, node: id };
  for (const key of ["@dispose", "@asyncDispose"]) settled(here, callMethod(here, value, key, { fixed: [] }));
  if (kind !== "using") commits(here, "`await using` yields");
}

function runLoop(at: At, node: t.ForInStatement | t.ForOfStatement): void {
  const here = { ...at, node: node.right };
  const subject = evaluate(at, node.right);
  let element = node.type === "ForInStatement" ? keysOf(here, subject, true) : iterate(here, subject);
  if (node.type === "ForOfStatement" && node.await) {
    commits({ ...at, node }, "`for await` yields");
    element = settled(here, element);
  }
  const { left } = node;
  if (t.isVariableDeclaration(left)) declare(at, left, left.declarations[0].id, element);
  else assign(at, left, element, "assigned");
  run(at, node.body);
}

function blockAt(outer: At, node: t.BlockStatement): At {
  const construct = constructOf(node);
  if (!construct) return outer;
  const at = { ...outer, node };
  if (construct === "atomic") return underAtomic(at);
  commits(at, "`unprotected` yields");
  return { ...at, side: "unprotected", atomic: undefined };
}

export function run(at: At, node: t.Node): void {
  const { world, instance } = at;
  const { flow } = world;
  flow.spend();
  switch (node.type) {
    case "BlockStatement": {
      const inside = blockAt(at, node);
      return node.body.forEach((statement) => run(inside, statement));
    }
    case "VariableDeclaration":
      for (const { id, init } of node.declarations)
        if (init || node.kind !== "var") declare(at, node, id, init ? evaluate(at, init) : undefined);
      return;
    case "FunctionDeclaration":
      return void defineFunction(at, node);
    case "ClassDeclaration":
      return void defineClass(at, node);
    case "ExportDefaultDeclaration":
      // A top level returns nothing, so its result holds the default export.
      return flow.pour(evaluate(at, node.declaration), instance.result);
    case "ExportNamedDeclaration":
      return node.declaration ? run(at, node.declaration) : undefined;
    case "ReturnStatement":
      return node.argument ? flow.pour(evaluate(at, node.argument), instance.result) : undefined;
    case "ThrowStatement":
      return flow.pour(evaluate(at, node.argument), world.thrown);
    case "CatchClause":
      if (node.param) assign(at, node.param, caught({ ...at, node }), "declared");
      return run(at, node.body);
    case "ForInStatement":
    case "ForOfStatement":
      return runLoop(at, node);
    case "LabeledStatement":
      return run(at, node.body);
    case "ImportDeclaration":
    case "ExportAllDeclaration":
    case "BreakStatement":
    case "ContinueStatement":
      return;
    default:
      if (node.type.startsWith("TS")) return obstruct({ ...at, node }, UNKNOWN_SYNTAX);
      return t.isExpression(node) ? void evaluate(at, node) : forEachChild(node, (child) => run(at, child));
  }
}
