// Async functions and generators keep their body in an arrow function, which the runtime drives from a small shell.
import type * as t from "@babel/types";
import * as b from "./build.js";
import type { File } from "./file.js";
import { takeHandshake } from "./functions.js";

export function generatorShell(file: File, body: b.Expr): b.Stmt[] {
  return [b.returns(file.call("generator", body, b.NEW_TARGET))];
}

/** runtime/tasks/async-functions.ts shows the result. */
export function asyncShell(file: File, body: b.Expr, site: b.Expr): b.Stmt[] {
  const call = file.id("call");
  const error = file.id("e");
  const method = (name: string, ...args: b.Expr[]): b.Expr => b.call(b.member(call, name), args);
  const awaited: b.Expr = { type: "AwaitExpression", argument: b.member(call, "awaited") };
  const step = b.tries([b.statement(method("settle", awaited, b.boolean(false)))], error, [
    b.statement(method("settle", error, b.boolean(true))),
  ]);
  return [
    b.declare("const", [call, file.call("async", body, site)]),
    b.loop(method("waits"), null, [step]),
    b.returns(method("result")),
  ];
}

/**
 *   async function* g(a) { A }   →   async function* g($a, ...{ $start = $.bindAsyncParameters(() => { A }) }) {
 *                                      return yield* $.asyncGenerator($start, site);
 *                                    }
 *
 * A parameter's default is the only code that a native generator runs when it is called.
 */
export const asyncGeneratorShell = {
  parameter(file: File, body: b.Expr): t.RestElement {
    const start = file.id("start");
    const value: t.AssignmentPattern = {
      type: "AssignmentPattern",
      left: start,
      right: file.call("bindAsyncParameters", body),
    };
    return { type: "RestElement", argument: { type: "ObjectPattern", properties: [b.property(start, value)] } };
  },

  body(file: File, site: b.Expr): b.Stmt[] {
    const argument = file.call("asyncGenerator", file.id("start"), site);
    return [takeHandshake(file), b.returns({ type: "YieldExpression", delegate: true, argument })];
  },
};
