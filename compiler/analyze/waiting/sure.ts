// Finds the statements from which no block can follow before the next commit, so that the fragment needs no undo log.
// It works backwards from each commit, and from the end of each task. It holds as long as nothing that blocks escapes.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { forEachChild } from "../../parse/tree.js";
import type { Unit } from "../variables/model.js";
import { BLOCKS, type Events } from "./events.js";

/** For each way to leave a statement, whether no block can follow. */
interface Exits {
  next: boolean;
  /** Any `break` or `continue`. */
  jump: boolean;
  /** A `return` or an exception. Any statement may throw. */
  leave: boolean;
}

function commitsAtOnce(node: t.Node): boolean {
  return (
    constructOf(node) === "unprotected" ||
    (node.type === "ExpressionStatement" && constructOf(node.expression) === "yield")
  );
}

export function findSureStatements(program: Unit, events: Events): Set<t.Node> {
  const sure = new Set<t.Node>();
  /** How many waits, and how many blocks, each node holds outside the functions in it. */
  const waits = new Map<t.Node, number>();
  const blocks = new Map<t.Node, number>();
  for (const [event, wait] of events.at) {
    const { unit, caught } = events.positions.get(event)!;
    for (let node = event; node !== unit.node; node = events.positions.get(node)!.parent) {
      waits.set(node, (waits.get(node) ?? 0) + 1);
      if (wait === BLOCKS && !caught) blocks.set(node, (blocks.get(node) ?? 0) + 1);
    }
  }
  /** The simple statements after which no block can follow, however they end. */
  const safeAfter = new Set<t.Node>();
  const isFree = (node: t.Node | null | undefined): boolean => !node || !blocks.has(node);

  function list(statements: t.Statement[], exits: Exits, marks: boolean, stopped = false): boolean {
    const safe = statements.map(() => false);
    const first = statements.reduceRight(
      (next, node, at) => (safe[at] = entry(node, { ...exits, next }, marks)),
      exits.next,
    );
    statements.forEach((node, at) => {
      const isIdle = commitsAtOnce(node) || /^(Function|Import|ExportAll|Empty)/.test(node.type);
      if (marks && safe[at] && !stopped && !isIdle) sure.add(node);
      stopped = (stopped || (safe[at] && !isIdle)) && !waits.has(node);
    });
    return first;
  }

  function branch(node: t.Statement | null | undefined, exits: Exits, marks: boolean): boolean {
    return node ? entry(node, exits, marks) : exits.next;
  }

  /** Whether no block can follow from the statement's start. With `marks`, the exits are final and it notes its findings. */
  function entry(node: t.Node, exits: Exits, marks: boolean): boolean {
    if (commitsAtOnce(node)) return true;
    const { next, jump, leave } = exits;
    if (waits.has(node) && !constructOf(node)) {
      if (node.type === "BlockStatement") return list(node.body, exits, marks);
      if (node.type === "LabeledStatement") return entry(node.body, { ...exits, jump: jump && next }, marks);
      if (node.type === "IfStatement") {
        const arms = [node.consequent, node.alternate].map((it) => branch(it, exits, marks));
        return arms[0] && arms[1] && leave && isFree(node.test);
      }
      if (t.isLoop(node)) {
        let head = next && leave;
        forEachChild(node, (child) => void (head &&= child === node.body || isFree(child)));
        // A turn that blocks before it commits is found whatever follows the turn.
        head &&= entry(node.body, { next: true, jump, leave }, false);
        if (marks) entry(node.body, { next: head, jump: jump && head, leave }, true);
        return head;
      }
      if (node.type === "TryStatement") {
        const after = next && jump && leave && isFree(node.handler) && isFree(node.finalizer);
        const body = entry(node.block, { next: after, jump: after, leave: after }, marks);
        return body && after;
      }
    }
    const goesOn = node.type === "ReturnStatement" || node.type === "ThrowStatement" || next;
    const isSimple = /^(Expression|Return|Throw)Statement$|Declaration$/.test(node.type);
    if (marks && isSimple && goesOn && leave) safeAfter.add(node);
    return goesOn && leave && (isSimple || jump) && isFree(node);
  }

  const analysed = new Set<Unit>();

  /** Whether no block can follow a return from this call. */
  function isLast(call: t.Node): boolean {
    if (events.isForked(call)) return true;
    let statement = call;
    const { unit } = events.positions.get(call)!;
    while (statement !== unit.node && !t.isStatement(statement)) statement = events.positions.get(statement)!.parent;
    return safeAfter.has(statement) && (blocks.get(statement) ?? 0) === Number(events.at.get(call) === BLOCKS);
  }

  function analyse(unit: Unit, depth: number): void {
    const { node } = unit;
    if (analysed.has(unit) || depth > 100) return;
    analysed.add(unit);
    const calls = events
      .mentionsOf(unit)
      ?.filter((it) => !events.isRunAsTask(it))
      .map((it) => events.callOf(it));
    const isTask = unit === program || (node as t.Function).async === true;
    for (const call of isTask ? [] : (calls ?? [])) if (call) analyse(events.positions.get(call)!.unit, depth + 1);
    const ends =
      isTask || (!(node as t.Function).generator && calls !== undefined && calls.every((it) => it && isLast(it)));
    const body = node.type === "Program" ? node : (node as t.Function).body;
    if (ends && body && "directives" in body) list(body.body, { next: true, jump: true, leave: true }, true);
  }

  for (const unit of [program, ...events.units.keys(), ...events.tasks]) analyse(unit, 0);
  return sure;
}
