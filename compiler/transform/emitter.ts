import type * as t from "@babel/types";
import type { Unit } from "../analyze/variables/model.js";
import type { Barriers } from "./barriers.js";
import type { File } from "./file.js";
import type { Enclosure } from "./jumps.js";
import { Local, localOf, type Point } from "./liveness.js";
import * as b from "./build.js";

/**
 * Builds the body of one unit. Lowering an expression may emit statements, and gives an expression that has to be
 * evaluated right after them. So a task is only ever suspended between statements, with its operands in locals.
 */
export class Emitter {
  out: b.Stmt[] = [];
  /** The source that emitted statements are mapped to. */
  source: t.Node;
  /** The outermost expression being lowered. A local that it does not write is the same throughout. */
  root: t.Node | null = null;
  /** The expression of the statement being lowered, whose value is thrown away. */
  unused: t.Node | null = null;
  /** The statements that a jump may have to leave, innermost last. */
  readonly enclosures: Enclosure[] = [];
  /** How many `atomic` blocks enclose the source being lowered. */
  atomicDepth = 0;
  points = 0;
  /** The writes to `this` that come before anything else can have seen it. */
  unseenUntil = 0;
  tracks = false;
  /** The variables that operators convert, and what they became, for as long as a loop may take their barriers out. */
  readonly conversions: { node: t.Identifier; value: t.Identifier; result: b.Expr }[] = [];
  /** What the barriers have found out about a receiver, which holds until the next call, point or loop. */
  known = new Map<unknown, () => b.Expr>();
  loopDepth = 0;
  /** Locals that remember a callee. They start empty, in a resumed call too. */
  readonly memos = new Set<t.Identifier>();
  private labels = 0;

  constructor(
    readonly file: File,
    readonly unit: Unit,
    /** False if no call of the unit can ever be suspended. */
    readonly suspendable: boolean,
    /** It runs outside any fragment. */
    private readonly untracked = false,
  ) {
    this.source = unit.node;
  }

  get via(): b.Expr {
    return this.suspendable ? this.file.id("via") : b.number(0);
  }

  /** Whether reads are tracked, as of the unit's start or resumption. */
  get track(): b.Expr {
    if (this.untracked) return b.boolean(false);
    this.tracks = true;
    return this.file.id("track");
  }

  label(): t.Identifier {
    return this.file.id(String(++this.labels));
  }

  temp(): t.Identifier {
    return new Local("", true, false).node;
  }

  emit(statement: b.Stmt): void {
    statement.loc ??= this.source.loc;
    this.out.push(statement);
  }

  /** Evaluates an expression for its effects. */
  discard(value: b.Expr): void {
    // Before `super()`, `this` throws.
    if (value.type === "ThisExpression" || (!this.isSimple(value) && !localOf(value))) this.emit(b.statement(value));
  }

  set(target: t.Identifier, value: b.Expr): t.Identifier {
    this.emit(b.statement(b.assign(target, value)));
    return target;
  }

  /** Gives the statements that `action` emits, instead of emitting them. */
  collect(action: () => void): b.Stmt[] {
    const { out, known } = this;
    const collected = (this.out = []);
    const inner = (this.known = new Map(known));
    action();
    this.out = out;
    // These statements may be skipped, and may make calls.
    this.known = this.known === inner ? known : new Map();
    return collected;
  }

  /** The same for an expression. */
  apart(lower: () => b.Expr): [b.Stmt[], b.Expr] {
    let value!: b.Expr;
    return [this.collect(() => (value = lower())), value];
  }

  /** Whether it can be evaluated later, and more than once, with the same result. */
  isSimple(value: b.Expr): boolean {
    switch (value.type) {
      case "Identifier": {
        const variable = localOf(value)?.variable;
        if (!variable) return localOf(value) !== undefined || value.extra?.constant === true;
        return !variable.mutable || (this.root !== null && !variable.writtenIn(this.root.start!, this.root.end!));
      }
      case "ThisExpression":
      case "StringLiteral":
      case "NumericLiteral":
      case "BigIntLiteral":
      case "BooleanLiteral":
      case "NullLiteral":
        return true;
      default:
        return value === b.UNDEFINED;
    }
  }

  /** Evaluates an expression now, and gives a simple one for its value. */
  pin(value: b.Expr): b.Expr {
    return this.isSimple(value) ? value : this.set(this.temp(), value);
  }

  /**
   * Lowers operands in order. Where one emits statements, those before it are evaluated into temporaries first:
   *
   *   a.x + f()   →   $t0 = a.x; $t1 = f(); $t0 + $t1
   *
   * `freeze` gives what to evaluate for an operand whose use has an effect of its own, such as a spread.
   */
  operands<Item>(
    items: Item[],
    lower: (item: Item) => b.Expr,
    freeze?: (value: b.Expr, item: Item) => b.Expr,
  ): b.Expr[] {
    const ends: number[] = [];
    const values = items.map((item) => {
      const value = lower(item);
      ends.push(this.out.length);
      return value;
    });
    if (ends.length === 0 || ends[0] === this.out.length) return values;
    const later = this.out.splice(ends[0]);
    const last = ends[ends.length - 1];
    items.forEach((item, i) => {
      for (let at = ends[i - 1] ?? ends[0]; at < ends[i]; at++) this.out.push(later[at - ends[0]]);
      const value = ends[i] === last ? null : (freeze?.(values[i], item) ?? values[i]);
      if (value !== null && value.type !== "FunctionExpression" && value.type !== "ArrowFunctionExpression")
        values[i] = this.pin(value);
    });
    return values;
  }

  /**
   * Emits a call during which the task may be suspended, and gives its result. For a call of compiled code, `callee`
   * is what resumes it.
   */
  point(call: b.Expr, callee?: b.Expr): b.Expr {
    if (!this.suspendable) return call;
    return this.addPoint({ operation: call, callee });
  }

  /** The same, for a call whose result is not needed. */
  pointStatement(call: b.Expr, kind?: Point["kind"]): void {
    this.discard(this.suspendable ? this.addPoint({ operation: call, kind }) : call);
  }

  addPoint(point: Omit<Point, "type" | "result">): t.Identifier {
    const result = this.temp();
    this.points++;
    this.forget();
    this.emit({ type: "Point", result, ...point } as unknown as b.Stmt);
    return result;
  }

  /** Gives a call that the analysis has found able to wait as a point, and any other as it is. */
  pointAt(node: t.Node, call: (via: b.Expr) => b.Expr, callee?: b.Expr): b.Expr {
    return this.mayWaitAt(node) ? this.point(call(this.via), callee) : call(b.number(0));
  }

  forget(): void {
    this.known = new Map();
  }

  mayWaitAt(node: t.Node): boolean {
    return this.suspendable && (this.barriers.switchesAnywhere || this.file.waiting.mayWaitAt(node));
  }

  get barriers(): Barriers {
    return this.file.barriers;
  }
}
