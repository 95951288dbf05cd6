// Reads and writes of properties.
import type * as t from "@babel/types";
import { FRESH_SLOTS, nameHash } from "../../runtime/memory/seen.js";
import type { Unit } from "../analyze/variables/model.js";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import { expression } from "./expressions.js";
import { isStandard, readImport, referenceOf, tracked } from "./variables.js";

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

function access({ object, node }: Property, key: Property["key"]): b.Expr {
  const result = b.at(b.member(object, key), node);
  if (typeof key === "string") result.property.loc = ("property" in node ? node.property : node).loc;
  return result;
}

/** Null for a method or an accessor. */
function fieldOf(e: Emitter, { id }: t.PrivateName): t.Identifier | null {
  return e.file.privateNames.findLast((it) => it.has(id.name))?.get(id.name) ?? null;
}

/** `o.k` → `($track && $.read(o, "k"), o.k)` */
export function readProperty(e: Emitter, property: Property): b.Expr {
  const { file } = e;
  const { key, node } = property;
  const receiver = receiverOf(property);
  if (typeof key !== "string" && key.type !== "PrivateName") {
    e.step(receiver, node);
    const barrier = file.call("readKey", receiver, key);
    return file.stepped ? e.pin(access(property, barrier)) : access(property, b.conditional(e.track, barrier, key));
  }
  const location = typeof key === "string" ? b.string(key) : fieldOf(e, key);
  if (location === null) return access(property, key);
  if (key === "value" && receiver.type !== "ThisExpression" && file.dialect) {
    // The getter is a native frame, so the waiting is done before it.
    const wait = e.collect(() => e.pointStatement(file.call("valueOf", e.via, receiver, file.site(node))));
    e.emit(b.when(file.call("isTask", receiver), wait));
  }
  e.step(receiver, node);
  return tracked(e, file.call("read", receiver, location), access(property, key));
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

function isConstructor({ node }: Unit): boolean {
  if (node.type === "ClassMethod") return node.kind === "constructor";
  return (
    (node.type === "FunctionDeclaration" || node.type === "FunctionExpression") && /^[A-Z]/.test(node.id?.name ?? "")
  );
}

/** The barrier for a named property. Its inline part gives V8 type feedback of the site's own. */
function namedBarrier(e: Emitter, { object, node }: Property, key: string, value: b.Expr): b.Expr {
  const { file } = e;
  const target = object as b.Expr;
  const name = b.string(key);
  if (key === "length") return file.call("write", target, name, value);
  if (file.stepped || key === "__proto__") return file.call("write", target, name);
  const hash = b.number(nameHash(key));
  const slot = b.number(nameHash(textOf((node as Member).object), FRESH_SLOTS));
  const isNewest = target.type === "ThisExpression" && isConstructor(e.unit);
  const mayBeOld = isNewest
    ? b.binary("!==", file.register("newest"), target)
    : b.logical(
        "||",
        b.binary("===", file.register("careful"), b.number(0)),
        b.binary("!==", b.member(file.runtime("fresh"), slot), target),
      );
  const inherited = e.temp();
  return b.logical(
    "&&",
    b.logical("&&", mayBeOld, b.assign(inherited, file.call("inherited", target, name, hash, slot))),
    b.conditional(
      b.binary("in", name, inherited),
      file.call("write", target, name),
      file.call("overwrite", target, name, b.member(target, key), hash),
    ),
  );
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
  e.step(receiverOf(property), node);
  if (object.type === "Super") {
    // The lookup starts above the method's home, which only the language can name.
    const name = typeof key === "string" ? b.string(key) : (key as b.Expr);
    key = file.call("write", b.THIS, name, value, b.NULL);
  } else if (typeof key === "string") e.discard(namedBarrier(e, property, key, value));
  else if (key.type === "PrivateName") {
    const field = fieldOf(e, key);
    if (field) e.discard(file.call("writeField", object, field, access(property, key)));
  } else {
    const careful = file.call("write", object, key, value);
    const quick = file.call("overwriteElement", object, key, b.member(object, key));
    key = file.stepped ? careful : b.conditional(file.call("isElement", object, key), quick, careful);
  }
  e.emit(b.at(b.statement(b.assign(access(property, key), value)), node));
  return inPlace ? b.UNDEFINED : value;
}

export function deleteProperty(e: Emitter, property: Property): b.Expr {
  const { object, key, node } = property;
  if (object.type === "Super") return b.unary("delete", access(property, key));
  e.step(object, node);
  const name = typeof key === "string" ? b.string(key) : (key as b.Expr);
  return e.pin(b.unary("delete", access(property, e.file.call("remove", object, name, e.file.site(node)))));
}

/** Reads all of an object's own state, as a spread or a conversion does. */
export function readWhole(e: Emitter, value: b.Expr, node: t.Node): b.Expr {
  if (value.type.endsWith("Literal") || value.type === "BinaryExpression" || value.type === "UnaryExpression")
    return value;
  if (e.file.stepped) e.step((value = e.pin(value)), node);
  return e.file.call("readAll", value);
}
