import { existsSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { displayPath, readSource } from "../compiler/base/host.js";
import { CompileError, diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { isPackageName, mayBePath } from "./include.js";
import { foldersUpFrom, readManifest } from "./packages.js";
import { MODE_NAMES } from "../runtime/base/mode-names.js";
import type { CompileOptions } from "../compiler/base/options.js";

/** What the loader, the plugins and the preset take. */
export interface Options extends Pick<CompileOptions, "mode" | "onAtomicYield" | "strict" | "checked"> {
  /** What to compile too, which makes it transactional: npm packages with their dependencies, and paths or globs. */
  include?: string[];
  /** @internal */
  instrumentation?: CompileOptions["instrumentation"];
  /** @internal */
  closed?: boolean;
  /** @internal */
  root?: string;
  /** @internal The folder that paths in `include` start from. The default is `root`. */
  base?: string;
}

export const ATOMIC_YIELD_RESPONSES = ["error", "warn", "block"] as const;

type Rule = [expected: string, accepts: (value: unknown) => boolean];

const oneOf = (choices: readonly unknown[]): Rule => [
  `one of ${choices.join(", ")}`,
  (value) => choices.includes(value),
];
const isText = (value: unknown): boolean => typeof value === "string";

const RULES: Record<keyof Options, Rule> = {
  mode: oneOf(MODE_NAMES),
  onAtomicYield: oneOf(ATOMIC_YIELD_RESPONSES),
  strict: oneOf([true, false]),
  checked: oneOf([true, false]),
  include: ["a list of package names and paths", (value) => Array.isArray(value) && value.every(isText)],
  instrumentation: oneOf(["lean", "stepped", "inspectable"]),
  closed: oneOf([true, false]),
  root: ["a path", isText],
  base: ["a path", isText],
};

/** Options come from untyped configuration files, where a misspelt one would otherwise be ignored. */
export function checkOptions(options: Options): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new TypeError(
        `ame-lang has no option "${name}". It takes mode, include, onAtomicYield, strict and checked.`,
      );
    }
    const [expected, accepts] = RULES[name as keyof Options];
    if (value !== undefined && !accepts(value)) {
      throw new TypeError(`ame-lang's option "${name}" has to be ${expected}, not ${JSON.stringify(value)}.`);
    }
  }
}

/** Picks the compiler's options from a command's flags. */
export function compileOptions({ mode, onAtomicYield, strict, checked, include }: Options): Options {
  return { mode, onAtomicYield, strict, checked, include };
}

/** A path of `include` that is relative to `folder`, as it is from `root`. */
function rebase(item: string, folder: string, root: string): string {
  const isPath = mayBePath(item) && (!isPackageName(item) || existsSync(join(folder, item)));
  const prefix = relative(root, folder).replaceAll(sep, "/");
  if (!isPath || prefix === "" || isAbsolute(item)) return item;
  const escaped = existsSync(join(folder, item)) ? prefix : prefix.replace(/[()[\]{}*?!+@|]/g, "\\$&");
  return `${prefix.startsWith(".") ? "" : "./"}${escaped}/${item.replace(/^\.\//, "")}`;
}

function refuseSettings(folder: string, reason: string): never {
  const file = join(folder, "package.json");
  const lines = readSource(file).split("\n");
  const line = lines.findIndex((text) => /"ame"\s*:\s*\{/.test(text)) + 1 || 1;
  throw new CompileError([diagnostic("bad-settings", { file: displayPath(file), line, column: 1 }, reason)]);
}

/** The `ame` key of the nearest package.json that has one. */
function readSettings(start: string, root: string): Options {
  for (const folder of foldersUpFrom(resolve(start))) {
    const manifest = readManifest(folder);
    const file = join(folder, "package.json");
    if (manifest === undefined && existsSync(file) && /"ame"\s*:/.test(readSource(file))) {
      refuseSettings(folder, "The file is not valid JSON.");
    }
    const settings = manifest?.ame as Options | undefined;
    if (settings === undefined) continue;
    if (Object(settings) !== settings || Array.isArray(settings)) refuseSettings(folder, "It has to be an object.");
    try {
      checkOptions(settings);
    } catch (error) {
      refuseSettings(folder, (error as Error).message);
    }
    return compileOptions({ ...settings, include: settings.include?.map((item) => rebase(item, folder, root)) });
  }
  return {};
}

/** Fills in the options that are not given from the package.json above `folder`. Throws a `CompileError` if it is wrong. */
export function withSettings<T extends Options>(options: T, folder: string = process.cwd()): T & Options {
  const settings = Object.entries(readSettings(folder, options.base ?? options.root ?? process.cwd()));
  const missing = settings.filter(([name, value]) => value !== undefined && options[name as keyof T] === undefined);
  return { ...options, ...Object.fromEntries(missing) };
}
