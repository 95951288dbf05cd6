// `using` becomes `try … finally` over locals. So a rollback, which no `finally` sees, disposes of nothing, and a task
// may wait while it holds a resource.
import * as t from "@babel/types";
import { namesOf } from "./free-names.js";
import type { Builder } from "./template.js";
import { withoutExport } from "./tree.js";

/** An engine that lacks the symbols gets the ones that esbuild and Babel agree on. */
const DISPOSER = `(value, awaited) {
  if (value === null || value === void 0) return () => {};
  if (typeof value !== "object" && typeof value !== "function")
    throw new TypeError("A \`using\` declaration takes an object, null or undefined.");
  const later = awaited ? value[Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose")] : void 0;
  const method = later ?? value[Symbol.dispose ?? Symbol.for("Symbol.dispose")];
  if (typeof method !== "function")
    throw new TypeError("The value of a \`using\` declaration has no [Symbol.dispose]() method.");
  return () => { const result = method.call(value); if (later) return result; };
}`;

const SUPPRESSED = `(error, suppressed) {
  const message = "An error was suppressed during disposal.";
  if (typeof SuppressedError === "function") return new SuppressedError(error, suppressed, message);
  return Object.assign(new Error(message), { name: "SuppressedError", error, suppressed });
}`;

export function isUsing(node: t.Node | null | undefined): node is t.VariableDeclaration {
  return node?.type === "VariableDeclaration" && node.kind.endsWith("using");
}

/** The resources of one block. */
class Resources {
  readonly failed: string;
  readonly error: string;
  readonly thrown: string;
  readonly disposers: string[] = [];
  private readonly disposals: t.Statement[] = [];

  constructor(private readonly b: Builder) {
    [this.failed, this.error, this.thrown] = ["failed", "error", "thrown"].map((hint) => b.fresh(hint));
  }

  /** `using a = A` → `const a = A; d = disposer(a)`. Any other statement stays. */
  acquire(statement: t.Statement): t.Statement[] {
    if (!isUsing(statement as t.Node)) return [statement];
    const { b, failed, error, thrown } = this;
    const { kind, declarations } = statement as t.VariableDeclaration;
    const disposer = b.helper(statement, "disposer", DISPOSER);
    const suppressed = b.helper(statement, "suppressed", SUPPRESSED);
    const awaited = kind === "await using";
    return declarations.flatMap((declarator) => {
      const dispose = b.fresh("dispose");
      this.disposers.push(dispose);
      this.disposals.unshift(
        ...b.statements(statement)`if (${dispose}) try { ${awaited ? "await" : ""} ${dispose}(); } catch (${thrown}) {
          ${error} = ${failed} ? ${suppressed}(${thrown}, ${error}) : ${thrown};
          ${failed} = true;
        }`,
      );
      return [
        { ...statement, kind: "const", declarations: [declarator] } as t.Statement,
        ...b.statements(declarator)`${dispose} = ${disposer}(${namesOf(declarator)[0]}, ${String(awaited)});`,
      ];
    });
  }

  /** Disposes of those that were acquired, last first, and throws what the block or a disposer threw. */
  release(origin: t.Node): t.Statement[] {
    return this.b.statements(origin)`${this.disposals}; if (${this.failed}) throw ${this.error};`;
  }
}

/** `using a = A; B` → `let d; try { const a = A; d = disposer(a); B } finally { d?.() }`, and errors are combined. */
export function disposing(b: Builder, statements: t.Statement[]): t.Statement[] {
  const first = statements.find((it) => isUsing(it));
  if (!first) return statements;
  const resources = new Resources(b);
  const body = statements.flatMap((it) => resources.acquire(it));
  const { failed, error, thrown, disposers } = resources;
  return b.statements(first)`let ${failed} = false, ${error}, ${disposers.join(", ")};
    try { ${body} } catch (${thrown}) { ${failed} = true; ${error} = ${thrown}; }
    finally { ${resources.release(first)} }`;
}

/** `export const a = A` → `const a = A; export { a }`, and likewise for a default. A function stays as it is. */
function apartFromExport(b: Builder, statement: t.Statement): t.Statement[] {
  const isDefault = statement.type === "ExportDefaultDeclaration";
  const node = isDefault ? statement.declaration : withoutExport(statement);
  const at = b.statements(statement);
  if (node === statement || t.isFunctionDeclaration(node)) return [statement];
  if (!isDefault) return [node as t.Statement, ...at`export { ${namesOf(node).join(", ")} };`];
  if (t.isClassDeclaration(node) && node.id) return [node, ...at`export { ${node.id.name} as default };`];
  const name = b.fresh("default");
  return at`const ${name} = ${b.named(asExpression(node), "default")}; export { ${name} as default };`;
}

/** `const a = A` → `let v; guard(v = A); const a = v`, since the declaration itself has to stay at the top level. */
function guarding(b: Builder, node: t.Statement, guard: (body: t.Statement[]) => t.Statement[]): t.Statement[] {
  const at = b.statements(node);
  const declare = (kind: string, id: t.Identifier, init: t.Expression): t.Statement[] => {
    const value = b.fresh("value");
    return at`let ${value}; ${guard(at`${value} = ${b.named(init, id.name)};`)}; ${kind} ${id} = ${value};`;
  };
  if (t.isFunctionDeclaration(node) || t.isImportOrExportDeclaration(node)) return [node];
  if (node.type === "ClassDeclaration") return declare("let", t.cloneNode(node.id!), asExpression(node));
  if (node.type !== "VariableDeclaration" || node.kind === "var") return guard([node]);
  return node.declarations.flatMap((declarator) => {
    const single = { ...node, declarations: [declarator] };
    if (!declarator.init) return single;
    if (declarator.id.type === "Identifier") return declare(node.kind, declarator.id, declarator.init);
    const [values, names] = [b.fresh("values"), namesOf(declarator).join(", ")];
    return at`let ${values}; ${guard([single, ...at`${values} = { ${names} };`])}; ${node.kind} { ${names} } = ${values};`;
  });
}

/** A module's declarations cannot move into one `try`, so each statement from the first `using` on gets its own. */
export function disposingModule(b: Builder, statements: t.Statement[]): t.Statement[] {
  const start = statements.findIndex((it) => isUsing(it));
  if (start < 0) return statements;
  const first = statements[start];
  const resources = new Resources(b);
  const { failed, error, thrown, disposers } = resources;
  const isAwaited = statements.some((it) => t.isVariableDeclaration(it, { kind: "await using" }));
  const release = b.fresh("release");
  const call = `${isAwaited ? "await " : ""}${release}`;
  const guard = (body: t.Statement[]): t.Statement[] =>
    b.statements(body[0])`try { ${body} } catch (${thrown}) { ${call}(true, ${thrown}); }`;
  const body = statements
    .slice(start)
    .flatMap((it) => apartFromExport(b, it))
    .flatMap((it) => resources.acquire(it))
    .flatMap((it) => guarding(b, it, guard));
  return b.statements(first)`${statements.slice(0, start)}; let ${disposers.join(", ")};
    ${isAwaited ? "async" : ""} function ${release}(${failed}, ${error}) { ${resources.release(first)} }
    ${body}; ${call}(false);`;
}

function asExpression(node: t.Node): t.Expression {
  return (node.type === "ClassDeclaration" ? { ...node, type: "ClassExpression" } : node) as t.Expression;
}

/** Moves a `using` from the head of a loop, which may have labels, to a block around it or around its body. */
export function outOfLoopHead(b: Builder, statement: t.Node): t.Node {
  let loop = statement;
  while (loop.type === "LabeledStatement") loop = loop.body;
  if (loop.type === "ForStatement" && isUsing(loop.init)) {
    const { init } = loop;
    loop.init = null;
    return b.statements(statement)`{ ${[init, statement]} }`[0];
  }
  if (loop.type === "ForOfStatement" && isUsing(loop.left)) {
    const { left } = loop;
    const item = b.fresh("resource");
    left.declarations[0].init = b.expression(left)`${item}`;
    loop.left = b.statements(left)`const ${item} = 0`[0] as t.VariableDeclaration;
    loop.left.declarations[0].init = null;
    [loop.body] = b.statements(left)`{ ${[left, loop.body]} }`;
  }
  return statement;
}
