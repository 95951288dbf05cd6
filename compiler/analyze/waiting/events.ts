// Where a module's code waits, and whether anything that waits gets to code which the compiler cannot follow.
//
// Only `blockUntil`, `yield`, `unprotected`, a task and the standard library can make a caller wait. While each function,
// channel and task of that kind is only called, or passed to the module's own functions, no other call can wait, whatever
// it leads to: a callback, a replaced method, a getter or another module. That is checked for one module at a time, and
// the runtime adds up the answers as modules load.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { forEachChild } from "../../parse/tree.js";
import { isMember, keyOf } from "../graph/syntax.js";
import type { Unit, Variable, Variables } from "../variables/model.js";

export const NEVER = 0;
/** It may end the fragment, or begin one, but never undoes what came before. */
export const YIELDS = 1;
export const BLOCKS = 2;
export type Wait = typeof NEVER | typeof YIELDS | typeof BLOCKS;

// Any other export of the standard library, and any other method of its objects, is taken to block.
const STD_WAITS: Record<string, Wait> = {
  sleep: YIELDS,
  timer: NEVER,
  afterCommit: NEVER,
  pure: NEVER,
  region: NEVER,
  listTasks: NEVER,
  watch: NEVER,
};
const STD_MAKERS = /^(Channel|Semaphore|run|currentTask)$/;
const MEMBER_WAITS: Record<string, Wait> = {
  join: YIELDS,
  close: NEVER,
  release: NEVER,
  cancel: NEVER,
  then: NEVER,
  unref: NEVER,
};
const PLAIN_MEMBERS = /^(done|signal|size|closed|available)$/;

interface Position {
  parent: t.Node;
  unit: Unit;
  /** In an alternative that another follows, so a block here undoes only that. */
  caught: boolean;
}

export class Events {
  /** The calls and constructs that may wait. */
  readonly at = new Map<t.Node, Wait>();
  readonly units = new Map<Unit, Wait>();
  /** The worst that a call which the compiler cannot follow may now do. */
  escapes: Wait = NEVER;
  readonly positions = new Map<t.Node, Position>();
  /** The functions that may be where a task starts. */
  readonly tasks = new Set<Unit>();
  private readonly holders = new Set<Variable>();
  /** Long chains of calls would overflow the stack. */
  private readonly work: (() => void)[] = [];

  constructor(
    program: t.Program,
    private readonly variables: Variables,
    yieldsMayBlock: boolean,
    private readonly dialect: boolean,
  ) {
    this.visit(program, variables.units.get(program)!, false);
    for (const job of this.work) job();
    if (yieldsMayBlock) this.escapes = BLOCKS;
  }

  private visit(node: t.Node, outer: Unit, wasCaught: boolean): void {
    const unit = this.variables.units.get(node) ?? outer;
    const construct = constructOf(node);
    const last = construct === "atomic" ? (node as t.BlockStatement).body.at(-1) : undefined;
    forEachChild(node, (child) => {
      const caught = (wasCaught && unit === outer) || (last !== undefined && child !== last);
      // A computed key is evaluated outside its method.
      const isKey = unit !== outer && "key" in node && child === node.key;
      this.positions.set(child, { parent: node, unit: isKey ? outer : unit, caught });
      this.visit(child, isKey ? outer : unit, caught);
    });
    const forked = construct === "fork" ? this.functionOf((node as t.UnaryExpression).argument) : undefined;
    if (forked || (node as t.Function).async) this.tasks.add(this.variables.units.get(forked ?? node)!);
    const later = (job: () => void): number => this.work.push(job);
    if (construct === "fork" || construct === "forkBlock") later(() => this.follow(node));
    else if (construct === "yield" || construct === "unprotected" || construct === "atomic")
      later(() => this.note(node, YIELDS));
    else if (node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await))
      later(() => this.note(node, YIELDS));
    else if (node.type === "CallExpression" && this.dialect && this.isGlobal(node.callee, "blockUntil"))
      later(() => this.note(node, BLOCKS));
    else if (node.type === "CallExpression" && this.isGlobal(node.callee, "require") && unit.parent !== null) {
      // It may bring in a module that blocks, after the fragment has stopped logging.
      if (t.isStringLiteral(node.arguments[0]) ? node.arguments[0].value.endsWith(".ame") : this.dialect)
        this.escapes = BLOCKS;
    } else if ("source" in node && t.isStringLiteral(node.source) && node.source.value.startsWith("ame-lang/")) {
      later(() => this.imports(node, (node.source as t.StringLiteral).value));
    }
  }

  private isGlobal(node: t.Node, name: string): boolean {
    return t.isIdentifier(node, { name }) && this.variables.references.get(node)!.variable.kind === "global";
  }

  private escape(wait: Wait): void {
    if (wait > this.escapes) this.escapes = wait;
  }

  private imports(node: t.Node, source: string): void {
    if (source === "ame-lang/model") return;
    if (node.type !== "ImportDeclaration" || source !== "ame-lang/std") return this.escape(BLOCKS);
    for (const variable of this.variables.scopes.get(this.positions.get(node)!.parent)!.names.values()) {
      if (variable.imported?.source !== source) continue;
      const { name } = variable.imported;
      const wait = Object.hasOwn(STD_WAITS, name) ? STD_WAITS[name] : BLOCKS;
      if (variable.exportedAs.length > 0) this.escape(wait);
      for (const { node: id } of variable.references) {
        const call = this.callOf(id);
        if (call && STD_MAKERS.test(name)) this.follow(call);
        else if (call && name !== "*") this.note(call, wait);
        else this.escape(wait);
      }
    }
  }

  /** The function of this module that a call is sure to call. */
  functionOf(call: t.Node): t.Function | undefined {
    if (call.type !== "CallExpression") return undefined;
    const variable = this.variables.references.get(call.callee)?.variable;
    const fn = variable?.writes === 1 && variable.value?.path.length === 0 ? variable.value.node : call.callee;
    return t.isFunction(fn) && !this.variables.dynamic ? fn : undefined;
  }

  /** The call or `new` whose callee the node is. */
  callOf(node: t.Node): t.CallExpression | undefined {
    const parent = this.positions.get(node)?.parent;
    return parent && "callee" in parent && parent.callee === node ? (parent as t.CallExpression) : undefined;
  }

  isForked(node: t.Node): boolean {
    return constructOf(this.positions.get(node)!.parent)?.startsWith("fork") === true;
  }

  private note(node: t.Node, wait: Wait): void {
    const position = this.positions.get(node)!;
    if (wait === NEVER || (node.type !== "UnaryExpression" && this.isForked(node))) return;
    if (wait > (this.at.get(node) ?? NEVER)) this.at.set(node, wait);
    const { unit, caught } = position;
    if (caught || wait <= (this.units.get(unit) ?? NEVER)) return;
    this.units.set(unit, wait);
    this.work.push(() => this.spread(unit, wait));
  }

  /** Every mention of a function, if it has only a name of its own module or none. */
  mentionsOf({ node, declares }: Unit): t.Node[] | undefined {
    if (!/^(Arrow)?Function/.test(node.type)) return undefined;
    const { parent } = this.positions.get(node)!;
    const named =
      parent.type === "VariableDeclarator" ? this.variables.references.get(parent.id)?.variable : declares?.variable;
    const own = this.variables.units
      .get(node)!
      .variables.find((it) => it.kind === "own name" && it.value!.node === node);
    const uses = [named, own].flatMap(
      (it) => it?.references.filter((use) => !use.declares).map((use) => use.node) ?? [],
    );
    if (named === undefined) return [node, ...uses];
    return named.writes === 1 && named.exportedAs.length === 0 ? uses : undefined;
  }

  /** A function that waits makes each of its callers wait. */
  private spread(unit: Unit, wait: Wait): void {
    const { async, generator } = unit.node as t.Function;
    // An async function's caller gets a promise.
    if (async || unit.parent === null) return;
    const mentions = generator ? undefined : this.mentionsOf(unit);
    if (mentions === undefined) return this.escape(wait);
    for (const mention of mentions) {
      const call = this.callOf(mention);
      if (call) this.note(call, wait);
      else this.escape(wait);
    }
  }

  /** The value of `node` may be a task, a channel or a semaphore. */
  private follow(node: t.Node): void {
    const { parent } = this.positions.get(node)!;
    if (parent.type === "ExpressionStatement" || parent.type === "AwaitExpression") return;
    if (isMember(parent) && parent.object === node) return this.member(parent, keyOf(parent));
    const holder =
      parent.type === "VariableDeclarator"
        ? this.variables.references.get(parent.id)?.variable
        : this.parameterFor(node, parent);
    if (holder === undefined || holder.writes !== 1 || holder.exportedAs.length > 0) return this.escape(BLOCKS);
    if (this.holders.has(holder)) return;
    this.holders.add(holder);
    for (const use of holder.references) if (!use.declares) this.work.push(() => this.follow(use.node));
  }

  private member(node: t.Node, key = ""): void {
    const call = this.callOf(node);
    if (!call && key === "value") return this.note(node, BLOCKS);
    if (!call) return PLAIN_MEMBERS.test(key) ? undefined : this.escape(BLOCKS);
    // Any method of Object.prototype, such as `valueOf`, may give the object itself.
    if (key === "" || key in Object.prototype) return this.escape(BLOCKS);
    if (key === "unref") this.follow(call);
    this.note(call, Object.hasOwn(MEMBER_WAITS, key) ? MEMBER_WAITS[key] : BLOCKS);
  }

  /** The parameter of the module's own function that the argument goes to. */
  private parameterFor(argument: t.Node, call: t.Node): Variable | undefined {
    if (call.type !== "CallExpression" || call.arguments.some((it) => it.type === "SpreadElement")) return undefined;
    const fn = this.functionOf(call);
    if (fn === undefined) return undefined;
    if (this.variables.units.get(fn)!.variables.some((it) => it.kind === "arguments" && it.references.length > 0))
      return undefined;
    return this.variables.references.get(fn.params[call.arguments.indexOf(argument as t.Expression)])?.variable;
  }
}
