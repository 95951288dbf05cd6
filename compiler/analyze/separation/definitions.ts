// Functions, classes and object literals.
import * as t from "@babel/types";
import { isMember, type Keyed, keyOf, type Member } from "../graph/syntax.js";
import { enter } from "./calls.js";
import { evaluate } from "./expressions.js";
import { ANY, coerce, loadOwn, put } from "./heap.js";
import { run } from "./statements.js";
import { writeVariable } from "./variables.js";
import type { At, Thing, Value } from "./world.js";

/** The name of a property. A well-known symbol reads like `@@iterator`. */
export function staticKey(node: Member | Keyed): string {
  const key = isMember(node) ? node.property : node.key;
  const wellKnown = isMember(key) && t.isIdentifier(key.object, { name: "Symbol" });
  return keyOf(node) ?? (wellKnown ? `@@${keyOf(key)}` : ANY);
}

export function evaluateKey(at: At, node: Member | Keyed): string {
  if ("computed" in node && node.computed) coerce(at, evaluate(at, isMember(node) ? node.property : node.key));
  return staticKey(node);
}

export function defineFunction(outer: At, node: t.Function, home?: Thing): Value {
  const at = { ...outer, node };
  const { world } = at;
  const thing = world.allocate("function", at);
  const value = world.flow.of(thing);
  thing.home = home;
  if (node.type === "FunctionDeclaration" || node.type === "FunctionExpression") {
    if (node.id) writeVariable({ ...at, node: node.id }, node.id, value, true);
    const prototype = world.allocate("object", at, "prototype");
    put(at, prototype, "constructor", value);
    put(at, thing, "prototype", world.flow.of(prototype));
  }
  return value;
}

function defineMethod(at: At, node: t.Method, holder: Thing, home: Thing): void {
  const key = evaluateKey(at, node);
  const method = defineFunction(at, node, home);
  const { kind } = node;
  if (kind === "method") put(at, holder, key, method);
  else if (kind === "constructor") put(at, home, "#:constructor", method);
  else for (const name of [`#${kind}`, `#${kind} ${key}`]) put(at, holder, name, method);
}

export function defineObject(at: At, node: t.ObjectExpression): Value {
  const { world } = at;
  const object = world.allocate("object", at);
  world.flow.add(object.inner, object);
  for (const property of node.properties) {
    if (property.type === "ObjectMethod") defineMethod(at, property, object, object);
    else if (property.type === "ObjectProperty")
      put(at, object, evaluateKey(at, property), evaluate(at, property.value));
    else put(at, object, ANY, loadOwn({ ...at, node: property }, evaluate(at, property.argument)));
  }
  return world.flow.of(object);
}

export function defineClass(outer: At, node: t.Class): Value {
  const at = { ...outer, node };
  const { world } = at;
  const { flow } = world;
  const thing = world.allocate("class", at);
  const prototype = world.allocate("object", at, "prototype");
  const value = flow.of(thing);
  if (node.id) writeVariable({ ...at, node: node.id }, node.id, value, true);
  put(at, thing, "prototype", flow.of(prototype));
  put(at, prototype, "constructor", value);
  const base = node.superClass ? evaluate(at, node.superClass) : undefined;
  flow.pour(base, world.field(thing, "#:base"));
  flow.each(base, (parent) => {
    if (parent.kind !== "class" && parent.kind !== "function") return;
    flow.add(thing.prototype, parent);
    flow.pour(world.field(parent, "prototype"), prototype.prototype);
  });
  for (const item of node.body.body) {
    if (t.isMethod(item)) defineMethod(at, item, item.static ? thing : prototype, thing);
    else if (isField(item)) evaluateKey(at, item);
    if (item.type === "StaticBlock" || (isField(item) && item.static)) initialiseMember(at, thing, item, thing);
  }
  return value;
}

type Field = t.ClassProperty | t.ClassPrivateProperty | t.ClassAccessorProperty;

function isField(node: t.Node): node is Field {
  return node.type === "ClassProperty" || node.type === "ClassPrivateProperty" || node.type === "ClassAccessorProperty";
}

export function initialiseFields(at: At, definition: Thing, object: Thing): void {
  for (const item of (definition.node as t.Class).body.body)
    if (isField(item) && !item.static && item.value) initialiseMember(at, definition, item, object);
}

function initialiseMember(at: At, definition: Thing, item: Field | t.StaticBlock, object: Thing): void {
  const { world } = at;
  definition.travels = true;
  const instance = enter(at, definition, item, object, String(world.idOf(item)), (inside) =>
    world.flow.later(() => {
      inside.instance.constructing = true;
      if (item.type === "StaticBlock") return item.body.forEach((statement) => run(inside, statement));
      const value = item.value ? evaluate(inside, item.value) : undefined;
      world.flow.each(inside.instance.self, (self) => put(inside, self, staticKey(item), value));
    }),
  );
  world.flow.add(instance.self, object);
}
