// Resolves names in one walk. Babel's scopes would need a full traversal of every imported module, at ten times the cost.
import type * as t from "@babel/types";
import { forEachChild } from "../../parse/tree.js";
import { isMember, keyOf, nameOf, workerSourceOf } from "./syntax.js";

export interface Variable {
  name: string;
  /** The function or program that declares it. A class field's initialiser counts as a function. */
  owner: t.Node;
  /** Its first declaration. */
  id: t.Identifier;
  kind?: t.VariableDeclaration["kind"];
  /** 1 if its declaration alone gives it a value, once. More if it can change. */
  writes: number;
  /** Where it is assigned, outside declarations. */
  assignments?: t.Identifier[];
  /** A `var` whose declaration runs again in a loop. */
  looped?: boolean;
  /** Its declared value is `node`, followed through the properties in `path`. */
  value?: { node: t.Node; path: string[] };
  parameter?: number;
  /** `name` is `*` for a namespace. */
  imported?: { source: string; name: string };
  /** Used by a function other than its owner. */
  captured: boolean;
  /** Used otherwise than by calling or exporting it. */
  escapes: boolean;
}

interface Scope {
  parent: Scope | undefined;
  owner: t.Node;
  names: Map<string, Variable>;
  holdsVars: boolean;
}

type Use = "read" | "call" | "write";

export interface Names {
  /** Declarations and references alike. A global has no entry. */
  variables: Map<t.Node, Variable>;
  declared: Variable[];
  globals: t.Identifier[];
  /** Has `with` or a direct `eval`, so a name may not mean what it seems to. */
  dynamic: boolean;
  /** The sources of `import("…")`, and of workers. */
  dynamicSources: string[];
}

export function resolveNames(program: t.Program): Names {
  const names: Names = { variables: new Map(), declared: [], globals: [], dynamic: false, dynamicSources: [] };
  const references: { id: t.Identifier; scope: Scope; use: Use }[] = [];
  let scope: Scope = { parent: undefined, owner: program, names: new Map(), holdsVars: true };

  /** The function that the innermost loop is in. */
  let loopOwner: t.Node | undefined;

  function loop(action: () => void): void {
    const outer = loopOwner;
    loopOwner = scope.owner;
    within(undefined, false, action);
    loopOwner = outer;
  }

  function within(owner: t.Node | undefined, holdsVars: boolean, action: () => void): void {
    const parent = scope;
    scope = { parent, owner: owner ?? parent.owner, names: new Map(), holdsVars };
    action();
    scope = parent;
  }

  function varScope(): Scope {
    let found = scope;
    while (!found.holdsVars) found = found.parent!;
    return found;
  }

  function declare(id: t.Identifier, home: Scope, writes: number, value?: Variable["value"]): Variable {
    let variable = home.names.get(id.name);
    if (!variable) {
      variable = { name: id.name, id, owner: home.owner, writes: 0, value, captured: false, escapes: false };
      home.names.set(id.name, variable);
      names.declared.push(variable);
    }
    variable.writes += writes;
    variable.value ??= value;
    names.variables.set(id, variable);
    return variable;
  }

  function pattern(node: t.Node, leaf: (id: t.Identifier, path?: string[]) => void, path?: string[]): void {
    if (node.type === "Identifier") leaf(node, path);
    else if (node.type === "RestElement") pattern(node.argument, leaf);
    else if (node.type === "ArrayPattern") node.elements.forEach((item) => item && pattern(item, leaf));
    else if (node.type === "AssignmentPattern") {
      pattern(node.left, leaf);
      visit(node.right);
    } else if (node.type === "ObjectPattern") {
      for (const property of node.properties) {
        if (property.type === "RestElement") pattern(property, leaf);
        else {
          if (property.computed) visit(property.key);
          const key = keyOf(property);
          pattern(property.value, leaf, path && key !== undefined ? [...path, key] : undefined);
        }
      }
    } else visit(node);
  }

  function assign(target: t.Node): void {
    pattern(target, (id) => references.push({ id, scope, use: "write" }));
  }

  function declaration(node: t.VariableDeclaration, iterated: boolean): void {
    const home = node.kind === "var" ? varScope() : scope;
    const looped = node.kind === "var" && loopOwner === scope.owner;
    for (const { id, init } of node.declarations) {
      const leaf = (name: t.Identifier, path?: string[]): void => {
        const writes = init || iterated ? (looped ? 2 : 1) : 0;
        const variable = declare(name, home, writes, init && path ? { node: init, path } : undefined);
        variable.kind = node.kind;
        variable.looped ||= looped;
      };
      pattern(id, leaf, []);
      if (init) visit(init);
    }
  }

  function func(node: t.Function): void {
    within(node, true, () => {
      node.params.forEach((parameter, index) =>
        pattern(parameter, (id) => {
          const variable = declare(id, scope, 1);
          if (id === parameter || (parameter.type === "AssignmentPattern" && id === parameter.left))
            variable.parameter = index;
        }),
      );
      if (node.body.type === "BlockStatement") node.body.body.forEach(visit);
      else visit(node.body);
    });
  }

  function visit(node: t.Node): void {
    switch (node.type) {
      case "Identifier":
        return void references.push({ id: node, scope, use: "read" });
      case "MemberExpression":
      case "OptionalMemberExpression":
        visit(node.object);
        return node.computed ? visit(node.property) : undefined;
      case "CallExpression":
      case "OptionalCallExpression":
      case "NewExpression":
        if (workerSourceOf(node)) names.dynamicSources.push(workerSourceOf(node)!);
        if (node.callee.type !== "Identifier") visit(node.callee);
        else references.push({ id: node.callee, scope, use: "call" });
        return node.arguments.forEach(visit);
      case "AssignmentExpression":
        assign(node.left);
        return visit(node.right);
      case "UpdateExpression":
        return isMember(node.argument) ? visit(node.argument) : assign(node.argument);
      case "VariableDeclaration":
        return declaration(node, false);
      case "FunctionDeclaration":
        if (node.id) {
          // Outside strict mode a function in a block is also assigned to a `var`.
          if (program.sourceType === "script" && !scope.holdsVars) {
            declare(node.id, varScope(), 2);
            declare(node.id, scope, 1);
          }
          declare(node.id, scope, 1, { node, path: [] });
        }
        return func(node);
      case "FunctionExpression":
        return within(undefined, false, () => {
          if (node.id) declare(node.id, scope, 1, { node, path: [] });
          func(node);
        });
      case "ArrowFunctionExpression":
        return func(node);
      case "ObjectMethod":
      case "ClassMethod":
      case "ClassPrivateMethod":
        if (node.computed) visit(node.key);
        return func(node);
      case "ObjectProperty":
        if (node.computed) visit(node.key);
        return visit(node.value);
      case "ClassProperty":
      case "ClassAccessorProperty":
      case "ClassPrivateProperty":
        if (node.type !== "ClassPrivateProperty" && node.computed) visit(node.key);
        return within(node.static ? undefined : node, true, () => node.value && visit(node.value));
      case "StaticBlock":
        return within(undefined, true, () => node.body.forEach(visit));
      case "ClassDeclaration":
      case "ClassExpression": {
        const outer = scope;
        return within(undefined, false, () => {
          if (node.id) declare(node.id, node.type === "ClassDeclaration" ? outer : scope, 1, { node, path: [] });
          if (node.superClass) visit(node.superClass);
          node.body.body.forEach(visit);
        });
      }
      case "ForStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return loop(() => forEachChild(node, visit));
      case "BlockStatement":
        return within(undefined, false, () => forEachChild(node, visit));
      case "SwitchStatement":
        visit(node.discriminant);
        return within(undefined, false, () => node.cases.forEach(visit));
      case "ForInStatement":
      case "ForOfStatement":
        return loop(() => {
          if (node.left.type === "VariableDeclaration") declaration(node.left, true);
          else assign(node.left);
          visit(node.right);
          visit(node.body);
        });
      case "CatchClause":
        return within(undefined, false, () => {
          if (node.param) pattern(node.param, (id) => declare(id, scope, 1));
          visit(node.body);
        });
      case "ImportDeclaration":
        for (const item of node.specifiers) {
          const whole = item.type === "ImportNamespaceSpecifier" ? "*" : "default";
          const name = item.type === "ImportSpecifier" ? nameOf(item.imported) : whole;
          declare(item.local, scope, 1).imported = { source: node.source.value, name };
        }
        return;
      case "ExportNamedDeclaration":
        if (node.declaration) visit(node.declaration);
        for (const item of node.source ? [] : node.specifiers)
          if (item.type === "ExportSpecifier") references.push({ id: item.local, scope, use: "call" });
        return;
      case "ImportExpression":
        if (node.source.type === "StringLiteral") names.dynamicSources.push(node.source.value);
        return forEachChild(node, visit);
      case "WithStatement":
        names.dynamic = true;
        return forEachChild(node, visit);
      case "LabeledStatement":
        return visit(node.body);
      case "BreakStatement":
      case "ContinueStatement":
      case "MetaProperty":
      case "PrivateName":
      case "ExportAllDeclaration":
        return;
      default:
        return forEachChild(node, visit);
    }
  }

  program.body.forEach(visit);
  for (const { id, scope: start, use } of references) {
    let variable: Variable | undefined;
    for (let at: Scope | undefined = start; at && !variable; at = at.parent) variable = at.names.get(id.name);
    if (!variable) {
      names.globals.push(id);
      names.dynamic ||= id.name === "eval" && use === "call";
      continue;
    }
    names.variables.set(id, variable);
    variable.captured ||= variable.owner !== start.owner;
    variable.escapes ||= use !== "call";
    if (use !== "write") continue;
    variable.writes += 2;
    (variable.assignments ??= []).push(id);
  }
  return names;
}
