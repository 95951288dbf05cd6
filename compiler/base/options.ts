import type { ModeName } from "../../runtime/base/mode-names.js";

export type AtomicYieldResponse = "error" | "warn" | "block";

/** How the compiler reaches the modules that a file imports, to follow yields through them. */
export interface Host {
  /** The file that `specifier` names, if it is one that gets compiled. */
  resolve(specifier: string, importer: string): string | undefined;
  read(filename: string): string;
  /** Whether `specifier` names a file of code that is not compiled. */
  isLibrary?(specifier: string, importer: string): boolean;
}

export interface CompileOptions {
  /** Names the source in diagnostics, source maps and run-time reports. */
  filename?: string;
  mode?: ModeName;
  onAtomicYield?: AtomicYieldResponse;
  /** Rolling back past a call into uncompiled code is an error instead of a warning. */
  strict?: boolean;
  /** Unprotected code that breaks the region discipline is an error. */
  checked?: boolean;
  /** Nothing imports this module, so it needs no top-level `await` and fits every bundle format. */
  entry?: boolean;
  /** @internal What `import.meta.main` becomes, where modules will share one `import.meta`. */
  main?: boolean;
  /** @internal Run-time reports name files relative to this folder. The default is the working directory. */
  root?: string;
  /** @internal `"script"` is for the CommonJS files of included packages. */
  sourceType?: "module" | "script";
  /**
   * @internal `lean` switches tasks only where fragments end, and is the default in `strong`. `stepped` can switch at
   * every step. `inspectable` also lets the explorer see into closures.
   */
  instrumentation?: "lean" | "stepped" | "inspectable";
  /** @internal No module of the program lets anything that waits escape, so only the calls that are seen to wait can. */
  closed?: boolean;
  /** @internal Where the standard library finds the runtime. It belongs to no mode. */
  runtime?: string;
  /** @internal The default reads imports from the disk. */
  host?: Host;
}

/** @internal */
export function instrumentationOf({
  instrumentation,
  mode = "strong",
  checked,
}: CompileOptions): NonNullable<CompileOptions["instrumentation"]> {
  return instrumentation ?? (mode === "strong" && !checked ? "lean" : "stepped");
}
