// Finds the one thing that an expression can be, where the text makes that plain. Anything else is `undefined`.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import type { Module, ModuleGraph, Origin } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { isMember, type Keyed, keyOf } from "../../base/syntax.js";
import { bodiesOf, type Body } from "./bodies.js";
import { GLOBALS, type Outside, resultOf, STD, TASK } from "./outside.js";

interface Holder {
  /** `class` is the constructor itself. `object` is a literal or an instance. */
  kind: "class" | "object";
  node: t.Class | t.ObjectExpression;
  module: Module;
  /** False for `this`, which may be of a subclass. */
  exact: boolean;
}

export type Value =
  /** `pinned`: reached through immutable bindings alone, so nothing anywhere can change it. */
  | { kind: "function"; body: Body; pinned: boolean }
  | { kind: "parameter"; variable: Variable }
  | { kind: "namespace"; module: Module }
  | Holder
  | Outside;

/** Aliases and base classes are followed this far, which bounds the recursion. */
const MAX_DEPTH = 100;

export class Values {
  private readonly known = new Map<Variable | Body, Value | undefined>();
  private readonly members = new Map<t.Node, Map<string, Keyed | undefined>>();
  private readonly unstable = new Map<Module, { patched: Set<Variable | undefined>; overridden: Set<string> }>();
  private depth = 0;

  constructor(readonly graph: ModuleGraph) {}

  of(node: t.Node, module: Module): Value | undefined {
    if (this.depth > MAX_DEPTH || module.dynamic) return undefined;
    this.depth++;
    const value = this.evaluate(node, module);
    this.depth--;
    return value;
  }

  ofVariable(variable: Variable, module: Module): Value | undefined {
    return this.once(variable, () => {
      if (variable.writes !== 1) return undefined;
      if (variable.parameter !== undefined) return { kind: "parameter", variable };
      if (variable.imported) return this.ofOrigin(this.graph.origin(module, variable.imported));
      if (!variable.value || this.instability(module).patched.has(variable)) return undefined;
      const start = this.of(variable.value.node, module);
      return variable.value.path.reduce((value, key) => this.member(value, key, module), start);
    });
  }

  baseOf({ node, module }: Holder): Value | undefined {
    return t.isClass(node) && node.superClass ? this.of(node.superClass, module) : undefined;
  }

  private once(key: Variable | Body, compute: () => Value | undefined): Value | undefined {
    // The placeholder ends cycles.
    if (!this.known.has(key)) this.known.set(key, undefined).set(key, compute());
    return this.known.get(key);
  }

  private evaluate(node: t.Node, module: Module): Value | undefined {
    if (constructOf(node)?.startsWith("fork")) return TASK;
    if (isMember(node)) return this.member(this.of(node.object, module), keyOf(node), module);
    if (t.isFunction(node)) return { kind: "function", body: bodiesOf(module).all.get(node)!, pinned: true };
    if (t.isClass(node)) return { kind: "class", node, module, exact: true };
    if (t.isLiteral(node)) return { kind: "outside", source: "", path: "literal" };
    switch (node.type) {
      case "Identifier": {
        const variable = module.variables.get(node);
        if (variable) return this.ofVariable(variable, module);
        return GLOBALS.has(node.name) ? { kind: "outside", source: "", path: node.name } : undefined;
      }
      case "ExportDefaultDeclaration":
        return this.of(node.declaration, module);
      case "ObjectExpression":
        return { kind: "object", node, module, exact: true };
      case "ArrayExpression":
        return { kind: "outside", source: "", path: "Array()" };
      case "ThisExpression":
      case "Super": {
        const home = bodiesOf(module).homes.get(node);
        if (!home) return undefined;
        const self: Holder = { kind: home.static ? "class" : "object", node: home.node, module, exact: false };
        if (node.type === "ThisExpression") return self;
        const base = this.baseOf(self);
        return base?.kind === "class" ? { ...base, kind: self.kind } : base?.kind === "outside" ? base : undefined;
      }
      case "NewExpression": {
        const callee = this.of(node.callee, module);
        if (callee?.kind === "outside") return resultOf(callee, true);
        return callee?.kind === "class" ? { ...callee, kind: "object" } : undefined;
      }
      case "CallExpression":
        return this.result(node, module);
    }
  }

  private result({ callee, arguments: args }: t.CallExpression, module: Module): Value | undefined {
    if (isMember(callee) && keyOf(callee) === "bind" && args.length <= 1) {
      const bound = this.of(callee.object, module);
      return bound?.kind === "function" ? { ...bound, pinned: false } : undefined;
    }
    const target = this.of(callee, module);
    if (target?.kind === "outside") return resultOf(target, false);
    if (target?.kind !== "function" || target.body.deferred || target.body.returns.length !== 1) return undefined;
    const { body } = target;
    return this.once(body, () => loosened(this.of(body.returns[0], body.module)));
  }

  private ofOrigin(origin: Origin): Value | undefined {
    if (origin.kind === "local") return this.of(origin.node, origin.module);
    if (origin.kind !== "outside") return origin.kind === "namespace" ? origin : undefined;
    return { kind: "outside", source: origin.source, path: origin.name === "*" ? "" : origin.name };
  }

  private member(owner: Value | undefined, key: string | undefined, user: Module): Value | undefined {
    if (!owner || key === undefined) return undefined;
    if (owner.kind === "namespace") return this.ofOrigin(this.graph.exported(owner.module, key));
    if (bodiesOf(user).assigned.has(key)) return undefined;
    if (owner.kind === "outside") {
      // An element, or a task's result, is the program's own value again.
      const holdsData = /^(\d|cause$)/.test(key) || (owner.source === STD && key === "value");
      return holdsData ? undefined : { ...owner, path: owner.path ? `${owner.path}.${key}` : key };
    }
    if (owner.kind !== "class" && owner.kind !== "object") return undefined;
    if (!owner.exact && this.instability(owner.module).overridden.has(key)) return undefined;
    let holder: Value | undefined = owner;
    for (let depth = 0; depth < MAX_DEPTH && (holder?.kind === "class" || holder?.kind === "object"); depth++) {
      if (bodiesOf(holder.module).assigned.has(key)) return undefined;
      const members = this.membersOf(holder.node);
      const name = owner.kind === "class" ? `static ${key}` : key;
      if (members.has(name) || members.has("*")) {
        const found = members.get(name);
        const definition = t.isMethod(found) ? (found.kind === "method" ? found : undefined) : found?.value;
        return definition ? loosened(this.of(definition, holder.module)) : undefined;
      }
      holder = this.baseOf(holder);
    }
    return undefined;
  }

  /** The last definition of each name. A spread may replace all before it, and leaves the entry `*`. */
  private membersOf(node: Holder["node"]): Map<string, Keyed | undefined> {
    let members = this.members.get(node);
    if (members) return members;
    this.members.set(node, (members = new Map()));
    for (const item of node.type === "ObjectExpression" ? node.properties : node.body.body) {
      if (item.type === "SpreadElement") {
        members.clear();
        members.set("*", undefined);
      } else if ("key" in item && item.type !== "TSDeclareMethod") {
        const key = keyOf(item);
        if (key !== undefined) members.set("static" in item && item.static ? `static ${key}` : key, item);
      }
    }
    return members;
  }

  private instability(module: Module): { patched: Set<Variable | undefined>; overridden: Set<string> } {
    let found = this.unstable.get(module);
    if (found) return found;
    const { patched, all } = bodiesOf(module);
    found = { patched: new Set(patched.map((node) => module.variables.get(node))), overridden: new Set() };
    for (const node of all.keys()) {
      if (!t.isClass(node) || !node.superClass) continue;
      for (const name of this.membersOf(node).keys()) found.overridden.add(name.replace("static ", ""));
    }
    this.unstable.set(module, found);
    return found;
  }
}

/** A value that has been through the heap or a return. */
function loosened(value: Value | undefined): Value | undefined {
  if (value?.kind === "parameter" || value?.kind === "namespace") return undefined;
  return value?.kind === "function" ? { ...value, pinned: false } : value;
}
