// Where a module's code waits, and whether anything that waits gets to code which the compiler cannot follow.
//
// Only `blockUntil`, `yield`, `unprotected`, a task and the standard library can make a caller wait. While each function,
// channel and task of that kind is only called, or passed to the module's own functions, no other call can wait, whatever
// it leads to: a callback, a replaced method, a getter or another module. That is checked for one module at a time, and
// the runtime adds up the answers as modules load.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { forEachChild } from "../../parse/tree.js";
import type { Unit, Variables } from "../variables/model.js";
import { Handles } from "./handles.js";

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
  private readonly handles = new Handles(this);
  /** Long chains of calls would overflow the stack. */
  readonly work: (() => void)[] = [];

  constructor(
    program: t.Program,
    readonly variables: Variables,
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
    if (construct === "fork" || construct === "forkBlock") later(() => this.handles.follow(node));
    else if (construct === "yield" || construct === "unprotected" || construct === "atomic")
      later(() => this.note(node, YIELDS));
    else if (node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await))
      later(() => this.note(node, YIELDS));
    else if (node.type === "CallExpression" && this.dialect && this.isGlobal(node.callee, "blockUntil"))
      later(() => this.note(node, BLOCKS));
    else if (this.loadsLate(node)) this.escapes = BLOCKS;
    else if ("source" in node && t.isStringLiteral(node.source) && node.source.value.startsWith("ame-lang/")) {
      later(() => this.imports(node, (node.source as t.StringLiteral).value));
    }
  }

  /** Whether it may bring in a module that blocks, in the middle of a fragment that has stopped logging. */
  private loadsLate(node: t.Node): boolean {
    if (node.type === "CallExpression" && t.isIdentifier(node.callee, { name: "require" })) {
      const [name] = node.arguments;
      return this.dialect && !(t.isStringLiteral(name) && /^node:|\.json$/.test(name.value));
    }
    // A name like this may be handed to whatever has a `require`.
    const text = t.isStringLiteral(node) ? node.value : t.isTemplateElement(node) ? node.value.raw : "";
    const parent = /\.ame$|^ame-lang\/(std|threads)$/.test(text) ? this.positions.get(node)!.parent : undefined;
    return parent !== undefined && !("source" in parent);
  }

  isGlobal(node: t.Node, name: string): boolean {
    return t.isIdentifier(node, { name }) && this.variables.references.get(node)!.variable.kind === "global";
  }

  escape(wait: Wait): void {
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
        if (call && STD_MAKERS.test(name)) this.handles.follow(call);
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

  note(node: t.Node, wait: Wait): void {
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

  /** Whether the node is given to a function of the standard library that runs it as a task, and keeps it to itself. */
  isRunAsTask(node: t.Node): boolean {
    const { parent } = this.positions.get(node)!;
    const imported =
      parent.type === "CallExpression" ? this.variables.references.get(parent.callee)?.variable.imported : undefined;
    return (
      imported?.source === "ame-lang/std" &&
      /^(run|scope|race|withTimeout)$/.test(imported.name) &&
      (imported.name !== "run" || (parent as t.CallExpression).arguments[0] === node)
    );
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
      else if (!this.isRunAsTask(mention)) this.escape(wait);
    }
  }
}
