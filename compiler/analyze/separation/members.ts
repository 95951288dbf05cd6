// Which built-in a name leads to. The table says what each one does, and the engine which other members there are.
import { entryOf, isIO, membersOf, owners } from "../../../runtime/table/index.js";
import { LANGUAGE } from "../../../runtime/table/language.js";
import { globalNames, methodsNamed, nameAt } from "../../../runtime/table/paths.js";
import { ANY, keyThing, OWN_MEMBERS, SYMBOLS } from "./keys.js";
import { put } from "./heap.js";
import type { Thing } from "./things.js";
import { type At, obstruct, type World } from "./world.js";

/** Stands for the member that a computed key names. */
export const SOME = "?";
const LONGEST_PATH = 4;

const GLOBALS = globalNames();
const INTRINSICS = new Set(
  [...Object.keys(LANGUAGE), ...Object.keys(LANGUAGE[""])].flatMap((names) => names.match(/(?<![.\w])\w+/g) ?? []),
);
const NODE_MODULE =
  /^(node:|(assert|buffer|child_process|console|crypto|dgram|dns|events|fs|https?|http2|net|os|path|perf_hooks|process|querystring|readline|stream|string_decoder|timers|tls|url|util|zlib)(\/\w+)?$)/;

const PARENTS: Record<string, string[]> = {
  TypedArray: ["Uint8Array", "ArrayBuffer", "SharedArrayBuffer", "DataView"],
  Buffer: ["TypedArray", "Uint8Array", "ArrayBuffer"],
  SharedArray: ["Array"],
  BuiltInIterator: ["Iterator"],
  Generator: ["Iterator"],
  AsyncGenerator: ["AsyncIterator"],
  Task: ["Promise"],
};

export function builtin(world: World, path: string, source = ""): Thing {
  return world.singleton("builtin", `${source}:${path}`);
}

function partsOf({ path }: Thing): [source: string, path: string] {
  const colon = path.lastIndexOf(":");
  return [path.slice(0, colon), path.slice(colon + 1)];
}

/** Its name in the table, or else its source and path. */
export function nameOf(thing: Thing): string {
  const [source, path] = partsOf(thing);
  return source === "" || NODE_MODULE.test(source) ? nameAt(source, path) : thing.path;
}

/** Whether the member is one that is known by name, and not a method of whatever value the builtin is. */
export function isNamed(thing: Thing, key: string): boolean {
  const [source, path] = partsOf(thing);
  return path === "" || isIntrinsic(thing) || entryOf(nameAt(source, `${path}.${key}`)) !== undefined;
}

/** One of the language's own constructors, prototypes or functions. */
export function isIntrinsic({ kind, path }: Thing): boolean {
  return (
    kind === "builtin" && path.startsWith(":") && (path === `:${SOME}` || INTRINSICS.has(/\w*/.exec(path.slice(1))![0]))
  );
}

/** Who is behind a value from outside. */
export function strangerOf(thing: Thing): "host" | "library" {
  if (thing.kind !== "builtin") return thing.kind === "library" ? "library" : "host";
  const name = nameOf(thing);
  // These load or run more code.
  if (/^node:(module|vm)\b/.test(name)) return "library";
  return isIO(name) || name.startsWith("console") || name === "performance" || name === "crypto" ? "host" : "library";
}

/** Part of an uncompiled module other than the host's. */
export function isLibrary(thing: Thing): boolean {
  if (thing.kind !== "builtin") return thing.kind === "library";
  const [source] = partsOf(thing);
  return source !== "" && !NODE_MODULE.test(source) && !/^ame-lang(\/|$)/.test(source);
}

export function isKnownGlobal(name: string): boolean {
  return GLOBALS.has(name) || name === "globalThis" || name === "blockUntil";
}

/** Undefined if this engine has nothing there. */
function inEngine(path: string): { value: unknown } | undefined {
  let value: unknown = globalThis;
  for (const key of path.split(".")) {
    if (Object(value) !== value || !(key in (value as object))) return undefined;
    try {
      value = (value as Record<string, unknown>)[key];
    } catch {
      // A getter on a prototype wants an instance.
      value = undefined;
    }
  }
  return { value };
}

export function ownersOf(family: string): string[] {
  return [family, ...(PARENTS[family] ?? []), "Object"];
}

const methods = new Map<string, string[]>();

/** The paths of the built-in functions that an object of this class may have under a name. */
export function methodsOf(family: string, key: string): string[] {
  if (family === "" || key === ANY || key.startsWith("#")) return [];
  const id = `${family}#${key}`;
  let found = methods.get(id);
  if (found) return found;
  const isListed = (owner: string): boolean =>
    membersOf(`${owner}#`).has(key) || Boolean(OWN_MEMBERS[`${owner}#`]?.includes(key));
  const candidates =
    family === ANY
      ? methodsNamed(key).flatMap(
          ({ name }) => /^(Array|Map|Set|Date|RegExp|TypedArray|DataView|Object)(?=#)/.exec(name)?.[0] ?? [],
        )
      : [
          ownersOf(family).find(isListed) ??
            (typeof inEngine(`${family}.prototype.${key}`)?.value === "function" ? family : []),
        ].flat();
  found =
    key === "constructor"
      ? [GLOBALS.has(family) || family === "Function" ? family : SOME]
      : candidates.map((owner) => `${owner}.prototype.${key}`);
  methods.set(id, found);
  return found;
}

/** What a property of a builtin is, if it can have one. */
export function memberOfBuiltin(at: At, thing: Thing, key: string): Thing | undefined {
  const { world } = at;
  const [source, path] = partsOf(thing);
  if (key.startsWith("#")) return undefined;
  if (source === "" && path === "globalThis") return isKnownGlobal(key) ? builtin(world, key) : world.library;
  const inner = path === "" ? key : `${path}.${key}`;
  if (isIntrinsic(thing)) return memberOfIntrinsic(at, path, key);
  if (key === ANY || inner.split(".").length > LONGEST_PATH) return world[strangerOf(thing)];
  if (/^(call|apply|bind)$/.test(key) && !isLibrary(thing)) return builtin(world, `Function.prototype.${key}`);
  const member = builtin(world, inner, source);
  const name = nameOf(member);
  if (name !== "node:process.argv" && name !== "node:process.env") return member;
  const strings = world.singleton(name.endsWith("argv") ? "array" : "object", name);
  if (!world.first(name)) return strings;
  put(at, strings, name.endsWith("argv") ? ANY : world.flow.of(world.string), world.flow.of(world.string));
  if (name.endsWith("env")) {
    const converts = (it: Thing): boolean => it.kind === "object" || it.kind === "array";
    world.flow.each(strings.all, (it) => converts(it) && obstruct(at, "`process.env` converts an object put in it"));
  }
  return strings;
}

function memberOfIntrinsic(at: At, path: string, key: string): Thing | undefined {
  const { world } = at;
  if (key === ANY) return path.endsWith(".prototype") || path.endsWith(SOME) ? undefined : builtin(world, SOME);
  if (key === "__proto__")
    return builtin(world, path.endsWith(".prototype") ? "Object.prototype" : "Function.prototype");
  if (path === SOME) {
    if (key === "prototype") return world.library;
    const isStatic = owners().some((owner) => /^[A-Z].*\.$/.test(owner) && membersOf(owner).has(key));
    return isStatic || methodsOf("Function", key).length > 0 ? builtin(world, SOME) : undefined;
  }
  const inner = `${path}.${key}`;
  if (entryOf(nameAt("", inner))) return builtin(world, inner);
  if (path.endsWith(".prototype")) {
    const family = path.slice(0, -".prototype".length).replace(/^\w+\d+(Clamped)?Array$/, "TypedArray");
    const [method] = methodsOf(/Error$/.test(family) ? "Error" : family, key);
    return method === undefined ? undefined : builtin(world, method);
  }
  if (path === "Symbol" && SYMBOLS.test(key)) return keyThing(world, `@${key}`);
  const found = inEngine(inner);
  if (typeof found?.value === "symbol") return obstruct(at, `it uses \`${inner}\`, which changes what built-ins do`);
  if (typeof found?.value === "number") return world.number;
  if (typeof found?.value === "string") {
    if (path === "RegExp" && key !== "name") obstruct(at, `every match in any task changes \`${inner}\``);
    return world.string;
  }
  const [method] = methodsOf("Function", key);
  if (method !== undefined && (found || !inEngine(path))) return builtin(world, method);
  return found && builtin(world, inner.split(".").length > LONGEST_PATH ? SOME : inner);
}
