// Node builders. Babel's own validate every field, which would double the time that a compilation takes.
import type * as t from "@babel/types";

export type Expr = t.Expression;
export type Stmt = t.Statement;
export type Argument = Expr | t.SpreadElement;

export const id = (name: string): t.Identifier => ({ type: "Identifier", name });
export const string = (value: string): Expr => ({ type: "StringLiteral", value });
export const number = (value: number): Expr =>
  value < 0
    ? unary("-", number(-value))
    : value === Infinity
      ? binary("/", number(1), number(0))
      : { type: "NumericLiteral", value };
export const boolean = (value: boolean): Expr => ({ type: "BooleanLiteral", value });
export const NULL: Expr = { type: "NullLiteral" };
export const NEW_TARGET: Expr = { type: "MetaProperty", meta: id("new"), property: id("target") };
export const THIS: Expr = { type: "ThisExpression" };
export const UNDEFINED: Expr = { type: "UnaryExpression", operator: "void", argument: number(0), prefix: true };

export function unary(operator: t.UnaryExpression["operator"], argument: Expr): Expr {
  return { type: "UnaryExpression", operator, argument, prefix: true };
}

export function binary(operator: t.BinaryExpression["operator"], left: Expr | t.PrivateName, right: Expr): Expr {
  return { type: "BinaryExpression", operator, left, right };
}

export const not = (argument: Expr): Expr => unary("!", argument);
export const logical = (operator: t.LogicalExpression["operator"], left: Expr, right: Expr): Expr => ({
  type: "LogicalExpression",
  operator,
  left,
  right,
});
export const conditional = (test: Expr, consequent: Expr, alternate: Expr): Expr => ({
  type: "ConditionalExpression",
  test,
  consequent,
  alternate,
});
export const sequence = (...expressions: Expr[]): Expr => ({ type: "SequenceExpression", expressions });
export const array = (elements: (Argument | null)[]): Expr => ({ type: "ArrayExpression", elements });
export const object = (properties: t.ObjectExpression["properties"]): Expr => ({
  type: "ObjectExpression",
  properties,
});
export const spread = (argument: Expr): t.SpreadElement => ({ type: "SpreadElement", argument });
export const call = (callee: Expr | t.Super, args: Argument[]): Expr => ({
  type: "CallExpression",
  callee,
  arguments: args,
});
export const construct = (callee: Expr, args: Argument[]): Expr =>
  ({ type: "NewExpression", callee, arguments: args }) as Expr;
export const increment = (argument: Expr): Expr => ({
  type: "UpdateExpression",
  operator: "++",
  prefix: false,
  argument,
});

export function property(key: Expr, value: Expr | t.PatternLike, computed = false): t.ObjectProperty {
  return { type: "ObjectProperty", key, value, computed, shorthand: false };
}

export function member(object: Expr | t.Super, key: string | Expr | t.PrivateName): t.MemberExpression {
  const computed = typeof key !== "string" && key.type !== "PrivateName";
  return {
    type: "MemberExpression",
    object,
    property: typeof key === "string" ? id(key) : key,
    computed,
  } as t.MemberExpression;
}

export function arrow(
  params: t.ArrowFunctionExpression["params"],
  body: Expr | t.BlockStatement,
): t.ArrowFunctionExpression {
  return { type: "ArrowFunctionExpression", params, body, async: false, expression: body.type !== "BlockStatement" };
}

export function isAnonymous(
  node: t.Node,
): node is t.ArrowFunctionExpression | t.FunctionExpression | t.ClassExpression {
  return (
    node.type === "ArrowFunctionExpression" ||
    ((node.type === "FunctionExpression" || node.type === "ClassExpression") && !node.id)
  );
}

type Named = t.MemberExpression & { named?: { name: string; value: Expr } };

/** Gives an anonymous function or class the name that the source would: `({ name: value }).name`. */
export function named(value: Expr, name: string | Expr | undefined): Expr {
  if (name === undefined || !isAnonymous(value)) return value;
  const key = typeof name === "string" ? string(name) : name;
  // V8 names a class under a computed key too late, over a static member called `name`.
  const computed = typeof name !== "string" || name === "__proto__";
  const result: Named = member(object([property(key, value, computed)]), key);
  if (typeof name === "string") result.named = { name, value };
  return result;
}

/** For a place where JavaScript gives the same name by itself. */
export function unwrapName(value: Expr): Expr {
  return (value as Named).named?.value ?? value;
}

/** An assignment that neither gives an anonymous value a wrong name nor wraps it without need. */
export function assign(left: Expr, right: Expr, operator = "="): Expr {
  if (left.type === "Identifier") {
    const { named } = right as Named;
    if (isAnonymous(right)) right = sequence(number(0), right);
    else if (named?.name === left.name) right = named.value;
  }
  return { type: "AssignmentExpression", operator, left: left as t.LVal, right } as Expr;
}

export const statement = (expression: Expr): Stmt => ({ type: "ExpressionStatement", expression });
export const block = (body: Stmt[]): t.BlockStatement => ({ type: "BlockStatement", body, directives: [] });
export const returns = (argument: Expr | null): Stmt => ({ type: "ReturnStatement", argument });
export const throws = (argument: Expr): Stmt => ({ type: "ThrowStatement", argument });
export const breaks = (label?: t.Identifier): Stmt => ({ type: "BreakStatement", label });
export const labeled = (label: t.Identifier, body: Stmt): Stmt => ({ type: "LabeledStatement", label, body });
export const switchCase = (test: Expr | null, consequent: Stmt[]): t.SwitchCase => ({
  type: "SwitchCase",
  test,
  consequent,
});
export const switches = (discriminant: Expr, cases: t.SwitchCase[]): Stmt => ({
  type: "SwitchStatement",
  discriminant,
  cases,
});

const SIMPLE = new Set([
  "ExpressionStatement",
  "ReturnStatement",
  "BreakStatement",
  "ContinueStatement",
  "ThrowStatement",
]);

function branch(body: Stmt[]): Stmt {
  return body.length === 1 && SIMPLE.has(body[0].type) && !body[0].leadingComments ? body[0] : block(body);
}

export function when(test: Expr, consequent: Stmt[], alternate: Stmt[] = []): Stmt {
  const chained = alternate.length === 1 && alternate[0].type === "IfStatement";
  return {
    type: "IfStatement",
    test,
    consequent: branch(consequent),
    alternate: chained ? alternate[0] : alternate.length ? branch(alternate) : null,
  };
}

export function loop(test: Expr | null, update: Expr | null, body: Stmt[]): Stmt {
  return test && !update
    ? { type: "WhileStatement", test, body: block(body) }
    : { type: "ForStatement", test, update, body: block(body) };
}

export function tries(body: Stmt[], param: t.Identifier, handler: Stmt[]): Stmt {
  return { type: "TryStatement", block: block(body), handler: { type: "CatchClause", param, body: block(handler) } };
}

export function declare(kind: "let" | "const" | "var", ...declarations: [t.Identifier, Expr?][]): Stmt {
  return declareAll(kind, declarations);
}

export function declareAll(kind: "let" | "const" | "var", declarations: [t.Identifier, Expr?][]): Stmt {
  return {
    type: "VariableDeclaration",
    kind,
    declarations: declarations.map(([id, init]) => ({ type: "VariableDeclarator", id, init })),
  };
}

/** Maps generated code to a place in the source. */
export function at<Node extends t.Node>(node: Node, source: { loc?: t.SourceLocation | null }): Node {
  node.loc = source.loc;
  return node;
}

/** Tells a bundler that it may leave the call out if nothing uses its result. */
export function pure(call: Expr): Expr {
  call.leadingComments = [{ type: "CommentBlock", value: " @__PURE__ " }];
  return call;
}
