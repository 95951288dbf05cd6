import { format } from "prettier";
import { expect, test } from "vitest";
import { SUGAR } from "../parse/sugar-cases.js";
import { good, hard, strip } from "../parse/syntax-cases.js";
import { expectFaithful, formatted, parses } from "./formatting.js";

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
    atomic { kept( 1 ) }
    // prettier-ignore
    async { kept( 2 ) }`;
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
// prettier-ignore
async { kept( 2 ) }
`);
});

test.each([{}, { semi: false, printWidth: 20 }])(
  "the parser's hardest cases keep their trees, and are then left alone, with %j",
  async (options) => {
    const sources = [...good, ...hard].map((marked) => strip(marked)[0]).filter(parses);
    for (const source of sources) await expectFaithful(source, options);
  },
);

test("plain TypeScript comes out exactly as Prettier gives it", async () => {
  const odd = `const id = <T,>(x: T) => x, o = { 'a': 1, 999: 2, 'b-c': 3 }, p = { 'a': 1, '2': 2 }, cast = <any>id;
    class A { 'x' = 1; constructor(@inject() a: B) {} async m() { await this.m() } *g() { yield; yield 1 } } let a; let a;
    const style = css\`a{color:red}\`; export = a`;
  for (const source of [...Object.values(SUGAR), odd]) {
    const options = { singleQuote: true };
    expect(await formatted(source, options)).toBe(await format(source, { filepath: "a.ts", ...options }));
  }
});

test("a mistake gets the compiler's message, at its place in the source", async () => {
  await expect(formatted("async {}\natomic {} else {}")).rejects.toThrow(/starts with `orElse`.*\(2:11\)/);
});
