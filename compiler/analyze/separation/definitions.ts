// Functions, classes and object literals.
import * as t from "@babel/types";
import { describe, isMember, type Keyed, keyOf, type Member } from "../../base/syntax.js";
import { enter, prototypeFor } from "./calls.js";
import { evaluate } from "./expressions.js";
import type { Cell } from "./flow.js";
import { defineAccessor, field, inherit, keysOf, loadOwn, put, touchUnlessNew } from "./heap.js";
import { ANY, isPlainName, type Key, SYMBOLS } from "./keys.js";
import { primitivesOf } from "./protocols.js";
import { run } from "./statements.js";
import { isInert, type Thing } from "./things.js";
import { bind, writeVariable } from "./variables.js";
import { type At, obstruct, type Value } from "./world.js";

function isFallback(node: t.Node): boolean {
  return describe(node) === "Symbol.for()" && t.isStringLiteral((node as t.CallExpression).arguments[0]);
}

function staticKey({ instance }: At, node: Member | Keyed): string | undefined {
  let key = isMember(node) ? node.property : node.key;
  // What follows stands in for the symbol in an engine that lacks it.
  if (key.type === "LogicalExpression" && key.operator === "??" && isFallback(key.right)) key = key.left;
  if (isMember(key) && t.isIdentifier(key.object, { name: "Symbol" }) && !instance.module.variables.has(key.object))
    return SYMBOLS.test(keyOf(key) ?? "") ? `@${keyOf(key)}` : undefined;
  if (key !== (isMember(node) ? node.property : node.key)) return undefined;
  if (key.type === "BigIntLiteral" || (key.type === "StringLiteral" && !isPlainName(key.value))) return ANY;
  return keyOf(node);
}

export function evaluateKey(at: At, node: Member | Keyed): Key {
  return staticKey(at, node) ?? primitivesOf(at, evaluate(at, isMember(node) ? node.property : node.key));
}

function newPrototype(at: At, constructor: Thing): Thing {
  const { world } = at;
  const prototype = world.allocate("object", at, "prototype");
  prototype.own ??= new Set(["constructor"]);
  world.flow.add(field(world, prototype, "constructor"), constructor);
  world.flow.add(field(world, constructor, "prototype"), prototype);
  return prototype;
}

export function defineFunction(outer: At, node: t.Function, home?: Thing): Value {
  const at = { ...outer, node };
  const { world } = at;
  const thing = world.allocate("function", at);
  const value = world.flow.of(thing);
  thing.home = home;
  if (node.type === "FunctionDeclaration" || node.type === "FunctionExpression") {
    if (node.id) writeVariable({ ...at, node: node.id }, node.id, value, "hoisted");
    const prototype = newPrototype(at, thing);
    // Its generators inherit from this, which is not followed.
    if (node.generator)
      for (const cell of [prototype.all, prototype.accessors])
        world.flow.each(cell, () => obstruct(at, "it extends a generator's prototype"));
  }
  return value;
}

function defineMethod(at: At, node: t.Method, holder: Thing, home: Thing): void {
  const key = evaluateKey(at, node);
  const method = defineFunction(at, node, home);
  const { kind } = node;
  if (kind === "method") put(at, holder, key, method);
  else if (kind === "constructor") put(at, home, "#:constructor", method);
  else defineAccessor(at, holder, kind, key, method);
}

/** As a spread does. */
export function copyInto(at: At, target: Thing, source: Value): void {
  put(at, target, keysOf(at, source), loadOwn(at, source));
}

export function defineObject(at: At, node: t.ObjectExpression): Value {
  const { world } = at;
  const object = world.allocate("object", { ...at, made: true });
  world.flow.add(object.inner, object);
  const own = new Set<string>();
  for (const property of node.properties) {
    if (property.type === "ObjectMethod") defineMethod(at, property, object, object);
    else if (property.type === "SpreadElement")
      copyInto({ ...at, node: property }, object, evaluate(at, property.argument));
    else {
      const key = evaluateKey(at, property);
      const value = evaluate(at, property.value);
      if (key === "__proto__" && !property.computed && !property.shorthand) inherit(at, object, value);
      else put(at, object, key, value);
      if (typeof key === "string" && key !== "constructor") own.add(key);
    }
  }
  object.own ??= own;
  return world.flow.of(object);
}

export function defineClass(outer: At, node: t.Class): Value {
  const at = { ...outer, node };
  const { world } = at;
  const { flow } = world;
  const thing = world.allocate("class", at);
  const prototype = newPrototype(at, thing);
  const value = flow.of(thing);
  if (node.id) writeVariable(at, node.id, value, node.type === "ClassDeclaration" ? "declared" : "hoisted");
  const scope = at.instance.module.layout.scopes.get(node);
  for (const it of node.id ? [scope, node.type === "ClassDeclaration" ? scope?.parent : undefined] : [])
    bind(at, it?.names.get(node.id!.name), value);
  if ([node, ...node.body.body].some((it) => "decorators" in it && it.decorators?.length))
    obstruct(at, "it uses a decorator");
  const base = node.superClass ? evaluate(at, node.superClass) : undefined;
  flow.each(base, (parent) => {
    if (isInert(parent)) return;
    flow.add(thing.prototype, parent);
    flow.pour(prototypeFor(at, parent), prototype.prototype);
  });
  for (const item of node.body.body) {
    if (t.isMethod(item)) defineMethod(at, item, item.static ? thing : prototype, thing);
    else if (isField(item)) {
      const key = evaluateKey(at, item);
      if (typeof key !== "string") flow.pour(key, computedKey(at, thing, item));
    }
    if (item.type === "StaticBlock" || (isField(item) && item.static)) initialiseMember(at, thing, item, thing);
  }
  return value;
}

type Field = t.ClassProperty | t.ClassPrivateProperty | t.ClassAccessorProperty;

function isField(node: t.Node): node is Field {
  return node.type === "ClassProperty" || node.type === "ClassPrivateProperty" || node.type === "ClassAccessorProperty";
}

function computedKey({ world }: At, definition: Thing, item: Field): Cell<Thing> {
  return field(world, definition, `#:key ${world.idOf(item)}`);
}

export function initialiseFields(at: At, definition: Thing, object: Thing): void {
  for (const item of (definition.node as t.Class).body.body)
    if (isField(item) && !item.static) initialiseMember(at, definition, item, object);
}

function initialiseMember(at: At, definition: Thing, item: Field | t.StaticBlock, object: Thing): void {
  const { world } = at;
  definition.travels = true;
  const instance = enter(at, definition, item, object, String(world.idOf(item)), (inside) =>
    world.flow.later(() => {
      inside.instance.constructing = true;
      if (item.type === "StaticBlock") return item.body.forEach((statement) => run(inside, statement));
      const value = item.value ? evaluate(inside, item.value) : undefined;
      const key = staticKey(inside, item) ?? computedKey(at, definition, item);
      world.flow.each(inside.instance.self, (self) => {
        touchUnlessNew(inside, self, typeof key === "string" ? key : ANY, true, "under construction");
        put(inside, self, key, value);
      });
    }),
  );
  (object.builders ??= new Set()).add(instance);
  world.flow.add(instance.self, object);
}
