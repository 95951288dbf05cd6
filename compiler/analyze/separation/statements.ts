// Statements and patterns. Order and conditions are ignored: a use counts whether it can be reached or not.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { forEachChild } from "../../parse/tree.js";
import { isMember } from "../graph/syntax.js";
import { defineClass, defineFunction, evaluateKey } from "./definitions.js";
import { evaluate, isUnderConstruction } from "./expressions.js";
import { ANY, arrayOf, iterate, load, loadOwn, put, settled, store, touch } from "./heap.js";
import { callMethod } from "./methods.js";
import { writeVariable } from "./variables.js";
import type { At, Value } from "./world.js";

export function runFunction(at: At, node: t.Function): void {
  const { instance, world } = at;
  node.params.forEach((parameter, index) => {
    if (parameter.type !== "RestElement") assign(at, parameter, instance.parameters[index], true);
    else assign(at, parameter.argument, arrayOf({ ...at, node: parameter }, instance.surplus), true);
  });
  if (node.body.type === "BlockStatement") run(at, node.body);
  else world.flow.pour(evaluate(at, node.body), instance.result);
}

export function assign(outer: At, node: t.Node, value: Value, declares: boolean): void {
  const at = { ...outer, node };
  const { world } = at;
  if (node.type === "Identifier") writeVariable(at, node, value, declares);
  else if (isMember(node))
    store(at, evaluate(at, node.object), evaluateKey(at, node), value, isUnderConstruction(at, node.object));
  else if (node.type === "AssignmentPattern")
    assign(at, node.left, world.flow.union(value, evaluate(at, node.right)), declares);
  else if (node.type === "ArrayPattern") assignElements(at, node, value, declares);
  else if (node.type === "ObjectPattern") {
    for (const property of node.properties) {
      const here = { ...at, node: property };
      if (property.type === "RestElement") {
        const rest = world.allocate("object", here);
        put(here, rest, ANY, loadOwn(here, value));
        assign(at, property.argument, world.flow.of(rest), declares);
      } else assign(at, property.value, load(here, value, evaluateKey(at, property)), declares);
    }
  }
}

function assignElements(at: At, pattern: t.ArrayPattern, value: Value, declares: boolean): void {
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
    if (isRest) assign(at, node.argument, arrayOf({ ...at, node }, element), declares);
    else assign(at, node, element, declares);
  });
}

export function run(at: At, node: t.Node): void {
  const { world, instance } = at;
  const { flow } = world;
  flow.spend();
  switch (node.type) {
    case "BlockStatement": {
      const construct = constructOf(node);
      const inside: At = construct ? { ...at, side: construct === "atomic" ? "protected" : "unprotected" } : at;
      return node.body.forEach((statement) => run(inside, statement));
    }
    case "VariableDeclaration":
      for (const { id, init } of node.declarations) {
        const value = init ? evaluate(at, init) : undefined;
        if (init) assign(at, id, value, true);
        if (node.kind.endsWith("using"))
          for (const key of ["@@dispose", "@@asyncDispose"]) callMethod({ ...at, node: id }, value, key, { fixed: [] });
      }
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
    case "CatchClause": {
      const engineError = flow.of(world.allocate("object", { ...at, node }));
      if (node.param) assign(at, node.param, flow.union(world.thrown, engineError), true);
      return run(at, node.body);
    }
    case "ForInStatement":
    case "ForOfStatement": {
      const here = { ...at, node: node.right };
      const subject = evaluate(at, node.right);
      let element: Value;
      if (node.type === "ForInStatement") flow.each(subject, (thing) => touch(here, thing, ANY, false));
      else element = node.await ? settled(here, iterate(here, subject)) : iterate(here, subject);
      const { left } = node;
      assign(
        at,
        t.isVariableDeclaration(left) ? left.declarations[0].id : left,
        element,
        t.isVariableDeclaration(left),
      );
      return run(at, node.body);
    }
    case "LabeledStatement":
      return run(at, node.body);
    case "ImportDeclaration":
    case "ExportAllDeclaration":
    case "BreakStatement":
    case "ContinueStatement":
      return;
    default:
      return t.isExpression(node) ? void evaluate(at, node) : forEachChild(node, (child) => run(at, child));
  }
}
