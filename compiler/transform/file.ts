import type * as t from "@babel/types";
import type { Effects } from "../analyze/effects/index.js";
import type { Variable, Variables } from "../analyze/variables/model.js";
import { placeOf, type Diagnostic, type Place } from "../diagnostics/diagnostic.js";
import { isDialect } from "../base/file-kinds.js";
import type { CompileOptions } from "../base/options.js";
import * as b from "./build.js";
import type { Local } from "./liveness.js";

type TransformOptions = Required<Pick<CompileOptions, "mode" | "onAtomicYield" | "instrumentation">> & CompileOptions;

/** What the rewriting of one file shares. */
export class File {
  /** Starts every generated name. No name in the source starts with it. */
  readonly prefix: string;
  /** False for a file of an included package. */
  readonly dialect: boolean;
  readonly stepped: boolean;
  readonly inspectable: boolean;
  readonly diagnostics: Diagnostic[] = [];
  /** Declarations for the top level of the output. */
  readonly prelude: t.Statement[] = [];
  readonly locals = new Map<Variable, Local>();
  /** The objects that stand for imported bindings, by the text that reads them. */
  readonly imports = new Map<string, t.Identifier>();
  /** For each enclosing class, its private names. A field has a variable that holds its slot, and a method has null. */
  readonly privateNames: Map<string, t.Identifier | null>[] = [];
  /** The slot of each callee in the runtime's caches, by its text. */
  readonly callSlots = new Map<string, number>();
  private readonly cache = new Map<string, b.Expr>();
  private count = 0;

  constructor(
    /** As run-time reports name it. */
    readonly name: string,
    readonly options: TransformOptions,
    readonly variables: Variables,
    readonly effects: Effects,
  ) {
    let prefix = "$";
    const clashing = [...variables.names].filter((it) => it.startsWith("$"));
    while (clashing.some((it) => it.startsWith(prefix))) prefix += "$";
    this.prefix = prefix;
    this.dialect = options.sourceType !== "script" && isDialect(name);
    this.stepped = options.instrumentation !== "lean";
    this.inspectable = options.instrumentation === "inspectable";
  }

  private shared(key: string, make: () => b.Expr): b.Expr {
    let node = this.cache.get(key);
    if (node === undefined) this.cache.set(key, (node = make()));
    return node;
  }

  /** A generated name. */
  id(name: string): t.Identifier {
    return this.shared(name, () => b.id(this.prefix + name)) as t.Identifier;
  }

  /** A generated name that is used nowhere else. */
  fresh(hint: string): t.Identifier {
    return b.id(`${this.prefix}${hint}_${++this.count}`);
  }

  /** An export of the runtime. */
  runtime(name: string): b.Expr {
    return this.shared(`.${name}`, () => b.member(this.id(name.startsWith("expose") ? "inspect" : ""), name));
  }

  register(name: string): b.Expr {
    return this.shared(`:${name}`, () => b.member(this.id("r"), name));
  }

  call(name: string, ...args: b.Argument[]): b.Expr {
    return b.call(this.runtime(name), args);
  }

  place(node: t.Node): Place {
    return placeOf(this.name, node);
  }

  site(node: t.Node): b.Expr {
    const { line, column } = this.place(node);
    return b.string(`${this.name}:${line}:${column}`);
  }
}
