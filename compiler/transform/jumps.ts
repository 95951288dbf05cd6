// What `break`, `continue`, `return` and `throw` mean when they leave something that has to run code on the way out.
// A native `finally` cannot serve: it would also run when the task is suspended or rolled back.
import type * as t from "@babel/types";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";

export class Target {
  used = false;

  constructor(
    readonly kind: "break" | "continue",
    /** The source's labels for it. "" stands for a jump without one. */
    readonly names: string[],
    readonly label: t.Identifier,
  ) {}

  /** Whether it is reached by `continue`, as opposed to leaving a block. */
  continues = false;
}

/** How a region was left: 0 normally, 1 by a throw, and from 2 on by one of its jumps. */
export const THROWN = b.number(1);

export interface Region {
  label: t.Identifier;
  how: t.Identifier;
  /** What was thrown or is being returned. */
  value: t.Identifier;
  jumps: (Target | "return")[];
}

export type Enclosure = Target | Region;

export function findTarget(e: Emitter, kind: Target["kind"], name: string): Target {
  return e.enclosures.findLast((it) => it instanceof Target && it.kind === kind && it.names.includes(name)) as Target;
}

export function jump(e: Emitter, to: Target | "return", value: b.Expr | null = null): void {
  const next = e.enclosures.findLast((it) => it === to || !(it instanceof Target));
  if (next === undefined) return e.emit(b.returns(value));
  if (next instanceof Target) {
    next.used = true;
    return e.emit({ type: next.continues ? "ContinueStatement" : "BreakStatement", label: next.label });
  }
  if (!next.jumps.includes(to)) next.jumps.push(to);
  if (to === "return") e.set(next.value, value ?? b.UNDEFINED);
  e.set(next.how, b.number(next.jumps.indexOf(to) + 2));
  e.emit(b.breaks(next.label));
}

export function enclosed(e: Emitter, enclosure: Enclosure, action: () => void): b.Stmt[] {
  e.enclosures.push(enclosure);
  const body = e.collect(action);
  e.enclosures.pop();
  return body;
}

export function emitLabeled(e: Emitter, target: Target, body: b.Stmt[]): void {
  if (!target.used) return body.forEach((it) => e.emit(it));
  const isBreakable = body.length === 1 && /^(For|ForIn|While|DoWhile|Switch|Labeled)Statement$/.test(body[0].type);
  e.emit(b.labeled(target.label, isBreakable ? body[0] : b.block(body)));
}

/** Emits statements that `break` can leave. */
export function breakable(e: Emitter, names: string[], action: (target: Target) => void): void {
  const target = new Target("break", names, e.label());
  emitLabeled(
    e,
    target,
    enclosed(e, target, () => action(target)),
  );
}

/**
 *   try { A } catch (x) { B }   →   $1: { try { A; break $1; } catch ($e) { x = $.caught($e); } B }
 *
 * B is outside the native `catch`, so that it can be resumed.
 */
export function tryCatch(
  e: Emitter,
  body: () => void,
  handler: (error: b.Expr) => void,
  take = (error: b.Expr) => e.file.call("caught", error),
): void {
  breakable(e, [], (done) => {
    const error = e.temp();
    const param = e.file.id("e");
    const tried = e.collect(() => (body(), jump(e, done)));
    e.emit(b.tries(tried, param, [b.statement(b.assign(error, take(param)))]));
    handler(error);
  });
}

/**
 *   try { A } finally { B }   →   $how = $value = 0; $1: try { A } catch ($e) { $value = $.failing($e); $how = 1; }
 *                                 B; if ($how === 1) throw $value.error; if ($how === 2) return $value; …
 */
export function tryFinally(
  e: Emitter,
  body: () => void,
  finalizer: (how: b.Expr, error: b.Expr) => void,
  mark?: b.Expr,
): void {
  const region: Region = { label: e.label(), how: e.temp(), value: e.temp(), jumps: [] };
  const { how, value, jumps, label } = region;
  const { source } = e;
  const param = e.file.id("e");
  e.set(how, b.number(0));
  // A cancellation looks for errors among the locals, and must not find that of an earlier turn of a loop.
  e.set(value, b.number(0));
  const error = (): b.Expr => b.member(value, "error");
  // The stack may be too full for any call, so the mark of an `atomic` block is told of the exception without one.
  const failing = mark ? [b.assign(b.member(mark, "failed"), b.boolean(true))] : [];
  const taken = e.file.call("failing", param, ...(mark ? [mark] : []));
  const handler = [...failing, b.assign(value, taken), b.assign(how, THROWN)].map(b.statement);
  const tried = b.tries(enclosed(e, region, body), param, handler);
  e.source = source;
  e.emit(jumps.length > 0 ? b.labeled(label, tried) : tried);
  finalizer(how, error());
  e.source = source;
  e.emit(b.when(b.binary("===", how, THROWN), [b.throws(error())]));
  jumps.forEach((to, index) => {
    e.emit(
      b.when(
        b.binary("===", how, b.number(index + 2)),
        e.collect(() => jump(e, to, value)),
      ),
    );
  });
}
