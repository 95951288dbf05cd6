import type * as t from "@babel/types";
import { bind } from "./assignments.js";
import { wait } from "./constructs.js";
import type { Emitter } from "./emitter.js";
import { fullExpression, nullish } from "./expressions.js";
import { breakable, emitLabeled, enclosed, jump, Target, THROWN, tryCatch, tryFinally } from "./jumps.js";
import { statement } from "./statements.js";
import { enterScope, renewCells } from "./variables.js";
import * as b from "./build.js";

type Make = (test: b.Expr | null, update: b.Expr | null, body: b.Stmt[], exit: () => void) => b.Stmt;

/**
 * Emits a loop around the source's body. `head` starts each turn, and `tail` ends it. Each gives an expression if it
 * needs no statements, which then stays in the loop's own test or update.
 */
function emitLoop(
  e: Emitter,
  node: t.Loop,
  names: string[],
  head: (exit: () => void) => b.Expr | null,
  tail: (exit: () => void) => b.Expr | null,
  make: Make = b.loop,
): void {
  breakable(e, [], (end) => {
    e.forget();
    const exit = (): void => jump(e, end);
    let test: b.Expr | null = null;
    let update: b.Expr | null = null;
    const before = e.collect(() => {
      e.barriers.beforeTurn(e);
      test = head(exit);
    });
    if (test && before.length > 0) {
      before.push(b.when(b.not(test), e.collect(exit)));
      test = null;
    }
    e.source = node;
    const after = e.collect(() => (update = tail(exit)));
    const next = new Target("continue", [...names, ""], e.label());
    next.continues = after.length === 0;
    const body = enclosed(e, next, () => statement(e, node.body));
    e.source = node;
    if (next.continues) {
      const loop = make(test, update, [...before, ...body], exit);
      return e.emit(next.used ? b.labeled(next.label, loop) : loop);
    }
    const labeledBody = e.collect(() => emitLabeled(e, next, body));
    e.emit(b.loop(test, update, [...before, ...labeledBody, ...after]));
  });
}

function forLoop(e: Emitter, node: t.ForStatement, names: string[]): void {
  const scope = e.file.variables.scopes.get(node)!;
  const { init, test, update } = node;
  enterScope(e, scope);
  if (init?.type === "VariableDeclaration") statement(e, init);
  else if (init) e.discard(fullExpression(e, init));
  renewCells(e, scope);
  const tail = (): b.Expr | null => {
    renewCells(e, scope);
    const value = update ? fullExpression(e, update) : null;
    if (value === null || e.out.length === 0) return value;
    e.discard(value);
    return null;
  };
  emitLoop(e, node, names, () => (test ? fullExpression(e, test) : null), tail);
}

/** Emits the loop of a `for…in` or `for…of`. `next` gives the next value, or exits. */
function eachLoop(
  e: Emitter,
  node: t.ForXStatement,
  names: string[],
  next: (exit: () => void) => b.Expr,
  make?: Make,
): void {
  const { left } = node;
  const head = (exit: () => void): null => {
    const value = next(exit);
    e.root = left;
    enterScope(e, e.file.variables.scopes.get(node)!);
    if (left.type !== "VariableDeclaration") bind(e, left, value, false);
    else bind(e, left.declarations[0].id, value, true);
    return null;
  };
  emitLoop(e, node, names, head, () => null, make);
}

/** Opens a cursor, and gives what takes its next value. The position is a local, so it is rolled back with the frame. */
function openCursor(e: Emitter, node: t.ForXStatement, opened: b.Expr): [b.Expr, (exit: () => void) => b.Expr] {
  const { file } = e;
  const cursor = e.pin(b.at(opened, node.right));
  const index = e.set(e.temp(), b.number(0));
  const next = (exit: () => void): b.Expr => {
    const step = (via: b.Expr): b.Expr => file.call("next", cursor, b.increment(index), via, file.site(node.right));
    const value = e.pin(e.pointAt(node, (via) => b.at(step(via), node.right)));
    e.emit(b.when(b.binary("===", value, file.runtime("done")), e.collect(exit)));
    return value;
  };
  return [cursor, next];
}

/** One that cannot be suspended stays the engine's own, which is many times as fast. That shows once its body is lowered. */
function forIn(e: Emitter, node: t.ForInStatement, names: string[], source: b.Expr): void {
  const { file, points } = e;
  const object = e.pin(e.barriers.using(e, source, node.right));
  const key = e.temp();
  const start: b.Stmt[] = [];
  const make: Make = (_, __, body, exit) => {
    if (e.points === points && !e.barriers.switchesAnywhere) {
      const right = e.barriers.tracked(e, file.call("readKeys", object), object);
      return { type: "ForInStatement", left: key, right, body: b.block(body) };
    }
    let next!: (exit: () => void) => b.Expr;
    start.push(...e.collect(() => ([, next] = openCursor(e, node, file.call("keys", object)))));
    return b.loop(null, null, [...e.collect(() => e.set(key, next(exit))), ...body]);
  };
  const loop = e.collect(() => eachLoop(e, node, names, () => key, make));
  [...start, ...loop].forEach((it) => e.emit(it));
}

function forOf(e: Emitter, node: t.ForOfStatement, names: string[], source: b.Expr): void {
  const { file } = e;
  const site = file.site(node.right);
  const [cursor, next] = openCursor(e, node, file.call("iterate", e.barriers.using(e, source, node.right), site));
  const loop = (): void => eachLoop(e, node, names, next);
  tryFinally(e, loop, (how) => {
    const close = (via: b.Expr): b.Expr => file.call("close", cursor, b.binary("===", how, THROWN), via, site);
    e.emit(
      b.when(
        how,
        e.collect(() => e.discard(e.pointAt(node, close))),
      ),
    );
  });
}

function forAwait(e: Emitter, node: t.ForOfStatement, names: string[], source: b.Expr): void {
  const { file } = e;
  const site = file.site(node.right);
  const cursor = e.pin(file.call("iterateAsync", source, site));
  const request = (method: b.Expr): b.Expr =>
    e.pin(file.call("checkResult", wait(e, file.call("request", cursor, method, site), node)));
  // An iterator that has failed or finished is not closed. One that was left to work on by a cancellation is.
  const open = e.set(e.temp(), b.boolean(false));
  const next = (exit: () => void): b.Expr => {
    e.set(open, b.boolean(false));
    const result = request(b.member(cursor, "next"));
    e.emit(b.when(b.member(result, "done"), e.collect(exit)));
    const value = e.pin(b.member(result, "value"));
    e.set(open, b.boolean(true));
    return value;
  };
  const close = (): void => {
    const method = e.pin(b.member(b.member(cursor, "iterator"), "return"));
    e.emit(
      b.when(
        b.not(nullish(method)),
        e.collect(() => request(method)),
      ),
    );
  };
  tryFinally(
    e,
    () => eachLoop(e, node, names, next),
    (how, error) => {
      const rethrow = (error: b.Expr): void => e.emit(b.when(b.binary("!==", how, THROWN), [b.throws(error)]));
      e.emit(
        b.when(
          open,
          e.collect(() => tryCatch(e, close, rethrow)),
          [
            b.statement(
              file.call(
                "closeIfCancelled",
                cursor,
                b.logical("&&", b.binary("===", how, THROWN), b.array([error])),
                site,
              ),
            ),
          ],
        ),
      );
    },
  );
}

export function loop(e: Emitter, node: t.Loop, names: string[]): void {
  e.loopDepth++;
  breakable(e, [""], () => {
    switch (node.type) {
      case "ForStatement":
        return forLoop(e, node, names);
      case "WhileStatement":
        return emitLoop(
          e,
          node,
          names,
          () => fullExpression(e, node.test),
          () => null,
        );
      case "DoWhileStatement":
        return emitLoop(
          e,
          node,
          names,
          () => null,
          (exit) => (e.emit(b.when(b.not(fullExpression(e, node.test)), e.collect(exit))), null),
        );
    }
    enterScope(e, e.file.variables.scopes.get(node)!);
    const source = fullExpression(e, node.right);
    if (node.type === "ForInStatement") forIn(e, node, names, source);
    else (node.await ? forAwait : forOf)(e, node, names, source);
  });
  e.loopDepth--;
}
