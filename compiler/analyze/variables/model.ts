import type * as t from "@babel/types";

/** Code with a stack frame of its own: a function, a module's top level, a field initializer or a static block. */
export class Unit {
  readonly variables: Variable[] = [];
  /** The variables of other units, and the globals, that it or anything inside it names. */
  readonly captures = new Set<Variable>();
  usesThis = false;
  /** A default value among its parameters makes a closure. */
  closesOverParameters = false;
  /** A member of a class that extends another. */
  derived = false;
  /** For a function declaration: its variable, and the scope whose statements it is placed among. */
  declares: { variable: Variable; scope: Scope } | null = null;

  constructor(
    readonly node: t.Node,
    readonly parent: Unit | null,
    readonly strict: boolean,
    /** The position in the parent at which its closure is made. Positions count in evaluation order. */
    public created: number,
  ) {}
}

export class Scope {
  readonly names = new Map<string, Variable>();
  /** Its function declarations. */
  readonly functions = new Map<Variable, Unit>();
  /** Each `var` that hides a parameter, and that parameter, whose value it starts with. */
  readonly copies: [to: t.Identifier, from: t.Identifier][] = [];
  /** The places before which a function declaration can go: each statement, and each declarator. */
  readonly places: { position: number; node: t.Node }[] = [];

  constructor(
    readonly parent: Scope | null,
    readonly unit: Unit,
    /** It can be entered more than once in one call of its unit. */
    readonly repeats: boolean,
  ) {}
}

export type Kind =
  "let" | "const" | "class" | "var" | "function" | "param" | "arguments" | "import" | "own name" | "global";

export type Storage =
  /** In the frame. Closures may capture it only if it never changes afterwards. */
  | "local"
  /** In the heap, with barriers if it is mutable. */
  | "cell"
  /** At the top level of the output, outside the function that holds the module's statements. */
  | "module"
  /** Left to JavaScript. */
  | "native";

export class Variable {
  readonly references: Reference[] = [];
  readonly exportedAs: string[] = [];
  /** Source offsets of the writes other than its initialization, in order. */
  readonly writeOffsets: number[] = [];
  /** 1 if its declaration alone gives it a value, once. More if it can change. */
  writes = 0;
  /** Where it is assigned, outside declarations. */
  assignments?: t.Identifier[];
  /** A `var` whose declaration runs again in a loop. */
  looped = false;
  /** Its declared value is `node`, followed through the properties in `path`. */
  value?: { node: t.Node; path: string[] };
  parameter?: number;
  /** Used otherwise than by calling or exporting it. */
  escapes = false;
  /** From this position until `readyUntil` it has surely been initialized. */
  ready = 0;
  readyUntil = Infinity;
  initializer: t.Node | null = null;
  /** The `for` statement whose head declares it. */
  loop: t.ForStatement | null = null;
  /** `name` is `*` for a namespace. */
  imported?: { source: string; name: string };
  /** For a parameter that shares its value with an element of `arguments`, its index. */
  argument: number | null = null;
  mutable = false;
  /** Used by a unit other than its own. */
  captured = false;
  /** It is named, or captured, at a time when it may not have been initialized. */
  early = false;
  storage: Storage = "native";
  /** Its name in the output, and in closures. They differ where each turn of a loop needs its own binding. */
  output: string;
  inClosures: string;

  readonly name: string;
  readonly offset: number;

  constructor(
    /** Its first declaration. */
    readonly id: t.Identifier,
    public kind: Kind,
    /** Null for a global. */
    readonly scope: Scope | null,
  ) {
    this.name = this.output = this.inClosures = id.name;
    this.offset = scope === null ? 0 : (id.start ?? 0);
  }

  /** The function, program or instance field that declares it. */
  get owner(): t.Node {
    let unit = this.scope!.unit;
    if (this.kind === "own name" && this.value!.node === unit.node) unit = unit.parent!;
    while (unit.node.type === "StaticBlock" || ((unit.node as t.ClassProperty).static === true && "value" in unit.node))
      unit = unit.parent!;
    return unit.node;
  }

  /** Whether it may be written by the source between the two offsets. */
  writtenIn(start: number, end: number): boolean {
    let low = 0;
    for (let high = this.writeOffsets.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.writeOffsets[middle] < start) low = middle + 1;
      else high = middle;
    }
    return this.writeOffsets[low] < end;
  }
}

export interface Reference {
  node: t.Identifier;
  scope: Scope;
  position: number;
  /** A declaration initializes, except that a `var` which may run twice, or not at all, writes. */
  role: "read" | "write" | "initialize";
  /** It is a declaration, or the callee of a call. */
  declares?: boolean;
  called?: boolean;
  /** What it is given, where that is one expression. For `x += 1` and `x++`, that is the whole. */
  value?: t.Node | null;
  variable: Variable;
  /** It may meet the variable uninitialized. */
  early: boolean;
}

export interface Variables {
  units: Map<t.Node, Unit>;
  /** By the node that opens it. A function's parameters are under the function, and its body's names under the body. */
  scopes: Map<t.Node, Scope>;
  references: Map<t.Node, Reference>;
  /** Has `with` or a direct `eval`, so a name may not mean what it seems to. */
  dynamic: boolean;
  /** The sources of `import("…")`, and of workers. */
  dynamicSources: string[];
  /** The names in `export { … }`, which are not references. */
  exported: t.Identifier[];
  /** Every name that the source declares or uses. */
  names: Set<string>;
}
