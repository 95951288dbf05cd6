// `using` becomes `try … finally` over locals. So a rollback, which no `finally` sees, disposes of nothing, and a task
// may wait while it holds a resource.
import * as t from "@babel/types";
import { asAssignments, mentionedNames, namesOf } from "./free-names.js";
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

/** `using a = A; B` → `let d; try { const a = A; d = disposer(a); B } finally { d?.() }`, and errors are combined. */
export function disposing(b: Builder, statements: t.Statement[]): t.Statement[] {
  const first = statements.find((it) => isUsing(it));
  if (!first) return statements;
  const [failed, error, thrown] = ["failed", "error", "thrown"].map((hint) => b.fresh(hint));
  const [disposer, suppressed] = [b.helper(first, "disposer", DISPOSER), b.helper(first, "suppressed", SUPPRESSED)];
  const disposers: string[] = [];
  const disposals: t.Statement[] = [];

  const body = statements.flatMap((statement) => {
    if (!isUsing(statement as t.Node)) return statement;
    const { kind, declarations } = statement as t.VariableDeclaration;
    const awaited = kind === "await using";
    return declarations.flatMap((declarator) => {
      const dispose = b.fresh("dispose");
      disposers.push(dispose);
      disposals.unshift(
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
  });
  return b.statements(first)`let ${failed} = false, ${error}, ${disposers.join(", ")};
    try { ${body} } catch (${thrown}) { ${failed} = true; ${error} = ${thrown}; }
    finally { ${disposals}; if (${failed}) throw ${error}; }`;
}

/** A module's imports, exports and functions cannot be in a `try`, so the variables that they name are declared outside. */
export function disposingModule(b: Builder, statements: t.Statement[]): t.Statement[] {
  const start = statements.findIndex((it) => isUsing(it));
  if (start < 0) return statements;
  const outside = statements.slice(0, start);
  const inside: t.Statement[] = [];
  for (const statement of statements.slice(start)) {
    const node = statement.type === "ExportDefaultDeclaration" ? statement.declaration : withoutExport(statement);
    const at = b.statements(statement);
    if (t.isFunctionDeclaration(node) || t.isImportOrExportDeclaration(node)) outside.push(statement);
    else if (statement.type !== "ExportDefaultDeclaration") {
      if (node !== statement) outside.push(...at`export { ${namesOf(node).join(", ")} };`);
      inside.push(node as t.Statement);
    } else {
      const own = t.isClassDeclaration(node) && node.id?.name;
      const name = own || b.fresh("default");
      outside.push(...at`export { ${name} as default };`);
      inside.push(...(own ? [node] : at`const ${name} = ${b.named(asExpression(node), "default")};`));
    }
  }

  const needed = mentionedNames(outside);
  const hoisted: string[] = [];
  const [locals, guarded] = disposing(b, inside) as [t.Statement, t.TryStatement];
  guarded.block.body = guarded.block.body.flatMap((node) => {
    const isLexical = t.isClassDeclaration(node) || (t.isVariableDeclaration(node) && node.kind !== "var");
    if (!isLexical || !namesOf(node).some((name) => needed.has(name))) return node;
    hoisted.push(...namesOf(node));
    if (node.type === "VariableDeclaration") return asAssignments(node);
    return b.statements(node)`${namesOf(node)[0]} = ${asExpression(node)};`;
  });
  const declarations = hoisted.length > 0 ? b.statements(statements[start])`let ${hoisted.join(", ")};` : [];
  return [...outside, ...declarations, locals, guarded];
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
