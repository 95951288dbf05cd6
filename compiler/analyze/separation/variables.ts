import type * as t from "@babel/types";
import { GLOBALS } from "../effects/outside.js";
import type { Module, Origin } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { Cell } from "./flow.js";
import { touch } from "./heap.js";
import { leak } from "./outside.js";
import { type At, type Instance, note, type Slot, type Things, type Value } from "./world.js";

function slotOf(instance: Instance, variable: Variable): Slot {
  let slot = instance.slots.get(variable);
  if (!slot) instance.slots.set(variable, (slot = { things: new Cell(), uses: new Map(), closures: new Set() }));
  return slot;
}

/** A module's `let` counts even if nothing assigns to it, since it is declared as a place that can change. */
function isLocation({ writes, kind, owner, value }: Variable): boolean {
  return writes > 1 || (kind === "let" && owner.type === "Program" && !value?.node.type.includes("Function"));
}

function use(at: At, variable: Variable, writes: boolean | undefined): Slot {
  const closures = [];
  let owner = at.instance;
  for (; owner.node !== variable.owner && owner.callee; owner = owner.callee.instance!) closures.push(owner.callee);
  const slot = slotOf(owner, variable);
  if (writes === undefined || !isLocation(variable)) return slot;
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
  if (id.name === "undefined" || id.name === "NaN" || id.name === "Infinity") return undefined;
  if (id.name === "arguments") {
    const { parameters, surplus } = thisInstance(instance);
    const list = world.allocate("array", {
      ...at,
      instance: thisInstance(instance),
      node: thisInstance(instance).node,
    });
    for (const cell of [...parameters, surplus]) world.flow.pour(cell, list.unkeyed);
    return world.flow.of(list);
  }
  if (GLOBALS.has(id.name) || id.name === "blockUntil") return world.flow.of(world.singleton("builtin", id.name));
  touch(at, world.library, id.name, false);
  return world.flow.of(world.library);
}

export function writeVariable(at: At, id: t.Identifier, value: Value, declares: boolean): void {
  const variable = at.instance.module.variables.get(id);
  if (!variable) {
    touch(at, at.world.library, id.name, true);
    return leak(at, value, "library");
  }
  const initial = declares && variable.id === id && !variable.looped;
  at.world.flow.pour(value, use(at, variable, initial ? undefined : true).things);
}

export function readOrigin(at: At, origin: Origin): Value {
  const { world } = at;
  const { flow } = world;
  if (origin.kind === "unknown") {
    world.obstacle ??= { at, reason: "it uses an import that could not be followed" };
    return undefined;
  }
  if (origin.kind === "namespace") return namespaceOf(at, origin.module);
  if (origin.kind === "outside") {
    const whole = origin.name === "*" || origin.name === "default";
    return flow.of(world.singleton("builtin", `${origin.source.replace(/^node:/, "")}:${whole ? "" : origin.name}`));
  }
  const top = world.tops.get(origin.module)!;
  if (!origin.variable) return top.result;
  const slot = slotOf(top, origin.variable);
  if (isLocation(origin.variable)) note(slot.uses, at, false);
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
