// Variables that more than one function can see change. Each is the location with the key "v" of one object.
import { created } from "./births.js";
import { change } from "./log.js";
import { read } from "./reads.js";
import { r } from "./registers.js";
import { VALUE } from "./slots.js";
import { supervisor } from "./supervisor.js";
import { OUTSIDE } from "./transaction.js";
import { Waiting } from "./waiter.js";
import { prepare } from "./writes.js";

export interface Variable {
  v: unknown;
  /** The epoch in which it was last logged, or created. */
  epoch: number;
  readonly name: string;
}

/** A local variable that is captured and reassigned. */
export class Cell implements Variable {
  epoch = r.stepped || r.tx === OUTSIDE ? 0 : r.epoch;

  constructor(
    public v: unknown,
    readonly name: string,
  ) {}
}

export function cell(value: unknown, name: string): Cell {
  const result = new Cell(value, name);
  const { tx } = r;
  return tx.mark !== null || tx.rare !== null || r.stepped ? created(result) : result;
}

/** In sloppy code, a parameter is another name for an element of `arguments`. */
class Parameter implements Variable {
  epoch = 0;

  constructor(
    private readonly list: unknown[],
    private readonly index: number,
    readonly name: string,
  ) {}

  get v(): unknown {
    return this.list[this.index];
  }

  set v(value: unknown) {
    this.list[this.index] = value;
  }
}

export function parameter(list: unknown[], index: number, name: string): Variable {
  return index < list.length ? new Parameter(list, index, name) : cell(undefined, name);
}

/** A module's variable stays a real binding, so that exports are live. */
export class ModuleVariable implements Variable {
  epoch = 0;

  constructor(
    readonly name: string,
    private readonly get: () => unknown,
    private readonly set: (value: unknown) => void,
  ) {}

  get v(): unknown {
    return this.get();
  }

  set v(value: unknown) {
    this.set(value);
  }
}

/** The variable is undefined when an import cycle calls a function before its module has run. */
export function writeVariable(variable: Variable | undefined): void {
  if (variable !== undefined && variable.epoch !== r.epoch) logVariable(variable);
}

function logVariable(variable: Variable): void {
  if (r.stepped) prepare(variable, "v");
  // A callback from uncompiled code shares its epoch with the fragment that runs next.
  else if (r.tx !== OUTSIDE) variable.epoch = r.epoch;
  change(VALUE, variable, "v", variable.v);
}

/** The value of a variable whose declaration has not run yet. */
export const uninitialized = Symbol("uninitialized");

export function initialized<T>(value: T, name: string): T {
  if (value === uninitialized) throw new ReferenceError(`Cannot access '${name}' before initialization`);
  return value;
}

const INITIAL = /* @__PURE__ */ Object.assign({ initial: true }, VALUE);

/** Undone like a write, but not a use of the location. */
export function initialize(variable: Variable, value: unknown): void {
  if (r.tx !== OUTSIDE && variable.epoch !== r.epoch) change(INITIAL, variable, "v", variable.v);
  variable.v = value;
}

export function assignConstant(): never {
  throw new TypeError("Assignment to constant variable.");
}

const exported: ModuleVariable[] = [];
const exportedNames = new Set<unknown>();

export function variable(name: string, get: () => unknown, set: (value: unknown) => void): ModuleVariable {
  return new ModuleVariable(name, get, set);
}

export function exporting(result: ModuleVariable, ...aliases: string[]): ModuleVariable {
  exported.push(result);
  for (const alias of aliases) exportedNames.add(alias);
  supervisor.seeThrough = seeThroughNamespaces;
  return result;
}

/** For the explorer, which loads a program many times. */
export function forgetExports(): void {
  exported.length = 0;
  exportedNames.clear();
}

/** Finds the variable behind an import, through any re-exports and bundling, by trying which one changes it. */
function locate(get: () => unknown): ModuleVariable | null {
  const value = get();
  for (const candidate of exported) {
    if (!Object.is(candidate.v, value)) continue;
    candidate.v = candidate;
    const found = get() === candidate;
    candidate.v = value;
    if (found) return candidate;
  }
  return null;
}

export class Import {
  private variable: ModuleVariable | null | undefined = undefined;

  constructor(private readonly get: () => unknown) {}

  /** Null for a constant, or a binding of an uncompiled module. */
  locate(): ModuleVariable | null {
    if (this.variable === undefined) this.variable = locate(this.get);
    return this.variable;
  }
}

/** Lean code reads an import. It can only be one of the exported variables that have this value now. */
export function imported<T>(value: T): T {
  for (const candidate of exported) if (Object.is(candidate.v, value)) read(candidate, "v");
  return value;
}

export function readImport(binding: Import | undefined): void {
  if (binding !== undefined) read(binding.locate(), "v");
}

/** The variable behind `target[key]`, if the target is a module namespace or a bundler's stand-in for one. */
export function variableBehind(target: object, key: unknown): ModuleVariable | null {
  if (exportedNames.size === 0 || !exportedNames.has(key)) return null;
  const getter = Reflect.getOwnPropertyDescriptor(target, key as string)?.get;
  const isNamespace = getter
    ? /^(\(\) ?=> ?[\w$]+|get \w+ ?\(\) ?{ ?return [\w$]+;? ?})$/.test(String(getter))
    : Reflect.getOwnPropertyDescriptor(target, Symbol.toStringTag)?.value === "Module";
  return isNamespace ? locate(() => Reflect.get(target, key as string)) : null;
}

/** The same for a list of reads, in place. */
function seeThroughNamespaces({ reads, length }: Waiting): void {
  for (let at = 0; exportedNames.size !== 0 && at < length; at += 2) {
    const variable = variableBehind(reads[at] as object, reads[at + 1]);
    if (variable !== null) reads.splice(at, 2, variable, "v");
  }
}
