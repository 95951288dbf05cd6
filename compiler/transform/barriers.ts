// All that the transform asks of an instrumentation. compiler/barriers/ has a file for each.
import type * as t from "@babel/types";
import type { Unit } from "../analyze/variables/model.js";
import type * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import type { File } from "./file.js";
import type { Member, Property } from "./properties.js";

/** A call whose callee and arguments have been evaluated. */
export interface DynamicCall {
  /** The call and its callee, as they were written. */
  node: t.Node;
  callee: t.Node;
  fn: b.Expr;
  self: b.Expr;
  args: b.Argument[];
  /** The name of a method whose read has had no barrier yet. */
  method?: string;
  /** The callee as a member of a module namespace, which a bundler has to see as it was written. */
  member?: b.Expr;
}

export interface Barriers {
  /** The files of runtime/entries/ that the output imports: the runtime, and the standard library. */
  entries(file: File): { runtime: string; std: string };
  /** Modules that have to be loaded before the output's own imports. */
  preloads(file: File): string[];
  /** Every barrier is a point, so every function can be suspended, and a frame may be resumed after it has gone on. */
  readonly switchesAnywhere: boolean;
  /** Dead locals have to be left out of a frame, at any price. */
  readonly needsExactFrames: boolean;

  /** Comes before an access of `target`, which is simple. */
  step(e: Emitter, target: b.Expr, node: t.Node): void;
  /** The same for any value that is about to be iterated or read whole. Gives what to use in its place. */
  using(e: Emitter, value: b.Expr, node: t.Node): b.Expr;
  /** Gives `value`, after a barrier that reports its read. */
  tracked(e: Emitter, barrier: b.Expr, value: b.Expr): b.Expr;
  /** Keeps a value that has been read from being read later than it should be. */
  settled(e: Emitter, value: b.Expr): b.Expr;
  /** A whole member expression. */
  readMember(e: Emitter, node: Member): b.Expr;
  /** Under a name or a computed key. */
  readProperty(e: Emitter, property: Property): b.Expr;
  /** `read` is the plain expression for an imported binding, and `text` its text. */
  readImport(e: Emitter, text: string, read: b.Expr, node: t.Node): b.Expr;
  /** Gives `value`, which `node` gave, after a barrier that takes it. */
  reporting(e: Emitter, node: t.Node, value: b.Expr, barrier: (value: b.Expr) => b.Expr): b.Expr;
  /** Comes before a write under a name or a computed key. Gives the key to use. */
  write(e: Emitter, property: Property, value: b.Expr): Property["key"];
  writeField(e: Emitter, property: Property, field: b.Expr, old: b.Expr): void;

  /** A call of a standard global's function, if it needs less than any other call does. */
  standardCall(e: Emitter, node: t.CallExpression, name: string): b.Expr | undefined;
  standardNew(e: Emitter, node: t.NewExpression, name: string): b.Expr | undefined;
  /** Evaluates a callee that is a member, if that can be done with less than a read. */
  method(e: Emitter, node: Member): Omit<DynamicCall, "node" | "callee" | "args"> | undefined;
  /** Makes a call whose callee the compiler cannot see. */
  call(e: Emitter, call: DynamicCall): b.Expr;
  /** Comes before these values are passed to compiled code, or returned. */
  passing(e: Emitter, written: t.Node[], args: b.Argument[]): void;

  beforeStatement(e: Emitter, node: t.Statement): void;
  beforeTurn(e: Emitter): void;
  /** Come around the condition of a `blockUntil`. */
  beforeCondition(e: Emitter): void;
  afterCondition(e: Emitter): void;

  /** What a function starts with, so that the explorer can see what it captures. */
  exposeFunction(file: File, closures: Unit[], site: b.Expr, more: b.Expr[]): b.Stmt[];
  exposeClass(file: File, node: t.Class, closures: Unit[], fields: t.PrivateName[]): b.Stmt[];
  exposeModule(file: File, roots: b.Expr[]): b.Stmt[];
}
