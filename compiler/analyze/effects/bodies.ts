// Reduces each function of a module to the list of things it does that bear on yielding and blocking.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import type { Module } from "../graph/modules.js";
import { forEachChild } from "../../parse/tree.js";
import { describe, isMember, type Keyed, keyOf } from "../../base/syntax.js";
import { type Place, placeOf } from "./places.js";

export interface Event {
  /** `value` is a read of `.value`. `implicit` is a call with no callee in the text: iteration or disposal. */
  kind: "yield" | "unprotected" | "await" | "block" | "call" | "new" | "fork" | "value" | "implicit";
  node: t.Node;
  /** The callee, the object whose `value` is read, or the condition waited for. */
  subject: t.Node | undefined;
  args: t.Node[];
  /** The innermost `atomic` around it. */
  atomic: t.Node | undefined;
  unprotected: boolean;
  /** The alternative around it, if another follows: blocking here then undoes only that. */
  alternative: t.Node | undefined;
  /** Where its branch ends: it has certainly happened before anything later that starts before this offset. */
  until: number;
}

export interface Write {
  node: t.AssignmentExpression | t.UpdateExpression | t.UnaryExpression;
  target: t.Node;
  place: Place | undefined;
  until: number;
}

/** A function, a module's top level, or the field initialisers of a class. */
export interface Body {
  name: string;
  node: t.Function | t.Program | t.Class;
  module: Module;
  /** In the order of evaluation. */
  events: Event[];
  /** A call returns at once: an async function or a generator. */
  deferred: boolean;
  /** The property it is defined as. `*` is for code that runs with no call in the text, such as a getter. */
  method: string | undefined;
  returns: t.Node[];
  writes: Write[];
  loops: t.Node[];
  conditionals: t.Node[];
  /** Those that have a `finally`. */
  tries: t.TryStatement[];
}

interface Bodies {
  all: Map<t.Node, Body>;
  /** For each `this` and `super`, the class or object literal whose member it is in. */
  homes: Map<t.Node, Home>;
  /** Properties that something assigns to. */
  assigned: Set<string>;
  /** Properties that an object literal or a field starts with a value that might be any function. */
  initialised: Set<string>;
  /** Objects that get properties under names that only the run can tell. */
  patched: t.Node[];
  forks: boolean;
}

interface Home {
  node: t.Class | t.ObjectExpression;
  static: boolean;
}

const IMPLICIT_METHODS = new Set(["toString", "valueOf", "toJSON", "next", "return"]);
const PATCHERS = /^(Object|Reflect)\.(assign|definePropert(y|ies)|set|setPrototypeOf)$/;
const cache = new WeakMap<Module, Bodies>();

export function bodiesOf(module: Module): Bodies {
  return cache.get(module) ?? cache.set(module, collect(module)).get(module)!;
}

function neverFunction(node: t.Node): boolean {
  return t.isLiteral(node) || /^(Binary|Unary|Update|Array|Object)Expression$/.test(node.type);
}

function collect(module: Module): Bodies {
  const found: Bodies = {
    all: new Map(),
    homes: new Map(),
    assigned: new Set(),
    initialised: new Set(),
    patched: [],
    forks: false,
  };
  const none = undefined as t.Node | undefined;
  const fresh = { atomic: none, alternative: none, unprotected: false, until: Infinity };
  let at = { ...fresh, body: create(module.program, "the top level"), home: undefined as Home | undefined };

  function create(node: Body["node"], name: string, method?: string): Body {
    const deferred = t.isFunction(node) && Boolean(node.async || node.generator);
    const lists = { events: [], returns: [], writes: [], loops: [], conditionals: [], tries: [] };
    const body = { name, node, module, deferred, method, ...lists };
    found.all.set(node, body);
    return body;
  }

  function emit(kind: Event["kind"], node: t.Node, subject?: t.Node, args: t.Node[] = []): void {
    const { atomic, alternative, unprotected, until } = at;
    at.body.events.push({ kind, node, subject, args, atomic, alternative, unprotected, until });
  }

  function under(change: Partial<typeof at>, nodes: (t.Node | null | undefined)[]): void {
    const outer = at;
    at = { ...outer, ...change };
    for (const node of nodes) if (node) visit(node);
    at = outer;
  }

  function branch(node: t.Node | null | undefined): void {
    if (node) under({ until: node.end ?? 0 }, [node]);
  }

  function func(node: t.Function, name: string, home?: Home, method?: string): void {
    const body = create(node, name, node.generator ? "*" : method);
    if (node.body.type !== "BlockStatement") body.returns.push(node.body);
    under({ ...fresh, body, home: node.type === "ArrowFunctionExpression" ? at.home : home }, [
      ...node.params,
      node.body,
    ]);
  }

  function named(node: t.Node, name: string): void {
    if (t.isFunction(node)) func(node, name);
    else if (t.isClass(node)) classOf(node, name);
    else visit(node);
  }

  function member(node: Keyed, prefix: string, home: Home): void {
    const key = keyOf(node);
    const name = `${prefix}${key ?? "[…]"}`;
    const accessor = t.isMethod(node) && (node.kind === "get" || node.kind === "set");
    const method = key === undefined || accessor || IMPLICIT_METHODS.has(key) ? "*" : key;
    if (accessor) found.initialised.add(key ?? "*");
    if (t.isMethod(node)) func(node, name, home, method);
    else if (t.isFunction(node.value)) func(node.value, name, home, method);
    else if (node.value) {
      if (!neverFunction(node.value)) found.initialised.add(key ?? "*");
      visit(node.value);
    }
  }

  function classOf(node: t.Class, name: string): void {
    if (node.superClass) visit(node.superClass);
    const fields = create(node, name, "constructor");
    for (const item of node.body.body) {
      if (item.type === "StaticBlock") under({ home: { node, static: true } }, item.body);
      if (!("key" in item) || item.type === "TSDeclareMethod") continue;
      if ("computed" in item && item.computed) visit(item.key);
      const outer = at;
      const home = { node, static: Boolean(item.static) };
      at = item.static ? { ...at, home } : { ...fresh, body: fields, home };
      member(item, `${name}.`, home);
      at = outer;
    }
  }

  function target(node: t.Node, value?: t.Node): void {
    if (isMember(node)) {
      const key = keyOf(node);
      if (key !== undefined) found.assigned.add(key);
      else if (!value || !neverFunction(value)) found.patched.push(node.object);
      visit(node.object);
      if (node.computed) visit(node.property);
    } else if (node.type === "AssignmentPattern") {
      target(node.left);
      branch(node.right);
    } else if (node.type === "ObjectProperty") {
      if (node.computed) visit(node.key);
      if (keyOf(node) === "value") emit("value", node);
      target(node.value);
    } else if (t.isPattern(node) || node.type === "RestElement") forEachChild(node, (child) => target(child));
    else visit(node);
  }

  function operands(node: t.CallExpression | t.OptionalCallExpression | t.NewExpression): void {
    visit(node.callee);
    node.arguments.forEach(visit);
  }

  function construct(node: t.Node): void {
    const kind = constructOf(node);
    if (kind === "yield") return emit("yield", node);
    if (node.type === "UnaryExpression") {
      const { argument } = node;
      found.forks = true;
      if (t.isCallExpression(argument) || t.isOptionalCallExpression(argument)) operands(argument);
      else named(argument, "an async block");
      emit("fork", node);
    } else if (node.type === "BlockStatement" && kind === "unprotected") {
      emit("unprotected", node);
      under({ atomic: undefined, unprotected: true }, node.body);
    } else if (node.type === "BlockStatement") {
      for (const block of node.body) {
        const alternative = block === node.body.at(-1) ? at.alternative : block;
        const until = node.body.length > 1 ? block.end! : at.until;
        under({ atomic: node, alternative, unprotected: false, until }, [block]);
      }
    }
  }

  function write(node: Write["node"], target: t.Node): void {
    at.body.writes.push({ node, target, place: placeOf(target, module), until: at.until });
  }

  /** Notes what only the warnings need. */
  function outline(node: t.Node): void {
    switch (node.type) {
      case "AssignmentExpression":
        return write(node, node.left);
      case "UpdateExpression":
      case "UnaryExpression":
        return /\+\+|--|delete/.test(node.operator) ? write(node, node.argument) : undefined;
      case "TryStatement":
        return void (node.finalizer && at.body.tries.push(node));
      case "IfStatement":
      case "SwitchStatement":
        return void at.body.conditionals.push(node);
      case "ForStatement":
      case "ForOfStatement":
      case "ForInStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return void at.body.loops.push(node);
    }
  }

  function visit(node: t.Node): void {
    if (constructOf(node)) return construct(node);
    outline(node);
    switch (node.type) {
      case "Identifier":
        return;
      case "CallExpression":
      case "OptionalCallExpression":
      case "NewExpression": {
        const { callee, arguments: args } = node;
        operands(node);
        if (t.isIdentifier(callee, { name: "blockUntil" }) && !module.variables.has(callee))
          return emit("block", node, args[0]);
        if (args[0] && isMember(callee) && PATCHERS.test(describe(callee))) found.patched.push(args[0]);
        return emit(node.type === "NewExpression" ? "new" : "call", node, callee, args);
      }
      case "TaggedTemplateExpression":
        forEachChild(node, visit);
        return emit("call", node, node.tag, [node.quasi, ...node.quasi.expressions]);
      case "MemberExpression":
      case "OptionalMemberExpression":
        forEachChild(node, visit);
        return keyOf(node) === "value" ? emit("value", node, node.object) : undefined;
      case "AwaitExpression":
        visit(node.argument);
        return emit("await", node);
      case "YieldExpression":
        forEachChild(node, visit);
        return node.delegate ? emit("implicit", node) : undefined;
      case "ThisExpression":
      case "Super":
        return void (at.home && found.homes.set(node, at.home));
      case "FunctionDeclaration":
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return func(node, ("id" in node && node.id?.name) || "a callback");
      case "ClassDeclaration":
      case "ClassExpression":
        return classOf(node, node.id?.name ?? "a class");
      case "ObjectExpression":
        for (const property of node.properties) {
          if (property.type === "SpreadElement") visit(property);
          else {
            if (property.computed) visit(property.key);
            member(property, "", { node, static: false });
          }
        }
        return;
      case "VariableDeclaration":
        for (const { id, init } of node.declarations) {
          if (init) named(init, describe(id));
          target(id);
        }
        if (node.kind.endsWith("using")) emit(node.kind === "using" ? "implicit" : "await", node);
        return;
      case "AssignmentExpression":
        target(node.left, node.right);
        return named(node.right, describe(node.left));
      case "ObjectPattern":
      case "ArrayPattern":
      case "AssignmentPattern":
        return target(node);
      case "ReturnStatement":
        at.body.returns.push(node.argument ?? node);
        return forEachChild(node, visit);
      case "IfStatement":
      case "ConditionalExpression":
        visit(node.test);
        branch(node.consequent);
        return branch(node.alternate);
      case "LogicalExpression":
        visit(node.left);
        return branch(node.right);
      case "SwitchStatement":
        visit(node.discriminant);
        return node.cases.forEach(branch);
      case "CatchClause":
        return under({ until: node.end ?? 0 }, [node.param, node.body]);
      case "ForOfStatement":
      case "ForInStatement":
        visit(node.right);
        if (node.type === "ForOfStatement") emit(node.await ? "await" : "implicit", node, node.right);
        target(node.left);
        return visit(node.body);
      default:
        return forEachChild(node, visit);
    }
  }

  module.program.body.forEach(visit);
  return found;
}
