// Warns of a wait that follows, in the same fragment, a fork that it depends on or something that cannot be undone.
// It reads each function from top to bottom, and forgets all at anything that might yield.
import * as t from "@babel/types";
import { type Diagnostic, diagnostic } from "../../diagnostics/diagnostic.js";
import { type Module, placeIn } from "../graph/modules.js";
import { forEachChild } from "../../parse/tree.js";
import { isMember, keyOf } from "../graph/syntax.js";
import { chainOf, spelling } from "./atomicity.js";
import { bodiesOf, type Body, type Event } from "./bodies.js";
import type { CallGraph } from "./calls.js";
import type { Cause, Facts } from "./facts.js";
import { conductOf } from "./outside.js";

export function findMistakes(module: Module, graph: CallGraph, facts: Facts): Diagnostic[] {
  const found: Diagnostic[] = [];
  const bodies = [...bodiesOf(module).all.values()];
  // `pure(library.f)` vouches for every later call of that function.
  const vouched = bodies.some(({ events }) =>
    events.some((it) =>
      graph.calls.get(it)?.some(({ target }) => target?.kind === "outside" && target.path === "pure"),
    ),
  );
  for (const body of bodies) {
    const forks = new Map<t.Node | undefined, Event>();
    let irrevocable: Cause | undefined;
    for (const event of body.events) {
      if (event.unprotected) continue;
      if (facts.yields.at(body, event) || mightYield(body, event, facts)) {
        forks.clear();
        irrevocable = undefined;
        continue;
      }
      const precedes = (earlier: Event): boolean => event.node.start! < earlier.until;
      if (irrevocable && !precedes(irrevocable.event)) irrevocable = undefined;
      const isUndone = (earlier: Event): boolean => earlier.node.start! >= (event.alternative?.start ?? 0);
      if (event.kind === "fork") forks.set(event.node, event);
      const place = placeIn(module, event.node);
      for (const fork of forks.size > 0 ? awaitedForks(event, body, forks) : []) {
        if (!precedes(fork) || !isUndone(fork)) continue;
        const notes = [{ ...placeIn(module, fork.node), message: "the task is forked here" }];
        found.push({ ...diagnostic("wait-for-own-fork", place), notes });
      }
      if (irrevocable && isUndone(irrevocable.event) && facts.blocks.at(body, event)) {
        const isIo = isHostIo(irrevocable, facts);
        const what = spelling(irrevocable.event);
        const first = { ...placeIn(module, irrevocable.event.node), message: `\`${what}\` is called here` };
        const notes = [first, ...chainOf(irrevocable, facts.irrevocable, isIo ? "does I/O" : "calls the library")];
        if (isIo || !vouched)
          found.push({ ...diagnostic(isIo ? "io-before-block" : "uncompiled-before-block", place, what), notes });
        irrevocable = undefined;
      }
      irrevocable ??= facts.irrevocable.at(body, event);
    }
  }
  return found;
}

function mightYield(body: Body, event: Event, facts: Facts): boolean {
  return !event.atomic && facts.opaque.at(body, event) !== undefined;
}

function isHostIo(start: Cause, facts: Facts): boolean {
  let target = start.call?.target;
  while (target?.kind === "function") target = facts.irrevocable.of(target.body)?.call?.target;
  return target?.kind === "outside" && conductOf(target) === "io";
}

/** The forks whose task is waited for, or whose block alone can raise the flag that is waited for. */
function awaitedForks(event: Event, { module, node }: Body, forks: Map<t.Node | undefined, Event>): Event[] {
  const flag = event.kind === "block" && event.subject && module.variables.get(event.subject);
  if (flag && flag.owner === node && t.isBooleanLiteral(flag.value?.node, { value: false })) {
    const setsIt = ({ node: { start, end } }: Event): boolean =>
      flag.assignments?.every((id) => id.start! > start! && id.end! < end!) === true;
    return [...forks.values()].filter(setsIt);
  }
  return awaitedTasks(event).flatMap((task) => {
    const variable = module.variables.get(task);
    return forks.get(variable?.writes === 1 ? variable.value?.node : task) ?? [];
  });
}

/** The `task` of `task.value`, of `blockUntil(task.done)`, and of each `task.done` that a condition requires. */
function awaitedTasks({ kind, subject }: Event): t.Node[] {
  if (!subject) return [];
  if (kind === "value") return [subject];
  const tasks: t.Node[] = [];
  const visit = (node: t.Node): void => {
    if (isMember(node) && keyOf(node) === "done") tasks.push(node.object);
    else if (node.type === "LogicalExpression" && node.operator === "&&") forEachChild(node, visit);
  };
  if (kind === "block") visit(subject);
  return tasks;
}
