// Warns of a commit between taking something and the `try` whose `finally` gives it back. A cancellation is thrown where a
// fragment starts, so it can come between the two. Taking and giving back are known by their usual names and forms.
import * as t from "@babel/types";
import { type Diagnostic, diagnostic } from "../../diagnostics/diagnostic.js";
import { placeIn } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { describe, isMember, keyOf } from "../../base/syntax.js";
import { spelling } from "./atomicity.js";
import type { Body, Event, Write } from "./bodies.js";
import type { CallGraph } from "./calls.js";
import type { Facts } from "./facts.js";
import { contains, isSamePlace, placeOf, type Place } from "./places.js";

type Act = Event | Write;

const PAIRS = [
  "acquire|reserve|claim|borrow|take|checkout:release|free|put|giveBack|checkin",
  "lock:unlock",
  "open|connect:close|disconnect|release",
  "add|set|register|subscribe:delete|remove|unregister|unsubscribe",
  "push:pop|splice",
  "pop|shift:push|unshift",
  "enter|begin|start:leave|exit|end|stop",
  "inc(rement)?:dec(rement)?",
].map((pair) => pair.split(":").map((verbs) => new RegExp(`^#?(${verbs})(?![a-z])`)));

function nameOf({ subject }: Event): string {
  return (subject && (isMember(subject) ? keyOf(subject) : describe(subject))) ?? "";
}

function isOff(node: t.Node): boolean {
  return t.isNullLiteral(node) || describe(node) === "undefined" || (t.isBooleanLiteral(node) && !node.value);
}

function reverses(give: Write, take: Write, body: Body): boolean {
  const variable = take.place?.length === 1 ? (take.place[0] as Variable) : undefined;
  if (!isSamePlace(give.place, take.place) || (variable?.owner === body.node && !variable.captured)) return false;
  const [taking, giving] = [take, give].map(({ node }) => node.operator[0]);
  if (take.node.type !== "AssignmentExpression" || taking !== "=") return /^(\+-|-\+)$/.test(taking + giving);
  if (give.node.type === "UnaryExpression") return true;
  if (give.node.type !== "AssignmentExpression" || giving !== "=") return false;
  const [before, after] = [take.node.right, give.node.right];
  return isOff(before) ? t.isBooleanLiteral(after, { value: true }) : isOff(after);
}

function givesBack(give: Act, take: Act, body: Body): boolean {
  if (!("kind" in give) || !("kind" in take)) return !("kind" in give || "kind" in take) && reverses(give, take, body);
  if (give.kind !== "call" || take.kind !== "call") return false;
  if (!PAIRS.some(([taking, giving]) => taking.test(nameOf(take)) && giving.test(nameOf(give)))) return false;
  const { module } = body;
  const [giver, taker] = [give, take].map(({ subject }) => (isMember(subject!) ? subject.object : undefined));
  if (!giver && !taker) return true;
  if (giver && taker && isSamePlace(placeOf(giver, module), placeOf(taker, module))) return true;
  // It is given what the other gave.
  return [giver, ...give.args].some((operand) => {
    const variable = operand && module.variables.get(operand);
    const values = body.writes.filter(({ place }) => isSamePlace(place, [variable])).map(({ node }) => node);
    return variable && [variable.value?.node, ...values].some((value) => value && contains(value, take.node));
  });
}

export function findSkippedCleanUps(body: Body, graph: CallGraph, facts: Facts): Diagnostic[] {
  // Nothing can cancel a top level.
  if (body.tries.length === 0 || body.node.type === "Program") return [];
  const acts: Act[] = [...body.events, ...body.writes].sort((a, b) => a.node.end! - b.node.end!);
  const within = (node: t.Node): Act[] => acts.filter((it) => contains(node, it.node));

  function blocksFirst({ block }: t.TryStatement): boolean {
    const first = body.events.find(
      (it) => contains(block, it.node) && (facts.yields.at(body, it) || (!it.alternative && facts.blocks.at(body, it))),
    );
    return first !== undefined && !facts.yields.at(body, first);
  }

  /** The acts of the module's own function that an act calls. Only a variable outside both means the same there. */
  function beneath(act: Act): Act[] {
    const target = "kind" in act && act.kind === "call" ? graph.calls.get(act)?.at(-1)?.target : undefined;
    if (target?.kind !== "function" || target.body.module !== body.module || target.body.deferred) return [];
    const isShared = (it: Act): boolean => {
      const place = "kind" in it ? it.subject && isMember(it.subject) && placeOf(it.subject, body.module) : it.place;
      return (
        Boolean(place) && ((place as Place)[0] !== "this" || describe((act as Event).subject!).startsWith("this."))
      );
    };
    return [...target.body.events, ...target.body.writes].filter(isShared);
  }

  function check(statement: t.TryStatement, give: Act): Diagnostic[] {
    const start = statement.start!;
    const take = acts.findLast((it) => it.node.end! <= start && givesBack(give, it, body));
    if (!take || take.until < start) return [];
    const between = (it: Act): boolean => it.node.end! > take.node.end! && it.node.end! <= start;
    const commit = body.events.find((it) => between(it) && facts.yields.at(body, it));
    const releases = (act: Act): boolean => [act, ...beneath(act)].some((it) => givesBack(it, take, body));
    if (!commit || acts.some((it) => between(it) && releases(it))) return [];
    // `x = await open(); try …` is how JavaScript is written, and goes wrong mostly if the `try` then blocks.
    if (contains(commit.node, take.node) && !blocksFirst(statement)) return [];
    const covers = (other: t.TryStatement): boolean =>
      contains(other.block, commit.node) && within(other.finalizer!).some(releases);
    if (body.tries.some(covers)) return [];
    const { module } = body;
    const taken = "kind" in take ? spelling(take) : describe(take.target);
    const notes = [
      { ...placeIn(module, take.node), message: "it is taken here" },
      { ...placeIn(module, commit.node), message: "the fragment commits here" },
    ];
    return [{ ...diagnostic("clean-up-skipped", placeIn(module, statement.finalizer!), taken), notes }];
  }

  return body.tries.flatMap((it) =>
    within(it.finalizer!)
      .flatMap((give) => [give, ...beneath(give)])
      .flatMap((give) => check(it, give))
      .slice(0, 1),
  );
}
