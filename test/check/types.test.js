import { join } from "node:path";
import { expect, test } from "vitest";
import { checkTypes } from "../../compiler/types/index.ts";
import { folderWith, ROOT } from "../support/cli.js";

const STRICT = { strict: true, noUnusedLocals: true, module: "nodenext", lib: ["es2023"], types: [] };

/** Every error has to be on a line that says `// TS1234`, and every such line has to have it. */
function expectErrorsAsMarked(files, entries) {
  const folder = folderWith(files);
  const { diagnostics } = checkTypes(entries.map(folder.file));
  const found = diagnostics.map(
    ({ file, line, message }) => `${file.split("/").at(-1)}:${line} ${message.match(/TS\d+/)}`,
  );
  const marked = Object.entries(files).flatMap(([name, text]) =>
    text
      .split("\n")
      .flatMap((line, index) => line.match(/(?<=\/\/ )TS\d+/)?.map((code) => `${name}:${index + 1} ${code}`) ?? []),
  );
  expect(found.sort()).toEqual(marked.sort());
  return diagnostics;
}

const CONSTRUCTS = `import { Channel, type Task } from "ame-lang/std";
function double(n: number) { yield; return 2 * n; }
async function later() { return "text"; }
export const a: Task<number> = async double(1);
export const b: Task<string> = async later();
export const c: Task<boolean> = async { await later(); return true; };
export function fork<T>(f: () => T): Task<T> { return async f(); }
async { yield(); } async { yield; }
export const wrong: string = (async double(1)).join(); // TS2322
async double("one"); // TS2345
const channel = new Channel<number>(1);
channel.put("one"); // TS2345
export function pick(): number {
  atomic { return channel.take(); }
  orElse { return "none"; } // TS2322
}
export function partial(): number { // TS2366
  atomic { return 1; } orElse { }
}
export function load(source: AsyncIterable<number>): string {
  unprotected {
    for await (const n of source) n.toUpperCase(); // TS2339
    return await (later());
  }
}
let state: "idle" | "busy" = "idle";
let job: { id: number } | null = null;
async { state = "busy"; job = { id: 1 }; }
yield;
blockUntil(state === "busy");
yield;
blockUntil(state === "idle" && job !== null);
export const id: number = job.id;
blockUntil(state === "gone"); // TS2367
export class Slot {
  value: number | null = null;
  take(): number { blockUntil(this.value !== null); return this.value; }
}
await later();`;

test("each construct has its type under the project's tsconfig.json", () => {
  const files = {
    "tsconfig.json": JSON.stringify({ compilerOptions: STRICT }),
    "main.ame": CONSTRUCTS,
    "plain.ame": "export function f(x) { return x; } // TS7006",
    "package.json": '{ "imports": { "#main": "./main.ame" } }',
    "user.mts": 'import { a } from "#main";\nexport const text: string = a.value; // TS2322',
  };
  expectErrorsAsMarked(files, ["user.mts", "plain.ame"]);
});

test("with no tsconfig.json, annotations are checked and plain JavaScript is left its freedom", () => {
  const files = {
    "typed.ame":
      "export function add(a: number, b) { return a + b; }\natomic { async add(1, 2); const n: number = null; } // TS2322",
    "main.ame": `import { readFileSync } from "node:fs";
      import { add } from "./typed.ame";
      import { absent } from "./typed.ame"; // TS2305
      class Account { constructor(balance) { this.balance = balance; } }
      const tree = { root: null };
      tree.root = new Account(new Map().get(1).size);
      tree.extra = new Date() - new Date() + readFileSync(process.argv[2]);
      await new Promise((resolve) => resolve());
      let any = 0; any = "text"; any.length;
      (async add(1, 2)).done; (async Math.abs(1)).value.length; // TS2339
      add("one", 2); // TS2345
      (async add(1, 2)).jion(); // TS2339
      undeclared++; // TS2304`,
  };
  const diagnostics = expectErrorsAsMarked(files, ["main.ame"]);
  expect(diagnostics.find(({ file }) => file.endsWith("typed.ame"))).toMatchObject({
    code: "type-error",
    line: 2,
    column: 33,
  });
});

test("a strict TypeScript project imports compiled and uncompiled modules with their real types", async () => {
  const user = (path) => `import { queue, start } from "${path}";
    export const n: number = start(queue.take()).value;
    // @ts-expect-error
    export const text: string = start(1).value;`;
  const folder = folderWith(
    {
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({
        compilerOptions: {
          ...STRICT,
          lib: ["es2023", "dom"],
          allowArbitraryExtensions: true,
          skipDefaultLibCheck: true,
          noEmit: true,
        },
      }),
      "queue.ame": 'import { Channel } from "ame-lang/std"; export const queue = new Channel<number>();',
      "lib.ame": 'export * from "./queue.ame"; export const start = (n: number) => async Math.abs(n);',
      "compiled.ts": user("./out/lib.js"),
      "uncompiled.ts": user("./lib.ame"),
    },
    { installed: true },
  );
  const results = await Promise.all([
    folder.ame("compile", "lib.ame", "--declaration", "--outdir", "out"),
    folder.ame("compile", "lib.ame", "queue.ame", "--declaration"),
  ]);
  expect(results.map(({ stderr }) => stderr)).toEqual(["", ""]);
  expect(folder.read("out/lib.d.ts")).toContain('import("ame-lang/std").Task<number>');
  expect(await folder.node(join(ROOT, "node_modules/typescript/bin/tsc"))).toMatchObject({ status: 0, stdout: "" });
});

test("enums, decorators and `using` are checked, and legacy decorators are refused", () => {
  const compilerOptions = { ...STRICT, lib: ["es2023", "esnext.disposable"] };
  const source = `enum State { Open } export const state: State = "open"; // TS2322
    const logged = <F>(method: F, _: ClassMethodDecoratorContext) => method;
    export class Door { constructor(private id: number) {} @logged name(): string { return this.id; } } // TS2322
    export function use(resource: AsyncDisposable) { unprotected { await using _ = resource; } using _ = 1; } // TS2850`;
  expectErrorsAsMarked({ "tsconfig.json": JSON.stringify({ compilerOptions }), "main.ame": source }, ["main.ame"]);

  const legacy = JSON.stringify({ compilerOptions: { ...compilerOptions, experimentalDecorators: true } });
  const folder = folderWith({
    "tsconfig.json": legacy,
    "main.ame": "const d = (_: object) => {};\n@d export class A {}",
  });
  expect(checkTypes([folder.file("main.ame")]).diagnostics).toMatchObject([{ code: "legacy-decorator", line: 2 }]);
});
