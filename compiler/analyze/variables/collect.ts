// Finds scopes, declarations and references, visiting the tree in evaluation order.
import * as t from "@babel/types";
import { keyOf, nameOf, workerSourceOf } from "../../base/syntax.js";
import { Scope, Unit, Variable, type Kind, type Reference, type Variables } from "./model.js";

function hasUseStrict(node: t.Node): boolean {
  return "directives" in node && node.directives.some((it) => it.value.value === "use strict");
}

export class Collector {
  readonly result: Variables = {
    units: new Map(),
    scopes: new Map(),
    references: new Map(),
    names: new Set(),
    dynamic: false,
    dynamicSources: [],
    exported: [],
  };
  readonly exports: [local: string, exported: string][] = [];
  private scope!: Scope;
  /** Where `var` goes. */
  private body!: Scope;
  private position = 1;
  private repeats = false;
  private inClass = false;

  program(node: t.Program): void {
    const unit = new Unit(node, null, node.sourceType === "module" || hasUseStrict(node), 0);
    this.result.units.set(node, unit);
    this.result.scopes.set(node, (this.scope = this.body = new Scope(null, unit, false)));
    this.statements(node.body);
  }

  private within(node: t.Node, action: () => void, unit = this.scope.unit): void {
    const outer = this.scope;
    this.result.scopes.set(node, (this.scope = new Scope(outer, unit, this.repeats)));
    action();
    this.scope = outer;
  }

  private unit(node: t.Node, strict: boolean, action: () => void): Unit {
    const { body, repeats, scope } = this;
    const unit = new Unit(node, scope.unit, strict || this.inClass || scope.unit.strict, this.position++);
    this.result.units.set(node, unit);
    this.repeats = false;
    this.body = this.scope = new Scope(scope, unit, false);
    action();
    Object.assign(this, { body, repeats, scope });
    return unit;
  }

  /** Declares a name that has its one value from the start. */
  private fixed(id: t.Identifier, kind: Kind, node?: t.Node): Variable {
    return Object.assign(this.declare(id, kind), { writes: 1, value: node && { node, path: [] } });
  }

  private declare(id: t.Identifier, kind: Kind, scope = this.scope): Variable {
    // A `var` or a function at the top of a body is the same variable as a parameter of that name, as far
    // as anything but a closure among the parameters can tell.
    const parameter = scope === this.body && scope.parent?.unit === scope.unit ? scope.parent.names.get(id.name) : null;
    const hides = parameter?.kind === "param" && scope.unit.closesOverParameters;
    let variable = scope.names.get(id.name) ?? (parameter?.kind === "param" && !hides ? parameter : undefined);
    if (variable === undefined) {
      scope.names.set(id.name, (variable = new Variable(id, kind, scope)));
      scope.unit.variables.push(variable);
      this.result.names.add(id.name);
      if (hides) scope.copies.push([this.implied(id, "write", scope), this.implied(id, "read", scope.parent!)]);
    }
    return variable;
  }

  private implied(id: t.Identifier, role: Reference["role"], scope: Scope): t.Identifier {
    const node = { ...id };
    this.refer(node, role, scope);
    return node;
  }

  private refer(node: t.Identifier, role: Reference["role"], scope = this.scope): Reference {
    const reference = { node, scope, position: this.position++, role, early: false } as Reference;
    this.result.references.set(node, reference);
    this.result.names.add(node.name);
    return reference;
  }

  private initialize(id: t.Identifier, kind: Kind, once: boolean, initializer: t.Node | null = null): Variable {
    const variable = this.declare(id, kind, kind === "var" ? this.body : this.scope);
    const first = once && variable.ready === 0 && variable.kind === kind;
    Object.assign(this.refer(id, first ? "initialize" : "write"), { value: initializer, declares: true });
    variable.looped ||= kind === "var" && this.repeats;
    variable.writes += variable.looped ? 2 : 1;
    return first ? Object.assign(variable, { ready: this.position, initializer }) : variable;
  }

  /** Calls `bind` on each name of a pattern, in order, with the properties that lead to it where those are plain. */
  private pattern(node: t.Node | null, bind: (id: t.Identifier, path?: string[]) => void, path?: string[]): void {
    if (node === null) return;
    if (node.type === "Identifier") bind(node, path);
    else if (node.type === "RestElement") this.pattern(node.argument, bind);
    else if (node.type === "ArrayPattern") for (const element of node.elements) this.pattern(element, bind);
    else if (node.type === "ObjectPattern") for (const property of node.properties) this.pattern(property, bind, path);
    else if (node.type === "AssignmentPattern") {
      this.visit(node.right);
      this.pattern(node.left, bind);
    } else if (node.type === "ObjectProperty") {
      if (node.computed) this.visit(node.key);
      const key = keyOf(node);
      this.pattern(node.value, bind, path && key !== undefined ? [...path, key] : undefined);
    } else this.visit(node);
  }

  private assign(node: t.Node, value?: t.Node): void {
    this.pattern(node, (id) => this.refer(id, "write"));
    if (node.type === "Identifier") this.result.references.get(node)!.value = value;
  }

  private statements(list: t.Statement[]): void {
    for (const statement of list) {
      const node = (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
      if (node.type === "VariableDeclaration") this.declaration(node, true);
      else {
        this.scope.places.push({ position: this.position++, node: statement });
        this.visit(statement);
      }
      if (node === statement) continue;
      for (const name of Object.keys(t.getOuterBindingIdentifiers(node))) this.exports.push([name, name]);
    }
  }

  private declaration({ kind, declarations }: t.VariableDeclaration, listed: boolean): void {
    const declared = kind === "var" || kind === "let" ? kind : "const";
    for (const node of declarations) {
      if (listed) this.scope.places.push({ position: this.position++, node });
      this.visit(node.init);
      const once = kind !== "var" || (listed && this.scope === this.body);
      const bind = (id: t.Identifier, path?: string[]): void => {
        const variable = this.initialize(id, declared, once, id === node.id ? node.init! : null);
        if (!node.init) variable.writes--;
        else if (path) variable.value ??= { node: node.init, path };
      };
      if (kind === "var" && !node.init) this.declare(node.id as t.Identifier, "var", this.body);
      else this.pattern(node.id, bind, []);
    }
  }

  private function(node: t.Function): Unit {
    return this.unit(node, hasUseStrict(node.body), () => {
      if (node.type === "FunctionExpression" && node.id) this.fixed(node.id, "own name", node);
      if (node.type !== "ArrowFunctionExpression" && !this.scope.names.has("arguments")) {
        this.declare(t.identifier("arguments"), "arguments");
      }
      this.within(node, () => {
        const { size } = this.result.units;
        node.params.forEach((param, index) =>
          this.pattern(param, (id) => {
            const variable = this.initialize(id, "param", true);
            if (id === param || (param.type === "AssignmentPattern" && id === param.left)) variable.parameter = index;
          }),
        );
        this.scope.unit.closesOverParameters = this.result.units.size > size;
        this.within(node.body.type === "BlockStatement" ? node.body : t.noop(), () => {
          this.body = this.scope;
          if (node.body.type === "BlockStatement") this.statements(node.body.body);
          else this.visit(node.body);
        });
      });
    });
  }

  private functionDeclaration(node: t.FunctionDeclaration): void {
    const unit = this.function(node);
    if (!node.id) return void (unit.created = Infinity);
    // In sloppy code a function in a block is visible after it, like a `var`.
    const leaks = !this.scope.unit.strict && this.scope !== this.body && !node.async && !node.generator;
    const leaking = leaks && (this.body.names.get(node.id.name)?.kind ?? "var") === "var";
    const variable = leaking ? this.declare(node.id, "var", this.body) : this.declare(node.id, "function");
    // Of two declarations of one name, only the last is ever made.
    if (this.scope.functions.has(variable)) this.scope.functions.get(variable)!.declares = null;
    this.refer(node.id, variable.kind === "function" ? "initialize" : "write").declares = true;
    variable.writes += leaking ? 2 : 1;
    variable.value ??= { node, path: [] };
    if (variable.kind === "function") variable.initializer = node;
    unit.declares = { variable, scope: this.scope };
    unit.created = leaking ? (this.scope.places[0]?.position ?? 0) : Infinity;
    this.scope.functions.set(variable, unit);
  }

  private class(node: t.Class): void {
    // These are evaluated before the class, where they can be suspended.
    this.visit(node.superClass);
    for (const member of node.body.body) if ("computed" in member && member.computed) this.visit(member.key);
    const { inClass } = this;
    this.inClass = true;
    this.within(node, () => {
      if (node.id) this.fixed(node.id, "own name", node);
      for (const member of node.body.body) {
        if (t.isFunction(member)) this.function(member).derived = !!node.superClass;
        else if (member.type === "StaticBlock") {
          this.unit(member, true, () => {
            this.result.scopes.set(member, this.scope);
            this.statements(member.body);
          });
        } else if ("value" in member) this.unit(member, true, () => this.visit(member.value));
      }
    });
    this.inClass = inClass;
    if (node.type === "ClassDeclaration" && node.id) this.initialize(node.id, "class", true).value = { node, path: [] };
  }

  private loop(node: t.Loop): void {
    const { repeats } = this;
    this.repeats = true;
    this.within(node, () => {
      if (node.type === "ForStatement") {
        this.visit(node.init);
        for (const variable of this.scope.names.values()) variable.loop = node;
        this.visit(node.test);
        this.visit(node.update);
      } else if ("test" in node) this.visit(node.test);
      else {
        const { left } = node;
        this.visit(node.right);
        if (left.type !== "VariableDeclaration") this.assign(left);
        else this.pattern(left.declarations[0].id, (id) => this.initialize(id, left.kind as Kind, left.kind !== "var"));
      }
      this.visit(node.body);
    });
    this.repeats = repeats;
  }

  private switch(node: t.SwitchStatement): void {
    this.visit(node.discriminant);
    this.within(node, () => {
      this.scope.places.push({ position: this.position++, node });
      for (const { test } of node.cases) this.visit(test);
      for (const { consequent } of node.cases) {
        const known = this.scope.names.size;
        for (const statement of consequent) this.visit(statement);
        // A later case can be entered without passing this one's declarations.
        if (this.scope.names.size === known) continue;
        for (const variable of [...this.scope.names.values()].slice(known)) variable.readyUntil = this.position;
      }
    });
  }

  private visit(node: t.Node | null | undefined): void {
    if (!node) return;
    switch (node.type) {
      case "Identifier":
        return void this.refer(node, "read");
      case "ThisExpression":
      case "Super":
        for (let unit = this.scope.unit; !unit.usesThis; unit = unit.parent!) {
          unit.usesThis = true;
          if (unit.node.type !== "ArrowFunctionExpression") break;
        }
        return;
      case "MemberExpression":
      case "OptionalMemberExpression":
        this.visit(node.object);
        return node.computed ? this.visit(node.property) : undefined;
      case "ObjectProperty":
      case "ObjectMethod":
        if (node.computed) this.visit(node.key);
        return node.type === "ObjectMethod" ? void this.function(node) : this.visit(node.value);
      case "AssignmentExpression":
        // A compound assignment reads before its right side runs, which is the earlier of its two uses.
        if (node.operator !== "=") this.assign(node.left, node);
        this.visit(node.right);
        return node.operator === "=" ? this.assign(node.left, node.right) : undefined;
      case "CallExpression":
      case "OptionalCallExpression":
      case "NewExpression":
        if (workerSourceOf(node)) this.result.dynamicSources.push(workerSourceOf(node)!);
        if (node.callee.type === "Identifier") this.refer(node.callee, "read").called = true;
        else this.visit(node.callee);
        return node.arguments.forEach((it) => this.visit(it));
      case "ImportExpression":
        if (node.source.type === "StringLiteral") this.result.dynamicSources.push(node.source.value);
        break;
      case "WithStatement":
        this.result.dynamic = true;
        break;
      case "UpdateExpression":
        return this.assign(node.argument, node);
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return void this.function(node);
      case "FunctionDeclaration":
        return this.functionDeclaration(node);
      case "ClassExpression":
      case "ClassDeclaration":
        return this.class(node);
      case "VariableDeclaration":
        return this.declaration(node, false);
      case "BlockStatement":
        return this.within(node, () => this.statements(node.body));
      case "CatchClause":
        return this.within(node, () => {
          this.pattern(node.param ?? null, (id) => this.initialize(id, "let", true));
          this.visit(node.body);
        });
      case "ForStatement":
      case "ForInStatement":
      case "ForOfStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return this.loop(node);
      case "SwitchStatement":
        return this.switch(node);
      case "LabeledStatement":
        return this.visit(node.body);
      case "ImportDeclaration":
        for (const item of node.specifiers) {
          const whole = item.type === "ImportNamespaceSpecifier" ? "*" : "default";
          const name = item.type === "ImportSpecifier" ? nameOf(item.imported) : whole;
          this.fixed(item.local, "import").imported = { source: node.source.value, name };
        }
        return;
      case "ExportNamedDeclaration":
        for (const specifier of node.source ? [] : (node.specifiers as t.ExportSpecifier[])) {
          this.result.exported.push(specifier.local);
          this.exports.push([specifier.local.name, nameOf(specifier.exported)]);
        }
        return this.visit(node.declaration);
      case "ExportDefaultDeclaration":
        if (t.isDeclaration(node.declaration) && node.declaration.id)
          this.exports.push([node.declaration.id.name, "default"]);
        return this.visit(node.declaration);
      case "ExportAllDeclaration":
      case "BreakStatement":
      case "ContinueStatement":
      case "MetaProperty":
      case "PrivateName":
        return;
    }
    for (const key of t.VISITOR_KEYS[node.type]) {
      const child = (node as unknown as Record<string, t.Node | t.Node[] | null>)[key];
      if (Array.isArray(child)) for (const item of child) this.visit(item);
      else this.visit(child);
    }
  }
}
