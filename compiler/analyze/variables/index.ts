// Decides where each variable lives. A resumed function is a new call with copies of its locals, so a closure may
// capture a local only if it has its final value by then. Any other captured variable moves to the heap.
import type * as t from "@babel/types";
import { Collector } from "./collect.js";
import { Variable, type Reference, type Scope, type Unit, type Variables } from "./model.js";
import { isWrapperParameter, tieParameters } from "./sloppy.js";

export function analyzeVariables(program: t.Program): Variables {
  const collector = new Collector();
  collector.program(program);
  const { result } = collector;
  const top = result.scopes.get(program)!;
  for (const [local, exported] of collector.exports) top.names.get(local)?.exportedAs.push(exported);
  resolve(result.references.values());
  placeFunctions(result.units.values());
  let count = 0;
  const fresh = (name: string): string => (result.names.has(`${name}$${++count}`) ? fresh(name) : `${name}$${count}`);
  for (const unit of result.units.values()) {
    tieParameters(unit, result);
    for (const variable of unit.variables) classify(variable, top);
    assignNames(unit, fresh);
  }
  return result;
}

function resolve(references: Iterable<Reference>): void {
  const globals = new Map<string, Variable>();
  for (const reference of references) {
    const { name, start } = reference.node;
    let variable: Variable | undefined;
    for (let scope: Scope | null = reference.scope; scope && !variable; scope = scope.parent)
      variable = scope.names.get(name);
    variable ??= globals.get(name);
    if (!variable) globals.set(name, (variable = new Variable(reference.node, "global", null)));
    reference.variable = variable;
    variable.references.push(reference);
    if (reference.role === "write") variable.writeOffsets.push(start!);
    variable.escapes ||= !reference.called && !reference.declares;
    if (reference.role === "write" && !reference.declares) {
      variable.writes += 2;
      (variable.assignments ??= []).push(reference.node);
    }
    const home = variable.scope?.unit ?? null;
    for (
      let unit: Unit | null = reference.scope.unit;
      unit !== home && !unit!.captures.has(variable);
      unit = unit!.parent
    ) {
      unit!.captures.add(variable);
      variable.captured = true;
    }
  }
}

/** The closure, made directly by the variable's own unit, that a reference is in. */
function closureOf({ scope, variable }: Reference): Unit | null {
  let closure = null;
  for (let unit = scope.unit; unit !== variable.scope!.unit; unit = unit.parent!) closure = unit;
  return closure;
}

/** The last place in the scope at or before a position. */
function placeBefore({ places }: Scope, position: number): number {
  let low = 0;
  for (let high = places.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (places[middle].position <= position) low = middle;
    else high = middle;
  }
  return places[low]?.position ?? 0;
}

/** Makes each declared function as late as possible, so that what it captures is initialized by then. */
function placeFunctions(units: Iterable<Unit>): void {
  const needs: [Unit, number][] = [];
  const neededBy = new Map<Unit, Unit[]>();
  for (const unit of units) {
    if (!unit.declares) continue;
    if (unit.created !== Infinity) needs.push([unit, unit.created]);
    unit.created = Infinity;
    for (const reference of unit.declares.variable.references) {
      if (reference.node === (unit.node as t.FunctionDeclaration).id) continue;
      const closure = closureOf(reference);
      if (!closure?.declares) needs.push([unit, closure?.created ?? reference.position]);
      else if (neededBy.has(closure)) neededBy.get(closure)!.push(unit);
      else neededBy.set(closure, [unit]);
    }
  }
  // Earliest first, so that a function is seldom moved twice.
  needs.sort((a, b) => b[1] - a[1]);
  for (let need; (need = needs.pop());) {
    const [unit, position] = need;
    const place = position === Infinity ? Infinity : placeBefore(unit.declares!.scope, position);
    if (place >= unit.created) continue;
    unit.created = place;
    for (const other of neededBy.get(unit) ?? []) needs.push([other, place]);
  }
}

function isEarly(reference: Reference): boolean {
  const { variable } = reference;
  if (reference.role === "initialize") return false;
  const closure = closureOf(reference);
  // In a loop a closure gets a copy, so it cannot name a function that is made together with it.
  if (variable.kind === "function") return variable.scope!.repeats && closure?.declares?.scope === variable.scope;
  if (closure !== null && closure.node === variable.initializer) return variable.scope!.repeats;
  const position = closure?.created ?? reference.position;
  return position < variable.ready || (position > variable.readyUntil && position !== Infinity);
}

/** `for (let i = …; …; i++)` copies `i` for each turn, so closures in the body never see it change. */
function changesBetweenTurns({ loop, references }: Variable): boolean {
  const isIn = ({ node }: Reference, part?: t.Node | null): boolean =>
    !!part && node.start! >= part.start! && node.end! <= part.end!;
  return (
    loop !== null &&
    references.every((it) =>
      closureOf(it) ? it.role === "read" && isIn(it, loop.body) : it.role !== "write" || isIn(it, loop.update),
    )
  );
}

function classify(variable: Variable, top: Scope): void {
  const { kind, references, scope } = variable;
  variable.writeOffsets.sort((a, b) => a - b);
  if (kind === "import" || kind === "own name") return;
  for (const reference of references) variable.early = (reference.early = isEarly(reference)) || variable.early;
  variable.mutable = kind !== "const" && variable.writeOffsets.length > 0;
  if (kind === "var" || kind === "function") {
    // These have no dead zone.
    for (const reference of references) reference.early = false;
    variable.mutable ||= kind === "var" && variable.early;
  }
  const shared = variable.captured || variable.exportedAs.length > 0 || kind === "function";
  variable.mutable ||= variable.argument !== null;
  if (scope === top && (shared || isWrapperParameter(variable))) variable.storage = "module";
  else if (variable.argument !== null) variable.storage = "cell";
  else if (variable.captured && (variable.early || (variable.mutable && !changesBetweenTurns(variable))))
    variable.storage = "cell";
  else variable.storage = "local";
}

/** All of a unit's variables are declared at its top, so those that would clash there are renamed. */
function assignNames(unit: Unit, fresh: (name: string) => string): void {
  const taken = new Set<string>();
  for (const captured of unit.captures) taken.add(captured.inClosures);
  const isFixed = ({ storage, scope, kind }: Variable): boolean =>
    storage === "module" || kind === "import" || (kind === "own name" && scope!.parent?.unit !== unit);
  for (const variable of unit.variables) if (isFixed(variable)) taken.add(variable.name);
  for (const variable of unit.variables) {
    const { name, storage } = variable;
    if (storage === "module" || storage === "native" || (variable.kind === "arguments" && !variable.references.length))
      continue;
    variable.output = variable.inClosures = taken.has(name) || variable.kind === "arguments" ? fresh(name) : name;
    taken.add(name);
    if (variable.captured && variable.scope!.repeats) variable.output = fresh(name);
  }
}
