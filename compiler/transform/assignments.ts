// Assignments, updates and destructuring.
import type * as t from "@babel/types";
import * as b from "./build.js";
import { converted } from "./conversions.js";
import type { Emitter } from "./emitter.js";
import { expression, nullish } from "./expressions.js";
import { THROWN, tryFinally } from "./jumps.js";
import { propertyOf, readProperty, readWhole, writeProperty } from "./properties.js";
import { initializeVariable, isPlainLocal, readVariable, writeVariable } from "./variables.js";

/** Something assignable whose operands have been evaluated. `write` gives an expression that finishes the write. */
interface Place {
  read(): b.Expr;
  write(value: b.Expr): b.Expr;
}

function placeOf(e: Emitter, node: t.Node): Place {
  if (node.type === "Identifier")
    return { read: () => readVariable(e, node), write: (value) => writeVariable(e, node, value) };
  const property = propertyOf(e, node as t.MemberExpression);
  return { read: () => readProperty(e, property), write: (value) => writeProperty(e, property, value) };
}

/** The name that an anonymous function assigned to `target` gets. */
export function nameFor(target: t.Node): string | undefined {
  return target.type === "Identifier" && !target.extra?.parenthesized ? target.name : undefined;
}

export function assignment(e: Emitter, { left, operator, right }: t.AssignmentExpression): b.Expr {
  if (left.type === "ObjectPattern" || left.type === "ArrayPattern") {
    const value = e.pin(expression(e, right));
    bind(e, left, value, false);
    return value;
  }
  const place = placeOf(e, left);
  if (operator === "=") return place.write(expression(e, right, nameFor(left)));
  const op = operator.slice(0, -1);
  if (op !== "&&" && op !== "||" && op !== "??") {
    // `x += wait()` reads x first.
    const [old, operand] = e.operands([null, right], (it) =>
      converted(e, it ?? left, it ? expression(e, it) : place.read()),
    );
    return place.write(b.binary(op as t.BinaryExpression["operator"], old, operand));
  }
  const result = e.set(e.temp(), place.read());
  const test = op === "&&" ? result : op === "||" ? b.not(result) : nullish(result);
  e.emit(
    b.when(
      test,
      e.collect(() => e.set(result, place.write(expression(e, right, nameFor(left))))),
    ),
  );
  return result;
}

export function update(e: Emitter, node: t.UpdateExpression): b.Expr {
  const on = (argument: b.Expr): b.Expr =>
    b.at({ type: "UpdateExpression", operator: node.operator, prefix: node.prefix, argument }, node);
  if (isPlainLocal(e, node.argument)) return on(readVariable(e, node.argument));
  const place = placeOf(e, node.argument);
  const value = e.set(e.temp(), place.read());
  const result = e.pin(on(value));
  e.discard(place.write(value));
  return result;
}

/** Binds a name or a pattern, by declaration or by assignment. */
export function bind(e: Emitter, target: t.Node, value: b.Expr, declaring: boolean): void {
  bindLater(e, target, declaring, () => (target.type === "MemberExpression" ? e.pin(value) : value), true);
}

/** A pattern's target is evaluated before the value that goes into it. */
function bindLater(e: Emitter, node: t.Node, declaring: boolean, get: () => b.Expr, valueFirst = false): void {
  const target = node.type === "AssignmentPattern" ? node.left : node;
  const place = target.type === "MemberExpression" && !valueFirst ? placeOf(e, target) : null;
  let value = get();
  if (node.type === "AssignmentPattern") {
    const result = e.set(e.temp(), value);
    const fallback = e.collect(() => e.set(result, expression(e, node.right, nameFor(target))));
    e.emit(b.when(b.binary("===", result, b.UNDEFINED), fallback));
    value = result;
  }
  if (target.type === "ObjectPattern") bindObject(e, target, e.pin(value), declaring);
  else if (target.type === "ArrayPattern") bindArray(e, target, value, declaring);
  else if (declaring) initializeVariable(e, target as t.Identifier, value);
  else e.discard((place ?? placeOf(e, target)).write(value));
}

function bindObject(e: Emitter, pattern: t.ObjectPattern, object: b.Expr, declaring: boolean): void {
  const { file } = e;
  const [first] = pattern.properties;
  // Otherwise the first read throws in time.
  if (first?.type !== "ObjectProperty" || first.computed) e.discard(b.at(file.call("destructurable", object), pattern));
  const keys: b.Expr[] = [];
  for (const node of pattern.properties) {
    if (node.type === "RestElement") {
      bindLater(e, node.argument, declaring, () => file.call("rest", readWhole(e, object, node), b.array(keys)));
      continue;
    }
    const name = !node.computed && node.key.type === "Identifier" ? node.key.name : null;
    const key =
      name ??
      (node.computed ? e.pin(file.call("locationKey", expression(e, node.key as b.Expr))) : (node.key as b.Expr));
    keys.push(typeof key === "string" ? b.string(key) : node.computed ? key : file.call("locationKey", key));
    bindLater(e, node.value, declaring, () => readProperty(e, { object, key, node }));
  }
}

function bindArray(e: Emitter, pattern: t.ArrayPattern, source: b.Expr, declaring: boolean): void {
  const { file } = e;
  const { elements } = pattern;
  const site = file.site(pattern);
  e.barriers.step(e, (source = e.pin(source)), pattern);
  const isName = (node: t.Node | null): boolean =>
    node === null || (node.type === "RestElement" ? node.argument : node).type === "Identifier";
  if (!elements.every(isName)) return bindStepwise(e, pattern, source, declaring);
  const count = elements.at(-1)?.type === "RestElement" ? Infinity : elements.length;
  const taken = e.pin(b.at(file.call("take", source, b.number(count), site), pattern));
  const values = elements.map((node, index) => {
    const isRest = node?.type === "RestElement";
    const value = isRest ? file.call("restOf", taken, b.number(index)) : b.member(taken, b.number(index));
    return node ? e.barriers.settled(e, value) : value;
  });
  elements.forEach(
    (node, index) => node && bind(e, node.type === "RestElement" ? node.argument : node, values[index], declaring),
  );
}

/** Defaults and targets run between the iterator's steps, and it is closed if one of them throws. */
function bindStepwise(e: Emitter, pattern: t.ArrayPattern, source: b.Expr, declaring: boolean): void {
  const { file } = e;
  const site = file.site(pattern);
  const cursor = e.pin(b.at(file.call("iterate", source, site), pattern));
  const body = (): void =>
    pattern.elements.forEach((node, index) => {
      const next = (name: string): b.Expr => file.call(name, cursor, b.number(index), site);
      if (node === null) e.discard(next("element"));
      else if (node.type === "RestElement") bindLater(e, node.argument, declaring, () => next("elements"));
      else bindLater(e, node, declaring, () => next("element"));
    });
  tryFinally(e, body, (how) => e.discard(file.call("close", cursor, b.binary("===", how, THROWN), b.number(0), site)));
}
