// For the compiler, which knows a function by how the source reaches it and not by identity.
import { entryOf, membersOf, owners, type Entry } from "./index.js";
import { TYPED_ARRAYS } from "./language.js";

/** Other ways to the same functions, each applied in turn to the start of a name. */
const ALIASES: [RegExp, string][] = [
  [/^(globalThis\.)+/, ""],
  [/^(node:[\w/]+)\.default\b/, "$1"],
  [/^process\b/, "node:process"],
  [/^node:(console|perf_hooks\.performance)\b/, "$1"],
  [/^(perf_hooks\.)?performance\./, "Performance#"],
  [/^(node:crypto\.web)?crypto\.subtle\./, "SubtleCrypto#"],
  [/^(node:crypto\.web)?crypto\./, "Crypto#"],
  [/^node:(path|util)\/(win32|types)\b/, "node:$1.$2"],
  [/^node:(path)[./]posix\b|^node:(assert)[./]strict\b/, "node:$1$2"],
  [/^node:assert$/, "node:assert.ok"],
  [/^node:events(?=$|#|\.prototype\.)/, "node:events.EventEmitter"],
  [
    /^node:(url\.(?=URL(?!Pattern))|util\.(?=Text)|buffer\.(?=Buffer|Blob|File|atob|btoa)|timers\.(?=set|clear)|perf_hooks\.(?=Performance#))/,
    "",
  ],
  [/\.prototype\./, "#"],
];

/**
 * The table's name for `path`, such as `posix.join` or `Array.prototype.push`, in one of Node's modules, or among the
 * globals if `source` is empty. The empty path is the module itself. The name need not be listed.
 */
export function nameAt(source: string, path: string): string {
  const parts = source === "" ? [path] : [source.replace(/^(node:)?/, "node:"), path];
  const name = ALIASES.reduce((text, [from, to]) => text.replace(from, to), parts.filter(Boolean).join("."));
  const [, owner, rest] = /^(\w+)([.#].*)$/.exec(name) ?? [];
  return TYPED_ARRAYS.split(" ").includes(owner) && !entryOf(name) ? `TypedArray${rest}` : name;
}

const methods = new Map<string, Entry[]>();

/** The entries of every class's method of this name, for a call whose receiver is not known. */
export function methodsNamed(key: string): Entry[] {
  let found = methods.get(key);
  if (!found) {
    found = owners().flatMap((owner) =>
      owner.endsWith("#") && membersOf(owner).has(key) ? entryOf(owner + key)! : [],
    );
    methods.set(key, found);
  }
  return found;
}

/** The globals that are listed, or that hold something listed. */
export function globalNames(): Set<string> {
  const holders = owners().flatMap((owner) => /^\w+(?=\.)/.exec(owner) ?? []);
  const names = [...membersOf("").keys(), ...holders, "process", "performance", "crypto"];
  return new Set(names.filter((name) => !/^(TypedArray|\w+Function)$/.test(name)));
}
