import type * as t from "@babel/types";
import type { ModeName } from "../../runtime/base/mode-names.js";
import type { Variable, Variables } from "../analyze/variables/model.js";
import type { Waiting } from "../analyze/waiting/index.js";
import { isDialect } from "../base/file-kinds.js";
import type { AtomicYieldResponse, CompileOptions } from "../base/options.js";
import { placeOf, type Diagnostic, type Place } from "../diagnostics/diagnostic.js";
import type { Barriers } from "./barriers.js";
import type { Local } from "./liveness.js";
import * as b from "./build.js";

export interface TransformOptions extends CompileOptions {
  filename: string;
  mode: ModeName;
  onAtomicYield: AtomicYieldResponse;
  instrumentation: NonNullable<CompileOptions["instrumentation"]>;
}

/** What the rewriting of one file shares. */
export class File {
  /** Starts every generated name. No name in the source starts with it. */
  readonly prefix: string;
  /** False for a file of an included package. */
  readonly dialect: boolean;
  readonly diagnostics: Diagnostic[] = [];
  /** Declarations for the top level of the output. */
  readonly prelude: t.Statement[] = [];
  readonly locals = new Map<Variable, Local>();
  /** The objects that stand for imported bindings, by the text that reads them. */
  readonly imports = new Map<string, t.Identifier>();
  /** The exports of the runtime that the output names. */
  readonly used: string[] = [];
  readonly classes: t.Class[] = [];
  /** For each enclosing class, its private names. A field has a variable that holds its slot, and a method has null. */
  readonly privateNames: Map<string, t.Identifier | null>[] = [];
  private readonly slots = new Map<number, Map<string, number>>();
  private readonly cache = new Map<string, b.Expr>();
  private readonly hash: number;
  private count = 0;

  constructor(
    /** As run-time reports name it. */
    readonly name: string,
    readonly options: TransformOptions,
    readonly variables: Variables,
    readonly waiting: Waiting,
    readonly barriers: Barriers,
    /** The output needs a top-level `await`. */
    readonly topLevelWaits: boolean,
  ) {
    let prefix = "$";
    const clashing = [...variables.names].filter((it) => it.startsWith("$"));
    while (clashing.some((it) => it.startsWith(prefix))) prefix += "$";
    this.prefix = prefix;
    this.hash = [...name].reduce((hash, letter) => (Math.imul(hash, 31) + letter.charCodeAt(0)) >>> 0, 0);
    this.dialect = options.sourceType !== "script" && isDialect(name);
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
    return this.shared(`.${name}`, () => {
      if (name.startsWith("expose")) return b.member(this.id("inspect"), name);
      this.used.push(name);
      return b.member(this.id(""), name);
    });
  }

  register(name: string): b.Expr {
    return this.shared(`:${name}`, () => b.member(this.id("r"), name));
  }

  call(name: string, ...args: b.Argument[]): b.Expr {
    return b.call(this.runtime(name), args);
  }

  /** Numbers the file's uses of a table in the runtime. Neighbours keep one file's from evicting each other. */
  slot(text: string, size: number): b.Expr {
    const slots = this.slots.get(size) ?? this.slots.set(size, new Map()).get(size)!;
    if (!slots.has(text)) slots.set(text, (this.hash + slots.size) % size);
    return b.number(slots.get(text)!);
  }

  place(node: t.Node): Place {
    return placeOf(this.name, node);
  }

  site(node: t.Node): b.Expr {
    const { line, column } = this.place(node);
    if (this.dialect) return b.string(`${this.name}:${line}:${column}`);
    // A package has long paths, and many sites.
    if (!this.cache.has("file")) this.prelude.push(b.declare("var", [this.id("file"), b.string(`${this.name}:`)]));
    return b.binary("+", this.id("file"), b.string(`${line}:${column}`));
  }
}
