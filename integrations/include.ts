// Which JavaScript and TypeScript files `--include` takes in.
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type picomatch from "picomatch";
import { isDialect } from "../compiler/base/file-kinds.js";
import { isInPackage } from "../compiler/base/resolve.js";
import { DIST, manifestsAbove, readManifest, type Manifest } from "./packages.js";

const PACKAGE_NAME = /^(?:@[^/]+\/)?[^@./\\*?{[][^/\\*?{[]*$/;

export function isPackageName(item: string): boolean {
  return PACKAGE_NAME.test(item);
}

/** `chart.js` may be a package or a file, and is taken for both. */
export function mayBePath(item: string): boolean {
  return !isPackageName(item) || !isDialect(item);
}

/** Splits at the commas that are not in a glob's braces. */
export function splitIncludes(text: string): string[] {
  return text.split(/,(?![^{]*\})/).filter(Boolean);
}

function realPath(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}

interface Pattern {
  /** The file or folder that all matches are in. */
  base: string;
  /** Takes a path from the base, with forward slashes. */
  matches(path: string): boolean;
}

function patternOf(item: string, root: string): Pattern {
  const literal = resolve(root, item);
  if (existsSync(literal) || isPackageName(item)) return { base: realPath(literal), matches: () => true };
  const match = createRequire(import.meta.url)("picomatch") as typeof picomatch;
  const { base, glob } = match.scan(item);
  return { base: realPath(resolve(root, base.replace(/\\(\W)/g, "$1"))), matches: glob ? match(glob) : () => true };
}

/** A pattern reaches into node_modules only if it starts there. */
function covers({ base, matches }: Pattern, file: string): boolean {
  const path = relative(base, file).replaceAll(sep, "/");
  return !/^\.\.(?:\/|$)|(?:^|\/)node_modules\//.test(path) && !isAbsolute(path) && matches(path);
}

/** The real folder of the package that a file in `folder` would import. */
function findPackage(name: string, folder: string): string | undefined {
  // pnpm keeps the dependencies of dependencies in a folder of its own.
  const places = [join(folder, "node_modules", name), join(folder, "node_modules/.pnpm/node_modules", name)];
  const found = places.find((place) => existsSync(place));
  if (found) return realPath(found);
  return dirname(folder) === folder ? undefined : findPackage(name, dirname(folder));
}

/** An optional peer, as React is to many stores, belongs to the application. */
function dependenciesOf(manifest: Manifest | undefined): string[] {
  const peers = Object.keys(manifest?.peerDependencies ?? {});
  return [
    ...Object.keys({ ...manifest?.dependencies, ...manifest?.optionalDependencies }),
    ...peers.filter((name) => !manifest!.peerDependenciesMeta?.[name]?.optional),
  ];
}

function hasModules({ type, module, exports }: Partial<Manifest> = {}): boolean {
  return type === "module" || module !== undefined || /"import"|\.mjs"/.test(JSON.stringify(exports ?? ""));
}

/** The package of a file: by its folder in node_modules, or else by its package.json, as when it is linked. */
function packageOf(file: string): { folder: string; names: (string | undefined)[] } | undefined {
  const declared = manifestsAbove(file).find(({ name }) => name);
  const [folder, name] = /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)(?=[\\/])/.exec(file) ?? [];
  if (folder) return { folder, names: [name.replace("\\", "/"), declared?.name] };
  return declared && { folder: declared.folder, names: [declared.name] };
}

export class Inclusion {
  private readonly names: string[];
  private readonly patterns = new Map<string, Pattern>();
  /** The folders of the named packages and of all that they depend on, with the names that they are imported by. */
  private readonly packages = new Map<string, string>();
  private readonly searched = new Set<string>();

  /** Paths are relative to `root`. */
  constructor(
    private readonly items: string[],
    root: string,
  ) {
    this.names = items.filter(isPackageName);
    for (const item of items.filter(mayBePath)) this.patterns.set(item, patternOf(item, root));
    this.searchFrom(root);
  }

  /** Why a file is compiled, if it is. */
  reasonFor(file: string): "named" | "dependency" | undefined {
    if (this.items.length === 0) return undefined;
    // A package may be installed anywhere above a file that imports it, so each file that is met is a place to look.
    this.searchFrom(dirname(file));
    if (isDialect(file) || /\.d\.[cm]?ts$/.test(file) || file.startsWith(DIST + sep)) return undefined;
    if ([...this.patterns.values()].some((pattern) => covers(pattern, file))) return "named";
    const owner = packageOf(file);
    if (!owner) return undefined;
    const name = this.names.find((name) => owner.names.includes(name));
    if (name) this.addPackage(owner.folder, name);
    return name ? "named" : this.packages.has(owner.folder) ? "dependency" : undefined;
  }

  /** The packages that are compiled, as far as is known, for tools that go by name. A dependency may have to be an ES module. */
  packageNames(onlyModules: boolean): string[] {
    const found = [...this.packages].filter(([folder]) => !onlyModules || hasModules(readManifest(folder)));
    const holders = [...this.patterns.values()].filter(({ base }) => isInPackage(base));
    const partly = holders.flatMap(({ base }) => packageOf(join(base, basename(base)))?.names[0] ?? []);
    return [...new Set([...this.names, ...found.map(([, name]) => name), ...partly])];
  }

  /** The items that name nothing, for a program that starts at `entry`. */
  missing(entry: string): string[] {
    return this.items.filter((item) => {
      if (this.patterns.has(item) && existsSync(this.patterns.get(item)!.base)) return false;
      return !(isPackageName(item) && (findPackage(item, dirname(entry)) || packageOf(entry)?.names.includes(item)));
    });
  }

  private searchFrom(folder: string): void {
    if (this.searched.has(folder)) return;
    this.searched.add(folder);
    for (const name of this.names) this.addPackage(findPackage(name, folder), name);
  }

  private addPackage(folder: string | undefined, name: string): void {
    if (folder === undefined || name === "ame-lang" || this.packages.has(folder)) return;
    this.packages.set(folder, name);
    for (const other of dependenciesOf(readManifest(folder))) this.addPackage(findPackage(other, folder), other);
  }
}
