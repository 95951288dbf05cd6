import type * as t from "@babel/types";
import type { Module, Origin } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { Cell } from "./flow.js";
import { put, touch } from "./heap.js";
import { EARLY, isEarly, isInCycle } from "./initial.js";
import { ANY } from "./keys.js";
import { builtin, isKnownGlobal, memberOfBuiltin } from "./members.js";
import { leak } from "./outside.js";
import type { Things } from "./things.js";
import { type At, type Instance, note, obstruct, type Slot, type Value } from "./world.js";

/** A "hoisted" variable has its value before any code can name it. */
export type Writing = "assigned" | "declared" | "hoisted";

function slotOf(instance: Instance, variable: Variable): Slot {
  let slot = instance.slots.get(variable);
  if (!slot) instance.slots.set(variable, (slot = { things: new Cell(), uses: new Map(), closures: new Set() }));
  return slot;
}

/** A module's `let` counts even if nothing assigns to it, since it is declared as a place that can change. */
export function isLocation({ writes, kind, owner, value }: Variable): boolean {
  return writes > 1 || (kind === "let" && owner.type === "Program" && !value?.node.type.includes("Function"));
}

function use(at: At, variable: Variable, writes: boolean | undefined): Slot {
  const closures = [];
  let owner = at.instance;
  for (; owner.node !== variable.owner && owner.callee; owner = owner.callee.instance!) closures.push(owner.callee);
  const slot = slotOf(owner, variable);
  if (writes === undefined || !(isLocation(variable) || isEarly(at.world, owner.module, variable))) return slot;
  note(slot.uses, at, writes);
  for (const closure of closures) slot.closures.add(closure);
  return slot;
}

/** The instance that an arrow function takes `this` and `arguments` from. */
export function thisInstance(start: Instance): Instance {
  let instance = start;
  while (instance.node.type === "ArrowFunctionExpression") instance = instance.callee!.instance!;
  return instance;
}

export function readVariable(at: At, id: t.Identifier): Value {
  const { world, instance } = at;
  const variable = instance.module.variables.get(id);
  if (variable?.imported) return readOrigin(at, world.graph.origin(instance.module, variable.imported));
  if (variable) return use(at, variable, false).things;
  if (id.name === "undefined") return undefined;
  if (id.name === "NaN" || id.name === "Infinity") return world.flow.of(world.number);
  if (id.name === "arguments") {
    const { parameters, surplus } = thisInstance(instance);
    const list = world.allocate("array", {
      ...at,
      instance: thisInstance(instance),
      node: thisInstance(instance).node,
    });
    for (const cell of [...parameters, surplus]) put(at, list, ANY, cell);
    return world.flow.of(list);
  }
  if (isKnownGlobal(id.name)) return world.flow.of(builtin(world, id.name));
  touch(at, world.library, id.name, false);
  return world.flow.of(world.library);
}

export function writeVariable(at: At, id: t.Identifier, value: Value, writing: Writing): void {
  const { world, instance } = at;
  const variable = instance.module.variables.get(id);
  if (!variable) {
    if (isKnownGlobal(id.name)) obstruct(at, `it replaces \`${id.name}\``);
    touch(at, world.library, id.name, true);
    return leak(at, value, "library");
  }
  const initial = writing !== "assigned" && variable.id === id && !variable.looped;
  world.flow.pour(value, use(at, variable, initial ? undefined : true).things);
  if (initial && writing === "declared" && isEarly(world, instance.module, variable))
    world.initial.push({ at, variable, count: () => use(at, variable, true) });
}

/** The engine gives a value to a class's name inside the class, and to a `var` that hides a parameter. */
export function bind(at: At, variable: Variable | undefined, value: Value): void {
  if (variable) at.world.flow.pour(value, use(at, variable, undefined).things);
}

export function readOrigin(at: At, origin: Origin): Value {
  const { world } = at;
  const { flow } = world;
  if (origin.kind === "unknown") return obstruct(at, "it uses an import that could not be followed");
  if (origin.kind === "namespace") return namespaceOf(at, origin.module);
  if (origin.kind === "outside") {
    const whole = builtin(world, "", origin.source);
    if (origin.name === "*" || origin.name === "default") return flow.of(whole);
    touch(at, whole, origin.name, false);
    return flow.of(memberOfBuiltin(at, whole, origin.name) ?? world.library);
  }
  const top = world.tops.get(origin.module)!;
  if (!origin.variable) {
    if (isInCycle(world, origin.module) && at.side === "unprotected")
      world.suppose(EARLY, () =>
        obstruct(at, "unprotected code may see a default export of an import cycle before it commits"),
      );
    return top.result;
  }
  const slot = slotOf(top, origin.variable);
  if (isLocation(origin.variable) || isEarly(world, origin.module, origin.variable)) note(slot.uses, at, false);
  return slot.things;
}

function namespaceOf({ world }: At, module: Module): Value {
  const namespace = world.singleton("namespace", module.filename);
  namespace.module = module;
  return world.flow.of(namespace);
}

/** Every export of a namespace, those of `export *` included. */
export function readExports(at: At, module: Module): Value {
  const { graph, flow } = at.world;
  const found: Things = new Cell();
  const modules = new Set([module]);
  for (const each of modules) {
    for (const name of each.exports.keys()) flow.pour(readOrigin(at, graph.exported(each, name)), found);
    for (const source of each.stars) {
      const next = graph.load(source, each);
      if (typeof next === "object") modules.add(next);
      else flow.add(found, at.world.library);
    }
  }
  return found;
}
