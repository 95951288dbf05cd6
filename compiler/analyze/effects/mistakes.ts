// Gathers the warnings of mistakes. Its own are for an async function under `orElse`, and for a wait that follows, in the
// same fragment, a fork that it depends on or something that cannot be undone. It reads each function from top to bottom, and forgets all at anything that might yield.
import * as t from "@babel/types";
import { type Diagnostic, diagnostic } from "../../diagnostics/diagnostic.js";
import { type Module, placeIn } from "../graph/modules.js";
import { forEachChild } from "../../parse/tree.js";
import { isMember, keyOf } from "../../base/syntax.js";
import { chainOf, spelling } from "./atomicity.js";
import { bodiesOf, type Body, type Event } from "./bodies.js";
import type { CallGraph } from "./calls.js";
import { findSkippedCleanUps } from "./clean-up.js";
import { type Cause, Fact, type Facts } from "./facts.js";
import { conductOf, mayCallBack } from "./outside.js";
import { findHopelessWaits, findLegacyMatches, findWaitsForOutside, mayCommit } from "./waiting.js";

export function findMistakes(module: Module, graph: CallGraph, facts: Facts): Diagnostic[] {
  const bodies = [...bodiesOf(module).all.values()];
  const inFragments = bodies.filter((body) => runningInFragments(graph).has(body));
  const found = findLateWaits(module, inFragments, graph, facts);
  // An included library was not written with fragments in mind, and its user cannot change it.
  if (/\.[cm]?[jt]sx?$/.test(module.filename)) return found;
  const waiting = inFragments.filter((body) => body.events.some((it) => facts.blocks.at(body, it)));
  return [
    ...found,
    ...waiting.flatMap((body) => findHopelessWaits(body, graph, facts)),
    ...bodies.flatMap((body) => [...findWaitsForOutside(body, graph), ...findSkippedCleanUps(body, graph, facts)]),
    ...findAsyncAlternatives(bodies, graph, facts),
    ...findLegacyMatches(module, facts),
  ];
}

const protectedBodies = new WeakMap<CallGraph, Set<Body>>();

/** Leaves out the functions that only unprotected code is seen to call, where forks and timers start at once. */
function runningInFragments(graph: CallGraph): Set<Body> {
  let found = protectedBodies.get(graph);
  if (found) return found;
  const isEntered = (body: Body): boolean => {
    const callers = graph.callers.get(body) ?? [];
    return body.deferred || callers.every(({ from }) => from === body) || callers.some(({ event }) => event.atomic);
  };
  protectedBodies.set(graph, (found = new Set([...graph.bodies].filter(isEntered))));
  for (const { events } of found) {
    for (const event of events.filter((it) => !it.unprotected))
      for (const { target } of graph.calls.get(event) ?? []) if (target?.kind === "function") found.add(target.body);
  }
  return found;
}

function findAsyncAlternatives(bodies: Body[], graph: CallGraph, facts: Facts): Diagnostic[] {
  if (!bodies.some(({ events }) => events.some((it) => it.alternative))) return [];
  const blocksAtOnce = (body: Body): boolean => {
    const first = body.events.find((it) => facts.yields.at(body, it) || (!it.alternative && facts.blocks.at(body, it)));
    return first !== undefined && !facts.yields.at(body, first);
  };
  const isAsync = (body: Body): boolean => t.isFunction(body.node, { async: true, generator: false });
  const forks = (body: Body | undefined): boolean => body !== undefined && isAsync(body) && blocksAtOnce(body);
  const forking = new Fact(
    graph,
    () => false,
    ({ target }) => target?.kind === "function" && forks(target.body),
  );
  /** The graph does not take `map` on an unknown object to call its argument, but a warning may. */
  const passesOne = ({ kind, subject, args }: Event, module: Module): boolean => {
    const callback = kind === "call" && args[0] ? graph.values.of(args[0], module) : undefined;
    if (callback?.kind !== "function" || !isMember(subject!) || !mayCallBack(keyOf(subject) ?? "")) return false;
    return forks(callback.body) || forking.of(callback.body) !== undefined;
  };
  return bodies.flatMap((body) =>
    body.events.flatMap((event) => {
      const cause = event.alternative && forking.at(body, event);
      if (!cause && !(event.alternative && passesOne(event, body.module))) return [];
      const notes = cause ? chainOf(cause, forking, "calls the async function") : [];
      return [{ ...diagnostic("async-call-under-or-else", placeIn(body.module, event.node), spelling(event)), notes }];
    }),
  );
}

function findLateWaits(module: Module, bodies: Body[], graph: CallGraph, facts: Facts): Diagnostic[] {
  const found: Diagnostic[] = [];
  // `pure(library.f)` vouches for every later call of that function.
  const vouched = [...bodiesOf(module).all.values()].some(({ events }) =>
    events.some((it) =>
      graph.calls.get(it)?.some(({ target }) => target?.kind === "outside" && target.path === "pure"),
    ),
  );
  for (const body of bodies) {
    const forks = new Map<t.Node | undefined, Event>();
    let irrevocable: Cause | undefined;
    for (const event of body.events) {
      if (event.unprotected) continue;
      if (mayCommit(body, event, facts)) {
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
