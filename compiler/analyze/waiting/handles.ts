// Follows a module's tasks, channels and semaphores through its variables, its own functions and its arrays. Whoever holds
// one can block, so any other use lets a block escape.
import * as t from "@babel/types";
import { isMember, keyOf, type Member } from "../../base/syntax.js";
import type { Variable } from "../variables/model.js";
import { BLOCKS, NEVER, YIELDS, type Events, type Wait } from "./events.js";

/** What any other method does is taken to be blocking. */
function waitOf(method: string): Wait {
  return method === "join" ? YIELDS : /^(close|release|cancel|then|unref)$/.test(method) ? NEVER : BLOCKS;
}

/** A handle itself, or an array of them. */
type Kind = "handle" | "list";

export class Handles {
  private readonly holders = { handle: new Set<Variable>(), list: new Set<Variable>() };

  constructor(private readonly events: Events) {}

  /** The value of `node` may be of this kind. */
  follow(node: t.Node, kind: Kind = "handle"): void {
    const { parent } = this.events.positions.get(node)!;
    if (parent.type === "ExpressionStatement" || parent.type === "AwaitExpression") return;
    let isKept: boolean;
    if (isMember(parent) && parent.object === node)
      isKept = kind === "list" ? this.listMember(parent) : this.member(parent);
    else if (parent.type === "VariableDeclarator") isKept = this.bind(parent.id, kind);
    else
      isKept =
        this.bind(this.parameterFor(node, parent), kind) ||
        (kind === "list" ? this.unpacked(node, parent) : this.packed(node, parent));
    if (!isKept) this.events.escape(BLOCKS);
  }

  private variableOf(node: t.Node | null | undefined): Variable | undefined {
    const variable = node ? this.events.variables.references.get(node)?.variable : undefined;
    return variable?.writes === 1 && variable.exportedAs.length === 0 && !variable.imported ? variable : undefined;
  }

  private bind(target: t.Node | null | undefined, kind: Kind): boolean {
    if (kind === "list" && t.isArrayPattern(target))
      return target.elements.every((it) => it === null || this.bind(it, "handle"));
    const holder = this.variableOf(target);
    if (holder === undefined || this.holders[kind].has(holder)) return holder !== undefined;
    this.holders[kind].add(holder);
    for (const use of holder.references) if (!use.declares) this.events.work.push(() => this.follow(use.node, kind));
    return true;
  }

  private member(node: Member): boolean {
    const { events } = this;
    const key = keyOf(node) ?? "";
    const call = events.callOf(node);
    if (!call && key === "value") events.note(node, BLOCKS);
    if (!call) return /^(value|done|signal|size|closed|available)$/.test(key);
    if (key === "unref") this.follow(call);
    events.note(call, waitOf(key));
    // A method of Object.prototype, such as `valueOf`, may give the object itself.
    return key !== "" && !(key in Object.prototype);
  }

  private listMember(node: Member): boolean {
    const key = keyOf(node);
    const call = this.events.callOf(node);
    if (!call && node.computed && (key === undefined || /^\d+$/.test(key))) this.follow(node);
    else if (!call) return key === "length";
    else if (key === "filter") this.follow(call, "list");
    if (!call || key === "push") return true;
    // The third parameter would be the array.
    const parameters = /^(forEach|map|filter|some|every)$/.test(key ?? "")
      ? this.parametersOf(call.arguments[0])
      : undefined;
    return (
      parameters !== undefined &&
      parameters.length < 3 &&
      !t.isRestElement(parameters[1]) &&
      (parameters.length === 0 || this.bind(parameters[0], "handle"))
    );
  }

  /** Whether a handle goes into an array that can be followed in turn. */
  private packed(node: t.Node, parent: t.Node): boolean {
    const { positions } = this.events;
    if (parent.type === "CallExpression" && isMember(parent.callee) && keyOf(parent.callee) === "push") {
      const { object } = parent.callee;
      const list = this.variableOf(object)?.value?.node;
      return t.isArrayExpression(list) && this.isArray(object) && this.bind(object, "list");
    }
    const fn = positions.get(node)!.unit.node;
    const isResult = parent.type === "ReturnStatement" || (t.isArrowFunctionExpression(parent) && parent.body === node);
    const list = parent.type === "ArrayExpression" ? parent : isResult ? this.mappedBy(fn) : undefined;
    if (list) this.follow(list, "list");
    return list !== undefined;
  }

  /** The call that makes an array of what the callback gives. */
  private mappedBy(fn: t.Node): t.Node | undefined {
    const call = this.events.positions.get(fn)?.parent;
    if (!t.isArrowFunctionExpression(fn, { async: false }) || !t.isCallExpression(call) || !isMember(call.callee))
      return undefined;
    const { object } = call.callee;
    const at =
      keyOf(call.callee) === "map" && this.isArray(object) ? 0 : this.isStatic(call, "Array", /^from$/) ? 1 : -1;
    return call.arguments[at] === fn ? call : undefined;
  }

  private isStatic({ callee }: t.CallExpression, owner: string, names: RegExp): boolean {
    return isMember(callee) && this.events.isGlobal(callee.object, owner) && names.test(keyOf(callee) ?? "");
  }

  /** Whether the text shows that it is an array, and so that its methods are the engine's. */
  private isArray(node: t.Node, depth = 0): boolean {
    const value = this.variableOf(node)?.value;
    if (value) return value.path.length === 0 && depth < 8 && this.isArray(value.node, depth + 1);
    if (node.type !== "CallExpression" || !isMember(node.callee)) return node.type === "ArrayExpression";
    if (this.isStatic(node, "Array", /^(from|of)$/) || this.isStatic(node, "Object", /^(keys|values|entries)$/))
      return true;
    return /^(map|filter|slice)$/.test(keyOf(node.callee) ?? "") && this.isArray(node.callee.object, depth);
  }

  /** Whether an array of handles goes to a loop, or to a function of Promise. */
  private unpacked(node: t.Node, parent: t.Node): boolean {
    if (parent.type === "CallExpression") return this.isStatic(parent, "Promise", /^(all|allSettled|any|race)$/);
    if (!t.isForOfStatement(parent, { await: false }) || parent.right !== node || !t.isVariableDeclaration(parent.left))
      return false;
    return this.bind(parent.left.declarations[0].id, "handle");
  }

  /** Undefined unless it is a function that can get at its arguments through these alone. */
  private parametersOf(fn: t.Node | undefined): t.Node[] | undefined {
    if (!t.isFunction(fn)) return undefined;
    const { variables } = this.events.variables.units.get(fn)!;
    return variables.some((it) => it.kind === "arguments" && it.references.length > 0) ? undefined : fn.params;
  }

  /** The parameter of the module's own function that the argument goes to. */
  private parameterFor(argument: t.Node, call: t.Node): t.Node | undefined {
    if (call.type !== "CallExpression" || call.arguments.some((it) => it.type === "SpreadElement")) return undefined;
    return this.parametersOf(this.events.functionOf(call))?.[call.arguments.indexOf(argument as t.Expression)];
  }
}
