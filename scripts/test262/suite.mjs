// Which tests of a test262 checkout are run, and what each one asks for.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The built-ins whose calls the runtime logs, tracks or forwards. */
const WRAPPED = `AggregateError Array ArrayBuffer ArrayIteratorPrototype AsyncFromSyncIteratorPrototype AsyncFunction
  AsyncGeneratorFunction AsyncGeneratorPrototype AsyncIteratorPrototype Atomics DataView Date Error Function
  GeneratorFunction GeneratorPrototype Iterator JSON Map MapIteratorPrototype Object Promise Proxy Reflect RegExp
  RegExpStringIteratorPrototype Set SetIteratorPrototype String StringIteratorPrototype TypedArray
  TypedArrayConstructors WeakMap WeakRef WeakSet`.split(/\s+/);

/** These go through every code point to test the engine's Unicode tables, and take seconds each. */
const TABLES = /RegExp\/(property-escapes\/generated|CharacterClassEscapes)\//;

/** Signs that a test changes the built-ins, or moves the runtime off its usual paths. */
const UNTIDY =
  /prototype(\.\w+|\[.*\])? *=[^=]|^\s*[A-Z]\w*(\.\w+|\[.*\]) *=[^=]|Proxy|define(Prop|[GS]etter)|\b[gs]et [\d[]|globalThis|\bdelete [A-Z]|\$262|\bimport\b/m;

/** Paths below test/, in a fixed shuffled order, so that a run cut short is a fair sample. */
export function listTests(checkout, { sample, only }) {
  return ["language", ...WRAPPED.map((name) => `built-ins/${name}`)]
    .flatMap((folder) =>
      readdirSync(join(checkout, "test", folder), { recursive: true }).map((file) => `${folder}/${file}`),
    )
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".js") && !path.includes("_FIXTURE") && !TABLES.test(path))
    .map((path) => ({ path, hash: createHash("md5").update(path).digest().readUInt32BE() }))
    .filter(({ path, hash }) => only.test(path) && hash % sample === 0)
    .sort((a, b) => a.hash - b.hash)
    .map(({ path }) => path);
}

export function readTest(checkout, path) {
  const file = join(checkout, "test", path);
  const source = readFileSync(file, "utf8");
  const header = /\/\*---([^]*?)---\*\//.exec(source)?.[1] ?? "";
  const list = (name) => {
    const [, inline, lines] = new RegExp(`^\\s*${name}:\\s*(?:\\[(.*)\\]|((?:\\s*- .*)+))`, "m").exec(header) ?? [];
    return (inline ?? lines?.replaceAll("- ", "") ?? "").match(/[^\s,]+/g) ?? [];
  };
  const flags = list("flags");
  const isAsync = flags.includes("async");
  const negative = /^\s*negative:[^]*/m.exec(header)?.[0];
  return {
    file,
    source,
    isAsync,
    isTidy: !UNTIDY.test(source.replace(header, "")) && (path.startsWith("language") || !header.includes("propertyH")),
    // A module is always strict, and this realm's thread can block.
    applies: !flags.includes("noStrict") && !flags.includes("CanBlockIsFalse"),
    includes: flags.includes("raw")
      ? []
      : ["assert.js", "sta.js", ...(isAsync ? ["doneprintHandle.js"] : []), ...list("includes")],
    negative: negative && { phase: /phase: (\w+)/.exec(negative)[1], type: /type: (\w+)/.exec(negative)[1] },
  };
}
