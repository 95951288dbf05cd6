// Reads and writes of properties.
import type * as t from "@babel/types";
import type { Emitter } from "./emitter.js";
import { expression } from "./expressions.js";
import { isStandard, readImport, referenceOf } from "./variables.js";
import * as b from "./build.js";

export type Member = t.MemberExpression | t.OptionalMemberExpression;

export function isMember(node: t.Node): node is Member {
  return node.type === "MemberExpression" || node.type === "OptionalMemberExpression";
}

/** An expression as an error message shows it. */
export function textOf(node: t.Node): string {
  if (node.type === "Identifier") return node.name;
  if (node.type === "PrivateName") return `#${node.id.name}`;
  if (node.type === "ThisExpression") return "this";
  if (node.type === "CallExpression") return `${textOf(node.callee)}(...)`;
  if (!isMember(node)) return "(intermediate value)";
  const object = textOf(node.object).slice(-60);
  return node.computed
    ? `${object}[${textOf(node.property)}]`
    : `${object}${node.optional ? "?." : "."}${textOf(node.property)}`;
}

/** A property whose object and key have been evaluated. */
export interface Property {
  object: b.Expr | t.Super;
  /** A name, a private name, or a simple expression. */
  key: string | t.PrivateName | b.Expr;
  node: t.Node;
}

export function propertyOf(e: Emitter, node: Member, object?: b.Expr): Property {
  const base = node.object.type === "Super" ? node.object : e.pin(object ?? expression(e, node.object));
  const { property } = node;
  const key = node.computed
    ? e.pin(expression(e, property as b.Expr))
    : property.type === "Identifier"
      ? property.name
      : property;
  return { object: base, key, node };
}

export function receiverOf({ object }: Property): b.Expr {
  return object.type === "Super" ? b.THIS : object;
}

export function access({ object, node }: Property, key: Property["key"]): b.Expr {
  const result = b.at(b.member(object, key), node);
  if (typeof key === "string") result.property.loc = ("property" in node ? node.property : node).loc;
  return result;
}

/** Null for a method or an accessor. */
function fieldOf(e: Emitter, { id }: t.PrivateName): t.Identifier | null {
  return e.file.privateNames.findLast((it) => it.has(id.name))?.get(id.name) ?? null;
}

/** Whether the read may be of a task's `value`, which waits. */
export function mayBeFuture(e: Emitter, node: t.Node, key: Property["key"], receiver: t.Node): boolean {
  return key === "value" && receiver.type !== "ThisExpression" && e.file.dialect && e.mayWaitAt(node);
}

export function readProperty(e: Emitter, property: Property): b.Expr {
  const { file } = e;
  const { key, node } = property;
  const receiver = receiverOf(property);
  if (typeof key !== "string" && key.type === "PrivateName") {
    const field = fieldOf(e, key);
    if (field === null) return access(property, key);
    e.barriers.step(e, receiver, node);
    return e.barriers.tracked(e, file.call("read", receiver, field), access(property, key));
  }
  if (mayBeFuture(e, node, key, receiver)) {
    // The getter is a native frame, so the waiting is done before it.
    const wait = e.collect(() => e.pointStatement(file.call("valueOf", e.via, receiver, file.site(node))));
    e.emit(b.when(file.call("isTask", receiver), wait));
  }
  return e.barriers.readProperty(e, property);
}

/** A member of a standard global or of a module namespace, which needs no barrier of the usual kind. */
export function staticMember(e: Emitter, node: Member): b.Expr | null {
  const { object, property } = node;
  if (node.computed || object.type !== "Identifier" || property.type !== "Identifier") return null;
  const plain = b.at(b.member(b.at(b.id(object.name), object), property.name), node);
  if (isStandard(e, object)) return plain;
  const { imported } = referenceOf(e, object).variable;
  return imported?.name === "*" ? readImport(e, imported.source, `${object.name}.${property.name}`, plain, node) : null;
}

/** Writes, and gives the value written. */
export function writeProperty(e: Emitter, property: Property, value: b.Expr): b.Expr {
  const { file } = e;
  const { object, node } = property;
  let { key } = property;
  // A function that is assigned in place gets the property's name in stack traces.
  const isFunction = value.type === "FunctionExpression" || value.type === "ArrowFunctionExpression";
  const inPlace =
    isFunction && e.unused === e.source && typeof key === "string" && key !== "length" && object.type !== "Super";
  if (!inPlace) value = e.pin(value);
  e.barriers.step(e, receiverOf(property), node);
  if (object.type === "Super") {
    // The lookup starts above the method's home, which only the language can name.
    const name = typeof key === "string" ? b.string(key) : (key as b.Expr);
    key = file.call("writeSuper", b.THIS, name, value);
  } else if (typeof key !== "string" && key.type === "PrivateName") {
    const field = fieldOf(e, key);
    if (field) e.barriers.writeField(e, property, field, access(property, key));
  } else key = e.barriers.write(e, property, value);
  e.emit(b.at(b.statement(b.assign(access(property, key), value)), node));
  return inPlace ? b.UNDEFINED : value;
}

export function deleteProperty(e: Emitter, property: Property): b.Expr {
  const { object, key, node } = property;
  if (object.type === "Super") return b.unary("delete", access(property, key));
  e.barriers.step(e, object, node);
  const name = typeof key === "string" ? b.string(key) : (key as b.Expr);
  e.forget();
  return e.pin(b.unary("delete", access(property, e.file.call("remove", object, name, e.file.site(node)))));
}

/** Whether it is written out where it stands, so that nothing else can change it. */
export function isEvident({ type }: b.Expr): boolean {
  return type.endsWith("Literal") || type === "BinaryExpression" || type === "UnaryExpression";
}

/** Reads all of an object's own state, as a spread does. */
export function readWhole(e: Emitter, value: b.Expr, node: t.Node): b.Expr {
  return isEvident(value) ? value : e.file.call("readAll", e.barriers.using(e, value, node));
}
