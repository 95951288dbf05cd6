import type * as t from "@babel/types";
import type { Unit } from "../analyze/variables/model.js";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import { expression } from "./expressions.js";
import { lowerFunction } from "./functions.js";
import { readWhole } from "./properties.js";
import { closing } from "./variables.js";

/** The text of a key that is not computed. */
export function keyText(key: t.Node): string {
  if (key.type === "PrivateName") return `#${key.id.name}`;
  return key.type === "Identifier" ? key.name : String((key as t.StringLiteral).value);
}

/** Evaluates a computed key. The write barrier has to know which names are own accessors, so it is told of those. */
export function keyOf(e: Emitter, node: { key: t.Node; computed?: boolean | null }, isAccessor: boolean): b.Expr {
  const { file } = e;
  const key = node.computed ? e.pin(file.call("locationKey", expression(e, node.key as b.Expr))) : (node.key as b.Expr);
  if (isAccessor && node.key.type !== "PrivateName")
    e.discard(file.call("noteAccessor", node.computed ? key : b.string(keyText(key))));
  return key;
}

export function isGeneratorMethod(node: t.Node): node is t.ObjectMethod | t.ClassMethod {
  return (node.type === "ObjectMethod" || node.type === "ClassMethod") && node.generator === true && !node.async;
}

/** The key of a method as a value. `lowered` is what `keyOf` gave. */
export function methodKey({ key, computed }: t.ObjectMethod | t.ClassMethod, lowered: b.Expr): b.Expr {
  return computed ? lowered : b.string(keyText(key));
}

export function objectLiteral(e: Emitter, node: t.ObjectExpression): b.Expr {
  const closures: Unit[] = [];
  const keys = new Map<t.Node, b.Expr>();
  // A function stays right in the literal, where it gets its name and its home object.
  const inPlace = (fn: t.Function): t.Function => {
    closures.push(e.file.variables.units.get(fn)!);
    return lowerFunction(e, fn);
  };
  const methods = new Map<t.Node, t.Function>();
  const values = e.operands(
    node.properties,
    (item) => {
      if (item.type === "SpreadElement") return readWhole(e, expression(e, item.argument), item);
      const key = keyOf(e, item, item.type === "ObjectMethod" && item.kind !== "method");
      keys.set(item, key);
      if (item.type === "ObjectMethod") return (methods.set(item, inPlace(item)), b.NULL);
      const value = item.value as b.Expr;
      if ((value.type === "FunctionExpression" && !value.generator) || value.type === "ArrowFunctionExpression")
        return inPlace(value) as b.Expr;
      return expression(e, value, item.computed ? key : keyText(key) === "__proto__" ? undefined : keyText(key));
    },
    (value, item) => (item.type === "SpreadElement" ? b.object([b.spread(value)]) : value),
  );
  const properties = node.properties.map((item, index) => {
    if (item.type === "SpreadElement") return b.spread(values[index]);
    const key = keys.get(item)!;
    if (item.type === "ObjectMethod") return Object.assign(methods.get(item) as t.ObjectMethod, { key });
    // `{ __proto__ }` is an ordinary property.
    if (item.shorthand && keyText(key) === "__proto__") return b.property(b.string("__proto__"), values[index], true);
    return b.property(key, values[index], item.computed);
  });
  return node.properties.reduce(
    (object, item) => {
      const key = isGeneratorMethod(item) && methodKey(item, keys.get(item)!);
      return key ? e.file.call("markGeneratorMethod", object, key) : object;
    },
    e.file.call("created", closing(e, closures, b.object(properties))),
  );
}
