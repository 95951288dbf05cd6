// Makes a lowered body resumable. `$at` is the point to get back to, and is 0 in ordinary running:
//
//   a(); point f(); b();   →   switch ($at) {
//                                case 0: a(); $t = f(); if ($r.suspending) return $.save($.frame(1, $t, f), …live);
//                                case 1: if ($at) { $at = 0; $t = $.resumed(); } b();
//                              }
//
// Loops stay loops, and statements without a point stay as they are.
import type * as t from "@babel/types";
import * as b from "./build.js";
import { Unit } from "../analyze/variables/model.js";
import type { File } from "./file.js";
import { localOf, type Local, type Point } from "./liveness.js";

const FIELDS = ["a", "b", "c", "d", "e", "f"];
const LAST = FIELDS.length - 1;
/** How many of them `save` takes. */
const FEW = 4;

export class Resumer {
  private count = 0;
  private readonly at: t.Identifier;
  private readonly frame: t.Identifier;
  /** With many locals, the points share one exit. The explorer needs frames without dead values, at any price. */
  private readonly sharesExit: boolean;

  constructor(
    private readonly file: File,
    private readonly slots: Local[][],
    private readonly unit: Unit,
  ) {
    this.at = file.id("at");
    this.frame = file.id("frame");
    this.sharesExit = slots.length > FEW && !file.barriers.needsExactFrames;
  }

  /** The body of a generator or an async function is an arrow function, like the others that need not. */
  private get savesThis(): boolean {
    const { type, async, generator } = this.unit.node as t.Function;
    return this.unit.usesThis && !async && !generator && /^Function|Method$/.test(type);
  }

  /** Takes the handshake, and the frame if there is one. */
  prologue(): b.Stmt[] {
    const { file, at, frame, slots } = this;
    const via = file.id("via");
    const handshake = file.register("ame$");
    const field = (index: number): b.Expr =>
      index < LAST || slots.length === FIELDS.length
        ? b.member(frame, FIELDS[index])
        : b.member(b.member(frame, FIELDS[LAST]), b.number(index - LAST));
    const restore = [
      b.assign(via, b.number(2), "-="),
      b.assign(frame, file.register("frame")),
      b.assign(at, b.member(frame, "at")),
      ...slots.map(([{ node }], index) => b.assign(node, field(index))),
    ];
    return [
      b.declare(
        "let",
        [via, file.waiting.maySuspend(this.unit.node) ? b.binary("|", handshake, b.number(0)) : handshake],
        [at, b.number(0)],
        [frame],
      ),
      b.statement(b.assign(file.register("ame$"), b.number(0))),
      b.when(b.binary(">", via, b.number(1)), [b.statement(b.sequence(...restore))]),
    ];
  }

  body(statements: b.Stmt[]): b.Stmt[] {
    const body = this.list(statements);
    if (!this.sharesExit) return body;
    return [
      b.labeled(this.file.id("out"), b.block([...body, b.returns(null)])),
      this.save(this.frame, undefined, this.frame),
    ];
  }

  /** With `unless`, there is no frame to save if that is null, as it is when the fragment blocks. */
  private save(frame: b.Expr, position?: number, unless?: b.Expr): b.Stmt {
    const isLive = (group: Local[]): boolean => position === undefined || group.some((it) => it.isLiveAt(position));
    const values = this.slots.map((group) => (isLive(group) ? group[0].node : b.UNDEFINED));
    if (values.length > FIELDS.length) values.push(b.array(values.splice(LAST)));
    if (values.length > FEW) frame = this.file.call("saveMore", frame, ...values.splice(FEW));
    while (values[values.length - 1] === b.UNDEFINED) values.pop();
    if (this.savesThis) frame = this.file.call("saveThis", frame, b.THIS);
    const saved = this.slots.length === 0 ? frame : this.file.call("save", frame, ...values);
    return b.returns(unless ? b.logical("&&", unless, saved) : saved);
  }

  private leave(frame: b.Expr, point: Point): b.Stmt[] {
    const unless = point.callee || point.kind === "block" ? point.result : undefined;
    if (!this.sharesExit) return [this.save(frame, point.position, unless)];
    return [
      b.statement(b.assign(this.frame, unless ? b.logical("&&", unless, frame) : frame)),
      b.breaks(this.file.id("out")),
    ];
  }

  private point(point: Point, cases: t.SwitchCase[]): void {
    const { file, at } = this;
    const { operation, result, callee, produces } = point;
    const number = b.number(++this.count);
    const before = cases[cases.length - 1].consequent;
    if (produces) {
      const delegated = produces === "delegated" ? [b.boolean(true)] : [];
      before.push(...this.leave(file.call("produce", number, operation, ...delegated), point));
    } else {
      const target = callee ? [callee] : [];
      before.push(b.at(b.statement(b.assign(result, operation)), point));
      const frame =
        point.kind === "yield" ? file.call("reuse", number, this.frame) : file.call("frame", number, result, ...target);
      before.push(b.when(file.register("suspending"), this.leave(frame, point)));
    }
    const resumed = b.at(file.call("resumed"), point);
    const isUsed = localOf(result)!.last > point.position!;
    const resume = b.sequence(b.assign(at, b.number(0)), isUsed ? b.assign(result, resumed) : resumed);
    cases.push(b.switchCase(number, [b.when(at, [b.statement(resume)])]));
  }

  /** Adds statements to a `switch`, starting a case wherever running may resume. */
  private spread(statements: b.Stmt[], cases: t.SwitchCase[]): void {
    for (const statement of statements) {
      if ((statement as unknown as Point).type === "Point") {
        this.point(statement as unknown as Point, cases);
        continue;
      }
      const first = this.count + 1;
      this.nested(statement);
      if (this.count < first) cases[cases.length - 1].consequent.push(statement);
      else
        cases.push(
          b.switchCase(this.count === first ? b.number(first) : b.logical("&&", this.upToHere(), this.at), [statement]),
        );
    }
  }

  private upToHere(): b.Expr {
    return b.binary("<=", this.at, b.number(this.count));
  }

  private list(statements: b.Stmt[]): b.Stmt[] {
    const cases = [b.switchCase(b.number(0), [])];
    this.spread(statements, cases);
    if (cases.length === 1) return statements;
    if (cases.length === 2 && cases[0].consequent.length === 0) return cases[1].consequent;
    return [b.switches(this.at, cases)];
  }

  /** Rewrites a statement in place, so that it goes straight to the point inside it. */
  private nested(node: b.Stmt): void {
    const { at, count } = this;
    switch (node.type) {
      case "BlockStatement":
        node.body = this.list(node.body);
        return;
      case "LabeledStatement":
      case "DoWhileStatement":
        return this.nested(node.body);
      case "TryStatement":
        return this.nested(node.block);
      case "WhileStatement":
      case "ForStatement":
        this.nested(node.body);
        if (node.test && this.count > count) node.test = b.logical("||", at, node.test);
        return;
      case "IfStatement": {
        this.nested(node.consequent);
        const middle = this.count;
        const inConsequent = this.upToHere();
        if (node.alternate) this.nested(node.alternate);
        if (this.count === count) return;
        if (this.count === middle) node.test = b.logical("||", at, node.test);
        else
          node.test =
            middle === count ? b.logical("&&", b.not(at), node.test) : b.conditional(at, inConsequent, node.test);
        return;
      }
      case "SwitchStatement": {
        // One that holds points has negative numbers for its cases.
        if (!node.extra?.numbered) return;
        const cases: t.SwitchCase[] = [];
        for (const { test, consequent } of node.cases) {
          cases.push(b.switchCase(test!, []));
          this.spread(consequent, cases);
        }
        node.cases = cases;
        node.discriminant = b.logical("||", at, node.discriminant);
      }
    }
  }
}
