// Warns of a `blockUntil` that waits for what cannot happen: a timer or a change of value, measured from within its own
// fragment, or a clock. It follows a fragment into the functions that it calls, and forgets all at whatever might yield.
import * as t from "@babel/types";
import { argumentAt, RECEIVER } from "../../../runtime/table/index.js";
import { type Diagnostic, diagnostic } from "../../diagnostics/diagnostic.js";
import { forEachChild } from "../../parse/tree.js";
import { type Module, placeIn } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { describe, isMember, keyOf } from "../../base/syntax.js";
import { spelling } from "./atomicity.js";
import { bodiesOf, type Body, type Event } from "./bodies.js";
import type { CallGraph } from "./calls.js";
import type { Facts } from "./facts.js";
import { conductOf, entryFor, STD } from "./outside.js";
import { contains, isSamePlace, leadsTo, placeOf, type Place } from "./places.js";

/** An expression that has been evaluated in this fragment, followed through the properties in `path`. */
interface Source {
  node: t.Node;
  path: string[];
  body: Body;
  /** Something may have been written since. */
  disturbed: boolean;
}

const MAX_DEPTH = 3;

export function mayCommit(body: Body, event: Event, facts: Facts): boolean {
  return Boolean(facts.yields.at(body, event) || (!event.atomic && facts.opaque.at(body, event)));
}

/** The tests that a condition is made of, each with the result that helps it to hold. */
function partsOf(node: t.Node, wanted = true): [t.Node, boolean][] {
  if (node.type === "LogicalExpression") return [...partsOf(node.left, wanted), ...partsOf(node.right, wanted)];
  if (t.isUnaryExpression(node, { operator: "!" })) return partsOf(node.argument, !wanted);
  if (t.isBinaryExpression(node) && t.isBooleanLiteral(node.right) && /^[=!]==?$/.test(node.operator))
    return partsOf(node.left, wanted === (node.right.value === (node.operator[0] === "=")));
  return [[node, wanted]];
}

/** `x + 1` as `x` and 1. */
function withOffset(node: t.Node): [t.Node, number] {
  if (!t.isBinaryExpression(node) || !/^[-+]$/.test(node.operator) || !t.isNumericLiteral(node.right)) return [node, 0];
  return [node.left, node.operator === "+" ? node.right.value : -node.right.value];
}

/** A comparison, as the two things compared and an amount that is added to the first. */
function comparisonOf(test: t.Node): { operator: string; sides: t.Node[]; offset: number } | undefined {
  if (test.type === "CallExpression" && describe(test.callee) === "Object.is" && test.arguments.length === 2)
    return { operator: "==", sides: test.arguments, offset: 0 };
  if (test.type !== "BinaryExpression" || !/^([=!]==?|[<>]=?)$/.test(test.operator)) return undefined;
  const { operator, left, right } = test;
  if (t.isBinaryExpression(left, { operator: "-" }) && t.isNumericLiteral(right))
    return { operator, sides: [left.left, left.right], offset: -right.value };
  const [[first, more], [second, less]] = [left, right].map(withOffset);
  return { operator, sides: [first, second], offset: more - less };
}

/** What a comparison gives if its first side is greater by `difference`. */
function compare(operator: string, difference: number): boolean {
  if (operator[0] === "!") return difference !== 0;
  return difference === 0 ? operator.includes("=") : operator[0] === (difference < 0 ? "<" : ">");
}

/** The expression of a function that does nothing but return it. */
function resultOf({ node, deferred }: Body): t.Node | undefined {
  if (!t.isFunction(node) || deferred) return undefined;
  if (node.body.type !== "BlockStatement") return node.body;
  const [first] = node.body.body;
  return (t.isReturnStatement(first) && first.argument) || undefined;
}

export function findHopelessWaits(root: Body, graph: CallGraph, facts: Facts): Diagnostic[] {
  const found: Diagnostic[] = [];
  const targetOf = (event: Event | undefined) => event && graph.calls.get(event)?.at(-1)?.target;
  const eventAt = (node: t.Node, body: Body): Event | undefined => body.events.find((it) => it.node === node);

  function onlyReads(event: Event): boolean {
    const target = targetOf(event);
    if (event.kind !== "call" && event.kind !== "new") return true;
    if (target?.kind === "function") return target.body.writes.length + target.body.events.length === 0;
    if (target?.kind !== "outside") return false;
    if (target.source === STD) return /^(timer|currentTask)$/.test(target.path);
    const entry = entryFor(target);
    const callsBack = event.args.some((_, at) => entry && entry.calls & argumentAt(at));
    return entry !== undefined && !entry.changes && !callsBack && (entry.calls & RECEIVER) === 0 && !entry.reflects;
  }

  /** Whether evaluating it twice gives the same. */
  function isSteady(node: t.Node, body: Body): boolean {
    return body.events.every((event) => {
      const target = targetOf(event);
      if (!contains(node, event.node)) return true;
      const entry = target?.kind === "outside" ? entryFor(target) : undefined;
      return onlyReads(event) && !entry?.varies && /^(primitive|element)$/.test(entry?.returns ?? "primitive");
    });
  }

  function scan(body: Body, given: Map<Variable, Source>, depth: number, site?: Event): void {
    const { module } = body;
    let since = -1;

    function sourceOf(node: t.Node, event: Event): Source | undefined {
      const variable = module.variables.get(node);
      const place = placeOf(node, module);
      const write = body.writes.findLast((it) => it.node.end! <= event.node.start! && leadsTo(it.place, place));
      const passed = variable && !write && since < 0 && given.get(variable);
      const start = passed ? body.node.start! : (write?.node.end ?? variable?.value?.node.end);
      if (start === undefined || start === null) return undefined;
      const disturbed = body.events.some(
        (it) => it.node.start! >= start && it.node.end! <= event.node.start! && !onlyReads(it),
      );
      if (passed) return { ...passed, disturbed: passed.disturbed || disturbed || body.writes.length > 0 };
      const isWhole = write?.node.type === "AssignmentExpression" && write.node.operator === "=";
      if (write && !(isWhole && write.place?.length === place?.length && write.until > event.node.start!)) return;
      const value = write ? { node: (write.node as t.AssignmentExpression).right, path: [] } : variable?.value;
      if (!value || (!write && variable?.owner !== body.node) || start <= since || start > event.node.start!) return;
      // Another alternative is tried without undoing what came before it.
      if (event.alternative && start < event.alternative.start!) return;
      return isSkippedAtFirst(start, event) ? undefined : { ...value, body, disturbed };
    }

    /** It is under a condition in a loop that commits, so it may be meant for later turns alone. */
    function isSkippedAtFirst(start: number, event: Event): boolean {
      const isConditional = body.conditionals.some((it) => it.start! > start && contains(it, event.node));
      const commits = (loop: t.Node): boolean =>
        body.events.some((it) => contains(loop, it.node) && mayCommit(body, it, facts));
      return isConditional && body.loops.some((it) => it.start! > start && contains(it, event.node) && commits(it));
    }

    function isTimer(source: Pick<Source, "node" | "path" | "body">, calls = 0): boolean {
      const target = source.path.length === 0 ? targetOf(eventAt(source.node, source.body)) : undefined;
      const node = target?.kind === "function" && calls < MAX_DEPTH && resultOf(target.body);
      if (node) return isTimer({ node, path: [], body: target.body }, calls + 1);
      return target?.kind === "outside" && target.source === STD && target.path === "timer";
    }

    function isOwnValue(source: Source | undefined, current: t.Node, event: Event): source is Source {
      if (!source || source.disturbed || !isSteady(source.node, source.body) || !isSteady(current, body)) return false;
      const then: Place | undefined = placeOf(source.node, source.body.module)?.concat(source.path);
      const now = placeOf(current, module);
      if (!now || !isSamePlace(then, now)) return false;
      if (source.body !== body && now[0] === "this") return false;
      const end = source.body === body ? event.node.start! : site!.node.start!;
      const touches = (place: Place | undefined): boolean => !place || place[0] === now[0] || now.includes(place[0]);
      return !source.body.writes.some(
        (it) => it.node.start! > source.node.start! && it.node.start! < end && touches(it.place),
      );
    }

    function check(event: Event): void {
      const place = placeIn(root.module, (site ?? event).node);
      const notesOn = (source: Pick<Source, "node" | "body">, message: string) => [
        { ...placeIn(source.body.module, source.node), message },
        ...(site ? [{ ...placeIn(module, event.node), message: `${body.name} waits here` }] : []),
      ];
      const isOwn = (source: Pick<Source, "body">): boolean => source.body === root;
      for (const [part, wanted] of partsOf(event.subject!).flatMap(throughCall)) {
        const timer = wanted && timerOf(part, event);
        if (timer && isTimer(timer) && isOwn(timer))
          found.push({ ...diagnostic("wait-for-own-timer", place), notes: notesOn(timer, "the timer is made here") });
        const comparison = comparisonOf(part);
        for (const side of comparison ? [0, 1] : []) {
          const { operator, sides, offset } = comparison!;
          const [kept, current] = [sourceOf(sides[side], event), sides[1 - side]];
          const [node, added] = kept ? withOffset(kept.node) : [];
          const source = kept && { ...kept, node: node! };
          if (!isOwnValue(source, current, event) || !isOwn(source)) continue;
          if (compare(operator, offset + (side === 0 ? added! : -added!)) === wanted) continue;
          const notes = notesOn(source, "the old value is read here");
          found.push({ ...diagnostic("wait-for-own-value", place, describe(current)), notes });
        }
      }
    }

    /** A condition may be kept in a closure, which sees the same variables. */
    function throughCall([part, wanted]: [t.Node, boolean]): [t.Node, boolean][] {
      const target = part.type === "CallExpression" ? targetOf(eventAt(part, body)) : undefined;
      const isClosure = target?.kind === "function" && target.body.module === module;
      const result = isClosure && contains(body.node, target.body.node) && resultOf(target.body);
      return result && target.body.events.length === 0 ? partsOf(result, wanted) : [[part, wanted]];
    }

    /** What the node is the `expired` of. */
    function timerOf(node: t.Node, event: Event): Pick<Source, "node" | "path" | "body"> | undefined {
      if (isMember(node) && keyOf(node) === "expired")
        return sourceOf(node.object, event) ?? { node: node.object, path: [], body };
      const source = node.type === "Identifier" ? sourceOf(node, event) : undefined;
      return source?.path.join() === "expired" ? { ...source, path: [] } : undefined;
    }

    function follow(event: Event): void {
      const target = targetOf(event);
      if (target?.kind !== "function" || depth === MAX_DEPTH || !facts.blocks.of(target.body)) return;
      const passed = new Map<Variable, Source>();
      const { node, module: theirs, deferred } = target.body;
      event.args.forEach((argument, index) => {
        const parameter = t.isFunction(node) && node.params[index] && theirs.variables.get(node.params[index]);
        const source = sourceOf(argument, event) ?? { node: argument, path: [], body, disturbed: false };
        if (parameter && parameter.writes === 1 && !event.alternative) passed.set(parameter, source);
      });
      if (passed.size > 0 && !deferred) scan(target.body, passed, depth + 1, site ?? event);
    }

    for (const event of body.events) {
      if (!event.unprotected && event.kind === "block" && event.subject && !(site && event.alternative)) check(event);
      if (!event.unprotected && event.kind === "call") follow(event);
      if (!mayCommit(body, event, facts)) continue;
      if (site) return;
      since = event.node.end!;
    }
  }

  scan(root, new Map(), 0);
  return found;
}

export function findWaitsForOutside(body: Body, graph: CallGraph): Diagnostic[] {
  return body.events.flatMap(({ kind, subject, node, alternative }) => {
    if (kind !== "block" || !subject || alternative) return [];
    const call = body.events.find((event) => {
      const target = contains(subject, event.node) ? graph.calls.get(event)?.at(-1)?.target : undefined;
      if (target?.kind !== "outside" || target.path === "Math.random") return false;
      const isClock = target.path === "Date" ? event.args.length === 0 : entryFor(target)?.clock;
      return isClock || conductOf(target) === "io";
    });
    return call ? [diagnostic("wait-for-outside", placeIn(body.module, node), spelling(call))] : [];
  });
}

/** Warns of `RegExp.$1` and its kin, unless a match comes between it and the last thing that may commit or be undone. */
export function findLegacyMatches(module: Module, facts: Facts): Diagnostic[] {
  const found: Diagnostic[] = [];
  const isMatch = ({ subject }: Event): boolean =>
    subject !== undefined && isMember(subject) && /^(test|exec|match|search|replace(All)?)$/.test(keyOf(subject) ?? "");
  const visit = (node: t.Node, body: Body): void => {
    const name = isMember(node) ? describe(node) : "";
    if (/^RegExp\.(\$\w|input|last(Match|Paren)|(left|right)Context)$/.test(name)) {
      const earlier = body.events.filter((it) => it.node.start! < node.start!);
      const last = earlier.findLast((it) => isMatch(it) || facts.yields.at(body, it));
      const undone = last?.atomic && !contains(last.alternative ?? last.atomic, node);
      if (!last || !isMatch(last) || undone) found.push(diagnostic("legacy-match", placeIn(module, node), name));
    }
    forEachChild(node, (child) => visit(child, bodiesOf(module).all.get(child) ?? body));
  };
  const usesIt = module.globals.some(({ name }) => name === "RegExp");
  if (usesIt) visit(module.program, bodiesOf(module).all.get(module.program)!);
  return found;
}
