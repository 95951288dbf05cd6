// The dialect's statements.
import type * as t from "@babel/types";
import { diagnostic } from "../diagnostics/diagnostic.js";
import * as b from "./build.js";
import type { Call } from "./calls.js";
import type { Emitter } from "./emitter.js";
import { elements, expression } from "./expressions.js";
import { breakable, jump, THROWN, tryCatch, tryFinally } from "./jumps.js";
import { block } from "./statements.js";
import { localFor } from "./variables.js";

export function pause(e: Emitter, node: t.Node): b.Expr {
  // A generator's frame is its state, which the log may hold.
  const keepsFrames = e.barriers.switchesAnywhere || (e.unit.node as t.Function).generator;
  e.pointStatement(b.at(e.file.call("pause", e.via, e.file.site(node)), node), keepsFrames ? undefined : "yield");
  return b.UNDEFINED;
}

export function wait(e: Emitter, awaited: b.Expr, node: t.Node): b.Expr {
  return e.point(b.at(e.file.call("wait", awaited, e.via, e.file.site(node)), node));
}

/** `blockUntil(c)` → `while (!c) $.block($via, site);` Only unprotected code goes round that loop. */
export function blockUntil(e: Emitter, node: Call): b.Expr {
  const { file } = e;
  const [first] = node.arguments;
  if (first?.type === "ArrowFunctionExpression" || first?.type === "FunctionExpression") {
    file.diagnostics.push(diagnostic("block-until-function", file.place(first)));
  }
  e.forget();
  const [before, condition] = e.apart(() => {
    e.barriers.beforeCondition(e);
    const isPlain = node.arguments.length === 1 && first.type !== "SpreadElement";
    return isPlain ? expression(e, first as b.Expr) : b.member(b.array(elements(e, node.arguments)), b.number(0));
  });
  const blocks = e.collect(() => e.pointStatement(b.at(file.call("block", e.via, file.site(node)), node), "block"));
  if (before.length === 0) e.emit(b.loop(b.not(condition), null, blocks));
  else
    breakable(e, [], (done) =>
      e.emit(
        b.loop(null, null, [
          ...before,
          b.when(
            condition,
            e.collect(() => jump(e, done)),
          ),
          ...blocks,
        ]),
      ),
    );
  e.barriers.afterCondition(e);
  return b.UNDEFINED;
}

/** `unprotected { A }` → `$entered = $.unprotect(); try { A } finally { if ($entered) $.protect(); }` */
export function unprotected(e: Emitter, node: t.BlockStatement): void {
  const { file } = e;
  const entered = e.pin(e.point(file.call("unprotect", e.via, file.site(node))));
  tryFinally(
    e,
    () => block(e, node),
    () =>
      e.emit(
        b.when(
          entered,
          e.collect(() => e.pointStatement(file.call("protect"))),
        ),
      ),
  );
}

/** The log does not cover locals, so an undo that stays within the function restores them from copies. */
function copyLocals(e: Emitter, { start, end }: t.Node): () => void {
  const copies = e.unit.variables
    .filter(
      (it) =>
        it.storage === "local" &&
        it.writtenIn(start!, end!) &&
        (it.kind === "var" || it.offset < start! || it.offset >= end!),
    )
    .map((it) => localFor(e.file, it).node)
    .map((local) => [local, e.set(e.temp(), local)]);
  return () => copies.forEach(([local, copy]) => e.set(local, copy));
}

/**
 *   atomic { A } orElse { B }   →   $mark = $.atomic();
 *                                   try { try { A } catch (blocked) { $.undo($mark); B } }
 *                                   finally { if (thrown) $.undo($mark); $.leave($mark); }
 */
export function atomic(e: Emitter, node: t.BlockStatement): void {
  const { file } = e;
  e.forget();
  const alternatives = node.body as t.BlockStatement[];
  const onYield = b.string(file.options.onAtomicYield);
  const mark = e.pin(e.point(file.call("atomic", b.boolean(alternatives.length > 1), onYield, e.via, file.site(node))));
  const restoreLocals = copyLocals(e, node);
  const undo = (...thrown: b.Expr[]): void => {
    const call = file.call("undo", mark, b.boolean(thrown.length > 0), e.via, ...thrown);
    e.discard(e.barriers.switchesAnywhere ? e.point(call) : call);
    restoreLocals();
  };
  const tryFrom = (index: number): void => {
    if (index === alternatives.length - 1) return block(e, alternatives[index]);
    const more = b.boolean(index < alternatives.length - 2);
    const attempt = (): void => {
      block(e, alternatives[index]);
      e.discard(file.call("checkAborting"));
    };
    tryCatch(
      e,
      attempt,
      () => (undo(), tryFrom(index + 1)),
      (error) => file.call("blocked", error, mark, more),
    );
  };
  tryFinally(
    e,
    () => (e.atomicDepth++, tryFrom(0), void e.atomicDepth--),
    (how, value) => {
      e.forget();
      const thrown = b.binary("===", how, THROWN);
      e.emit(
        b.when(
          thrown,
          e.collect(() => undo(value)),
        ),
      );
      e.pointStatement(file.call("leave", mark, thrown, e.via));
    },
    mark,
  );
}
