// The dialect's constructs are standard Babel nodes with a tag, so Babel's traversal and scopes work on them unchanged.
import type * as t from "@babel/types";

export interface Constructs {
  /** `async f(x)`, held as `void f(x)`. The argument is a call, an optional call or `import(…)`. */
  fork: t.UnaryExpression;
  /** `async { … }`, held as `void (async () => { … })`. */
  forkBlock: t.UnaryExpression & { argument: t.ArrowFunctionExpression & { body: t.BlockStatement } };
  /** `yield` or `yield()` outside a generator, held as `void 0`. */
  yield: t.UnaryExpression;
  /** `unprotected { … }`, held as its block. It may contain `await` and `for await` in any function. */
  unprotected: t.BlockStatement;
  /** `atomic { A } orElse { B }`, held as `{ { A } { B } }`. */
  atomic: t.BlockStatement & { body: t.BlockStatement[] };
}

export function tag<Node extends t.Node>(node: Node, construct: keyof Constructs): Node {
  node.extra = { ...node.extra, construct };
  return node;
}

export function constructOf(node: t.Node): keyof Constructs | undefined {
  return node.extra?.construct as keyof Constructs | undefined;
}
