// Which files a project compiles, where its imports lead and what it keeps, all in this process.
import { readdirSync, readFileSync, rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { locate } from "../../dist/compiler/base/host.js";
import { loadCompiler } from "../../dist/integrations/compiler.js";
import { withSettings } from "../../dist/integrations/options.js";
import { Project } from "../../dist/integrations/project.js";
import { folderWith } from "../support/cli.js";

afterEach(() => vi.unstubAllEnvs());

const packageOf = (name, manifest = {}, at = `node_modules/${name}`) => ({
  [`${at}/package.json`]: JSON.stringify({ name, ...manifest }),
  [`${at}/index.js`]: "exports.n = 1;",
});

function codesOf(action) {
  try {
    return action().diagnostics.map(({ code }) => code);
  } catch (error) {
    return error.diagnostics.map(({ code }) => `threw ${code}`);
  }
}

describe("include", () => {
  const FILES = {
    ...packageOf("store", {
      dependencies: { deep: "*", "ame-lang": "*" },
      optionalDependencies: { extra: "*", absent: "*" },
      peerDependencies: { core: "*", react: "*" },
      peerDependenciesMeta: { react: { optional: true } },
      devDependencies: { other: "*" },
    }),
    ...packageOf("deep", { dependencies: { store: "*" } }, "node_modules/store/node_modules/deep"),
    ...Object.assign({}, ...["deep", "extra", "core", "react", "other", "chart.js"].map((name) => packageOf(name))),
    ...Object.fromEntries(["a.js", "src/b.ts", "src/b.d.ts", "src/(x)/c.mjs", "[id].js"].map((name) => [name, ""])),
  };
  const SOURCES = Object.keys(FILES).filter((name) => !name.endsWith(".json"));

  test.each([
    ["store", "store store/node_modules/deep extra core"],
    ["chart.js", "chart.js"],
    ["a.js", "a.js"],
    ["./[id].js", "[id].js"],
    ["src", ""],
    ["./src", "src/b.ts src/(x)/c.mjs"],
    ["src/*.{js,ts}", "src/b.ts"],
    ["**/*.js", "a.js [id].js"],
    ["./node_modules/other/*.js", "other"],
  ])("%s takes in: %s", (item, expected) => {
    const folder = folderWith(FILES);
    const project = new Project({ include: [item], root: folder.path });
    const compiled = SOURCES.filter((name) => project.compiles(folder.file(name)));
    expect(compiled.map((name) => name.replace(/^node_modules\/|\/index\.js$/g, "")).join(" ")).toBe(expected);
  });

  test("finds dependencies in pnpm's layout, from a file far from the root", () => {
    const at = (name) => `node_modules/.pnpm/${name}@1/node_modules`;
    const folder = folderWith({
      ...packageOf("store", { dependencies: { deep: "*" } }, `${at("store")}/store`),
      ...packageOf("deep", {}, `${at("deep")}/deep`),
      "app/node_modules/.keep": "",
    });
    symlinkSync(folder.file(`${at("store")}/store`), folder.file("app/node_modules/store"), "junction");
    symlinkSync(folder.file(`${at("deep")}/deep`), folder.file(`${at("store")}/deep`), "junction");
    const project = new Project({ include: ["store"] });
    project.compiles(folder.file("app/main.ame"));
    expect(project.compiles(folder.file(`${at("deep")}/deep/index.js`))).toBe(true);
  });

  test("a dependency that cannot be compiled stays as it is, and a package that was named is an error", () => {
    const sloppy = "with (Math) exports.n = PI;";
    const folder = folderWith({ ...FILES, "node_modules/core/index.js": sloppy });
    const compile = (name) =>
      new Project({ include: [name], root: folder.path }).compile(folder.file("node_modules/core/index.js"));
    expect(compile("store")).toMatchObject({ code: sloppy, diagnostics: [{ code: "dependency-not-compiled" }] });
    expect(codesOf(() => compile("core"))).toEqual(["threw unsupported-syntax"]);
  });

  test.each(["a.mjs", "a.cjs"])("%s is not compiled twice", (name) => {
    const folder = folderWith({ [name]: "globalThis.n++;" });
    const project = new Project({ include: ["./"], root: folder.path });
    const { code } = project.compile(folder.file(name));
    expect(code).toContain("ame-lang/runtime");
    expect(project.compile(folder.file(name), { source: code }).code).toBe(code);
  });

  test("a .ts file has no dialect, and no decorators of the older kind", () => {
    const folder = folderWith({
      "a.ts": "atomic { }",
      "b.ts": "const d = (it) => it;\n@d class A {}",
      "tsconfig.json": '{ "compilerOptions": { "experimentalDecorators": true } }',
    });
    const project = new Project({ include: ["./"], root: folder.path });
    expect(codesOf(() => project.compile(folder.file("a.ts")))).toEqual(["threw syntax-error"]);
    expect(codesOf(() => project.compile(folder.file("b.ts")))).toEqual(["threw legacy-decorator"]);
  });
});

describe("the resolver", () => {
  const FILES = {
    "package.json": JSON.stringify({ imports: { "#a": { custom: "./lib/b.ts", import: "./lib/a.ame" } } }),
    "base.json": '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"], "shadowed": ["./lib/a.ame"] } } } // note',
    "tsconfig.json": '{ "extends": "./base.json" }',
    "lib/a.ame": "",
    "lib/b.ts": "",
    "lib/c #.ame": "",
    ...packageOf("shadowed"),
    ...packageOf("sync", { exports: { browser: "./no.js", "module-sync": "./index.js", default: "./no.js" } }),
  };

  test.each([
    ["#a", "", "lib/a.ame"],
    ["#a", "-C custom", "lib/b.ts"],
    ["#a", "--conditions=custom", "lib/b.ts"],
    ["@/a.ame?v=1", "", "lib/a.ame"],
    ["@/b.js", "", "lib/b.ts"],
    ["./lib/b.js", "", "lib/b.ts"],
    ["./lib/c%20%23.ame#part", "", "lib/c #.ame"],
    ["shadowed", "", "lib/a.ame"],
    ["sync", "", "node_modules/sync/index.js"],
    ["./lib/a", "", undefined],
    ["fs", "", undefined],
  ])("%s %s", (specifier, flags, expected) => {
    const folder = folderWith(FILES);
    vi.stubEnv("NODE_OPTIONS", flags);
    expect(locate(specifier, folder.file("main.ame"))).toBe(expected && folder.file(expected));
  });
});

describe("the cache", () => {
  const WAITS = "export function get() { yield; }";

  /** `compile` stands for a new process, and says whether it needed the compiler. */
  function setUp() {
    const folder = folderWith({
      "package.json": '{ "imports": { "#get": "./get.ame" } }',
      "main.ame": 'import { get } from "#get";\natomic { get(); }',
      "get.ame": "export function get() { /**/;; }",
      "waits.ame": WAITS,
    });
    vi.stubEnv("AME_CACHE", folder.file("cache"));
    const loaded = loadCompiler();
    const { compiler } = loaded;
    let compiled;
    loaded.compiler = { ...compiler, compile: (...args) => ((compiled = true), compiler.compile(...args)) };
    onTestFinished(() => void (loaded.compiler = compiler));
    const compile = (options) => {
      compiled = false;
      const result = new Project({ onAtomicYield: "warn", ...options }).compile(folder.file("main.ame"));
      return { ...result, compiled };
    };
    const entry = () => folder.file(`cache/${readdirSync(folder.file("cache")).find((it) => it.endsWith(".entry"))}`);
    return { folder, compile, entry };
  }

  test.each([
    ["the source", (folder) => folder.write("main.ame", "atomic { yield; }")],
    ["an imported file, at the same length", (folder) => folder.write("get.ame", WAITS)],
    ["where an import leads", (folder) => folder.write("package.json", '{ "imports": { "#get": "./waits.ame" } }')],
  ])("gives the same result until there is a change to %s", (_, change) => {
    const { folder, compile } = setUp();
    const first = compile();
    expect(first).toMatchObject({ compiled: true, diagnostics: [] });
    expect(compile()).toEqual({ ...first, compiled: false });
    change(folder);
    const changed = compile();
    expect(changed).toMatchObject({ compiled: true, diagnostics: [{ severity: "warning" }] });
    expect(compile()).toEqual({ ...changed, compiled: false });
  });

  test("keeps options apart, and notices a file that has gone", () => {
    const { folder, compile } = setUp();
    const variants = [{}, { mode: "weak" }, { strict: true }, { checked: true }, { root: folder.path }];
    const codes = variants.map((options) => compile(options).code);
    expect(new Set(codes).size).toBe(variants.length);
    expect(variants.map(compile)).toMatchObject(codes.map((code) => ({ code, compiled: false })));
    rmSync(folder.file("get.ame"));
    expect(compile().compiled).toBe(true);
  });

  test.each([
    ["cut short", (text) => text.slice(0, -20)],
    ["empty", () => ""],
    ["changed", (text) => text.replace("main.ame:1:1", "main.ame:2:1")],
  ])("replaces an entry that is %s", (_, damage) => {
    const { compile, entry } = setUp();
    const first = compile();
    writeFileSync(entry(), damage(readFileSync(entry(), "utf8")));
    expect(compile()).toEqual(first);
    expect(compile().compiled).toBe(false);
  });

  test("removes only its own old files, and does without a folder that it cannot write", () => {
    const { folder, compile, entry } = setUp();
    compile();
    folder.write("cache/notes.txt", "");
    const old = entry();
    for (const file of [old, folder.file("cache/pruned"), folder.file("cache/notes.txt")]) utimesSync(file, 0, 0);
    compile({ strict: true });
    expect(readdirSync(folder.file("cache"))).toHaveLength(3);
    expect(entry()).not.toBe(old);
    for (const place of [folder.file("main.ame/cache"), "off"]) {
      vi.stubEnv("AME_CACHE", place);
      expect([compile().compiled, compile().compiled]).toEqual([true, true]);
    }
  });
});

describe("the ame key of package.json", () => {
  test("fills in what is not given, from the nearest file that has it, with paths from there", () => {
    const folder = folderWith({
      "a (b)/package.json": '{ "ame": { "mode": "weak", "strict": true, "include": ["immer", "lib/*.js"] } }',
      "a (b)/app/package.json": "{}",
      "a (b)/lib/x.js": "",
    });
    const options = withSettings({ strict: false, mode: undefined, root: folder.path }, folder.file("a (b)/app"));
    expect(options).toMatchObject({ mode: "weak", strict: false, include: ["immer", expect.any(String)] });
    expect(new Project(options).compiles(folder.file("a (b)/lib/x.js"))).toBe(true);
  });

  test.each(['{ "mod": "weak" }', '{ "include": "immer" }', '"weak"', "null", '{ "mode": "weak", }'])(
    "%s is refused",
    (text) => {
      const folder = folderWith({ "package.json": `{\n"ame": ${text} }` });
      expect(codesOf(() => withSettings({}, folder.path))).toEqual(["threw bad-settings"]);
    },
  );
});
