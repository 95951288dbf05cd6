import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { traverseFast } from "@babel/types";
import { format } from "prettier";
import { expect, test } from "vitest";
import { parse } from "../../dist/compiler/parse/index.js";
import plugin from "../../dist/integrations/prettier/index.js";
import { SUGAR } from "../parse/sugar-cases.js";
import { good, hard, strip } from "../parse/syntax-cases.js";
import { ROOT } from "../support/cli.js";

const formatted = (source, options) => format(source, { filepath: "a.ame", plugins: [plugin], ...options });

function filesIn(folders, extension) {
  const all = folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((it) => join(folder, it)),
  );
  return all.filter((name) => name.endsWith(extension) && !name.includes("node_modules"));
}

/** All that the compiler reads of a source, but for positions, and the comments. */
function meaningOf(source) {
  const { ast } = parse(source);
  const nodes = [];
  traverseFast(ast.program, (node) => {
    if (node.type === "EmptyStatement") return;
    // Prettier quotes keys as it likes, and sorts the flags of a regular expression.
    const isKey = node.type === "StringLiteral" || node.type === "Identifier";
    const lists = Object.values(node).filter((it) => Array.isArray(it) && !it[0]?.type.startsWith("Comment"));
    const sizes = lists.map((list) => list.filter((it) => it?.type !== "EmptyStatement").length).filter(Boolean);
    const { name, value, operator, kind, computed, async, generator, pattern, flags = "" } = node;
    const text = value?.type ? undefined : (value?.raw ?? value);
    const fields = [name ?? text, operator, kind, computed, async, generator, node.await, node.static, pattern];
    nodes.push([isKey ? "name" : node.type, node.extra?.construct, ...fields, [...flags].sort(), sizes].join());
  });
  return { nodes, comments: ast.comments.map(({ value }) => value.replace(/\s/g, "")) };
}

async function expectFaithful(source, options, label = source) {
  const once = await formatted(source, options);
  expect(meaningOf(once), label).toEqual(meaningOf(source));
  expect(await formatted(once, options), label).toBe(once);
}

function parses(source) {
  try {
    return Boolean(parse(source));
  } catch {
    return false;
  }
}

test("the constructs are laid out like their relatives", async () => {
  const source = `const t=async{yield
    return 1},all=[async f(1),async o.m(2)]
    async{a()};async{}
    tasks.push(async{await(x)});xs.map(x=>async{return x});(async f()).join();(async{}).value
    if(a)atomic{b()}orElse{}orElse{c()}
    else unprotected{for await(const x of await(xs||ys))yield();await using r=open()}
    atomic{a()} // first

    // second
    orElse{ /* nothing */ }
    // prettier-ignore
    atomic { kept( 1 ) }`;
  expect(await formatted(source)).toBe(`const t = async {
    yield;
    return 1;
  },
  all = [async f(1), async o.m(2)];
async {
  a();
}
async {}
tasks.push(async {
  await x;
});
xs.map((x) => async {
  return x;
});
(async f()).join();
(async {}).value;
if (a)
  atomic {
    b();
  } orElse {} orElse {
    c();
  }
else
  unprotected {
    for await (const x of await (xs || ys)) yield();
    await using r = open();
  }
atomic {
  a();
} // first

// second
orElse {
  /* nothing */
}
// prettier-ignore
atomic { kept( 1 ) }
`);
});

test("every .ame file of the repository keeps its tree and its comments, and is then left alone", async () => {
  const files = filesIn(["examples", "bench", "runtime", "test"], ".ame");
  const sources = files
    .map((name) => [name, readFileSync(join(ROOT, name), "utf8")])
    .filter(([, text]) => parses(text));
  expect(sources.length).toBeGreaterThan(50);
  for (const [name, source] of sources) await expectFaithful(source, { printWidth: 120 }, name);
});

test.each([{}, { semi: false, printWidth: 20 }])("so do the parser's hardest cases, with %j", async (options) => {
  const sources = [...good, ...hard].map((marked) => strip(marked)[0]).filter(parses);
  for (const source of sources) await expectFaithful(source, options);
});

test("a comment may stand between any two tokens of a construct", async () => {
  const tokens =
    "function f ( ) { atomic { a ; } orElse { } unprotected { await b ; } g ( async { yield ; } , async h ( ) ) ; async { } yield ( ) ; }".split(
      " ",
    );
  for (const comment of ["/* c */", "// c\n", "\n// c\n", "\n/* c */\n"]) {
    for (let at = 5; at < tokens.length; at++) {
      const source = tokens.toSpliced(at, 0, comment).join(" ");
      if (parses(source) && parse(source).diagnostics.length === 0) await expectFaithful(source);
    }
  }
});

test("plain TypeScript comes out exactly as Prettier gives it", async () => {
  const own = filesIn(["compiler/parse"], ".ts").map((name) => readFileSync(join(ROOT, name), "utf8"));
  const odd = `const id = <T,>(x: T) => x, o = { 'a': 1, 999: 2, 'b-c': 3 }, p = { 'a': 1, '2': 2 }, cast = <any>id;
    class A { 'x' = 1; constructor(@inject() a: B) {} async m() { await this.m() } *g() { yield; yield 1 } } let a; let a;
    const style = css\`a{color:red}\`; export = a`;
  for (const source of [...own, ...Object.values(SUGAR), odd]) {
    const options = { singleQuote: true };
    expect(await formatted(source, options)).toBe(await format(source, { filepath: "a.ts", ...options }));
  }
});

test("a mistake gets the compiler's message, at its place in the source", async () => {
  await expect(formatted("async {}\natomic {} else {}")).rejects.toThrow(/starts with `orElse`.*\(2:11\)/);
});
