// A generator's own `yield`. It returns the generator's frame, and receives a value, or a `return` or `throw` to obey.
import type * as t from "@babel/types";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import { expression } from "./expressions.js";
import { breakable, jump } from "./jumps.js";

function obey(e: Emitter, received: b.Expr): b.Expr {
  e.emit(
    b.when(
      e.file.call("returns", received),
      e.collect(() => jump(e, "return", b.member(received, "value"))),
    ),
  );
  return received;
}

/** Where a generator waits for its first `next`. */
export function firstYield(e: Emitter): void {
  obey(e, e.addPoint({ operation: b.UNDEFINED, produces: "value" }));
}

export function generatorYield(e: Emitter, node: t.YieldExpression): b.Expr {
  const { file } = e;
  const operation = node.argument ? expression(e, node.argument) : b.UNDEFINED;
  // An async generator's driver is a native one, which does the delegating.
  if (!node.delegate || (e.unit.node as t.Function).async) {
    return obey(e, e.addPoint({ operation, produces: node.delegate ? "delegated" : "value" }));
  }
  const site = file.site(node);
  const delegate = e.pin(file.call("delegateTo", operation, site));
  const received = e.set(e.temp(), b.UNDEFINED);
  breakable(e, [], (done) => {
    const turn = e.collect(() => {
      const result = e.pin(e.point(file.call("delegate", delegate, received, e.via, site)));
      const finish = e.collect(() => {
        e.set(received, file.call("delegated", received, b.member(result, "value")));
        jump(e, done);
      });
      e.emit(b.when(b.member(file.call("checkResult", result), "done"), finish));
      e.set(received, e.addPoint({ operation: result, produces: "delegated" }));
    });
    e.emit(b.loop(null, null, turn));
  });
  return obey(e, received);
}
