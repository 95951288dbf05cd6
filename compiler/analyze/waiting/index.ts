// Decides which functions and calls need the code that suspends them, and where the undo log can stop.
import * as t from "@babel/types";
import { append, isMember, keyOf } from "../../base/syntax.js";
import type { Unit, Variables } from "../variables/model.js";
import { BLOCKS, Events, NEVER, type Wait } from "./events.js";
import { findSureStatements } from "./sure.js";

export { BLOCKS, NEVER, type Wait };

export interface Waiting {
  /** The worst that this module lets a call do which the compiler cannot follow. */
  escapes: Wait;
  /** Before these statements the fragment is sure to commit, unless something that blocks escapes. */
  sure: Set<t.Node>;
  /** False only if no call of the function can ever be suspended. */
  maySuspend(fn: t.Node): boolean;
  /** The same for a call, a read of `value` or an iteration. */
  mayWaitAt(node: t.Node): boolean;
  /** The function of this module that a call is sure to call. */
  functionOf(call: t.Node): t.Function | undefined;
}

interface Options {
  dialect: boolean;
  /** Nothing that waits escapes from any module of the program. */
  closed?: boolean;
  yieldsMayBlock: boolean;
}

export function analyzeWaiting(program: t.Program, variables: Variables, options: Options): Waiting {
  const events = new Events(program, variables, options.dialect && options.yieldsMayBlock, options.dialect);
  const closed = options.closed && events.escapes === NEVER;
  const suspending = new Set<Unit>(events.units.keys());
  const callers = new Map<t.Node, Unit[]>();

  function isMath({ callee }: t.CallExpression): boolean {
    if (!isMember(callee) || callee.computed || !t.isIdentifier(callee.object, { name: "Math" })) return false;
    return variables.references.get(callee.object)!.variable.kind === "global";
  }

  /** It may lead to anything that has escaped. What runs beneath a native frame, such as a constructor, does not count. */
  function isUnknown(node: t.Node): boolean {
    if (isMember(node)) {
      const isWritten = t.isAssignmentExpression(events.positions.get(node)!.parent, { operator: "=", left: node });
      return options.dialect && keyOf(node) === "value" && node.object.type !== "ThisExpression" && !isWritten;
    }
    if (node.type === "ObjectProperty")
      return options.dialect && keyOf(node) === "value" && t.isPattern(events.positions.get(node)!.parent);
    if (node.type === "CallExpression") return !events.functionOf(node) && !isMath(node);
    return /^(OptionalCall|TaggedTemplate|Yield)Expression$|^ForOfStatement$/.test(node.type);
  }

  for (const [node, { unit }] of closed ? [] : events.positions) {
    const callee = events.functionOf(node);
    if (node.type.endsWith("CallExpression") && events.isForked(node)) continue;
    if (callee) append(callers, callee, unit);
    else if (isUnknown(node)) suspending.add(unit);
  }
  const isDeferred = (fn: t.Node): boolean => Boolean((fn as t.Function).async || (fn as t.Function).generator);
  for (const { node } of suspending)
    if (!isDeferred(node)) for (const caller of callers.get(node) ?? []) suspending.add(caller);

  const maySuspend = (fn: t.Node): boolean => suspending.has(variables.units.get(fn)!);
  return {
    escapes: events.escapes,
    sure: events.escapes === BLOCKS ? new Set() : findSureStatements(variables.units.get(program)!, events),
    maySuspend,
    mayWaitAt(node) {
      const callee = events.functionOf(node);
      return callee ? !isDeferred(callee) && maySuspend(callee) : !closed || events.at.has(node);
    },
    functionOf: (call) => events.functionOf(call),
  };
}
