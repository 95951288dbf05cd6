// Decides whether a module's top level may wait, erring towards yes. A call that the text does not pin down may reach
// any method of that name, or any function used as a value, in the modules that this one reaches.
import * as t from "@babel/types";
import type { Module } from "../graph/modules.js";
import { append, isMember, keyOf } from "../../base/syntax.js";
import { bodiesOf, type Body, type Event } from "./bodies.js";
import { calledBack, conductOf, mayCallBack, type Outside, STD, TASK, waitsInStd } from "./outside.js";
import type { Value, Values } from "./values.js";

interface World {
  modules: Module[];
  complete: boolean;
  methods: Map<string, Body[]>;
  /** Properties that may hold any function. `*` stands for all. */
  open: Set<string>;
  usesStd: boolean;
  /** `use` is too common a name to suspect without this. */
  usesSemaphore: boolean;
  usesThreads: boolean;
  hasTasks: boolean;
}

export function topLevelWaits(root: Module, values: Values): boolean {
  const reached = new Set<Body>([bodiesOf(root).all.get(root.program)!]);
  const expanded = new Set<string>();
  let cached: World | undefined;
  const world = (): World => (cached ??= survey(root, values));
  let waits = false;

  function reach(body: Body): void {
    if (!("async" in body.node && body.node.async)) reached.add(body);
  }

  function first(key: string): boolean {
    return expanded.size !== expanded.add(key).size;
  }

  function methods(name: string): void {
    if (first(`.${name}`)) world().methods.get(name)?.forEach(reach);
  }

  function anything(): void {
    if (!first("anything")) return;
    waits ||= !world().complete || world().usesStd;
    for (const module of world().modules) {
      const confined = new Set<t.Node | undefined>();
      for (const variable of module.declared) {
        if (variable.imported && variable.escapes) {
          const value = values.ofVariable(variable, module);
          if (value?.kind === "function") reach(value.body);
          if (value?.kind === "namespace") for (const it of world().modules) functionsOf(it).forEach(reach);
        } else if (variable.writes === 1 && !variable.escapes && !module.dynamic) confined.add(variable.value?.node);
      }
      for (const body of functionsOf(module)) if (body.method || !confined.has(body.node)) reach(body);
    }
  }

  function callValue(value: Value | undefined): void {
    if (value?.kind === "function") {
      reach(value.body);
      if (!value.pinned) anything();
    } else if (value?.kind === "outside") waits ||= outsideWaits(value);
    else if (value?.kind === "class") construct(value);
    else if (value?.kind !== "object") anything();
  }

  function construct(start: Value | undefined): void {
    for (let value = start; value?.kind !== "outside"; value = values.baseOf(value)) {
      if (value?.kind !== "class" || !t.isClass(value.node)) return anything();
      const { all } = bodiesOf(value.module);
      if (reached.has(all.get(value.node)!)) return;
      reach(all.get(value.node)!);
      for (const item of value.node.body.body)
        if (t.isClassMethod(item, { kind: "constructor" })) reach(all.get(item)!);
      if (!value.node.superClass) return;
    }
  }

  function call({ subject, args }: Event, module: Module): void {
    const callee = subject!;
    // `construct` has followed the base classes already.
    if (callee.type === "Super") return;
    const target = values.of(callee, module);
    const key = isMember(callee) ? keyOf(callee) : undefined;
    const callsBack = (callbacks = args): void => callbacks.forEach((it) => callValue(values.of(it, module)));
    if (target?.kind === "outside") {
      const name = target.path.split(".").at(-1)!;
      const isGlobal = target.source === "" && (mayCallBack(name) || name === "call");
      callsBack(isGlobal ? args : calledBack(target, args));
      callValue(target);
    } else if (key === undefined || /^(call$|apply$|\d)/.test(key) || (target?.kind === "function" && target.pinned))
      callValue(target);
    else {
      if (target?.kind === "function") reach(target.body);
      if (target?.kind === "class") construct(target);
      methods(key);
      if (
        world().open.has(key) ||
        world().open.has("*") ||
        values.of((callee as t.MemberExpression).object, module)?.kind === "namespace"
      )
        anything();
      if (target) return;
      if (mayCallBack(key)) callsBack();
      waits ||= !world().complete || (key === "join" && args.length === 0 && world().hasTasks);
      waits ||= waitsInStd(key) && (key === "use" ? world().usesSemaphore && args.length === 1 : world().usesStd);
      waits ||= world().usesThreads;
    }
  }

  for (const { events, module } of reached) {
    for (const event of events) {
      const { kind, subject } = event;
      if (kind === "yield" || kind === "await" || kind === "block") return true;
      if (kind === "call" || kind === "new") call(event, module);
      if (kind === "value") {
        const owner = subject && values.of(subject, module);
        waits ||= owner === TASK || ((!owner || owner.kind === "parameter") && world().hasTasks);
      }
      if (waits) return true;
    }
    // Getters, iterators and conversions run with no call in the text.
    methods("*");
  }
  return false;
}

function outsideWaits(value: Outside): boolean {
  const conduct = conductOf(value);
  return conduct === "yield" || conduct === "block" || conduct === "unknown";
}

function functionsOf(module: Module): Body[] {
  return [...bodiesOf(module).all.values()].filter(({ node }) => node !== module.program);
}

function survey(root: Module, values: Values): World {
  const world: World = {
    ...values.graph.closure([root]),
    methods: new Map(),
    open: new Set(),
    usesStd: false,
    usesSemaphore: false,
    usesThreads: false,
    hasTasks: false,
  };
  for (const module of world.modules) {
    const { all, assigned, initialised, patched, forks } = bodiesOf(module);
    for (const body of all.values()) if (body.method !== undefined) append(world.methods, body.method, body);
    for (const key of [...assigned, ...initialised, ...(patched.length > 0 ? ["*"] : [])]) world.open.add(key);
    world.usesStd ||= module.sources.some((source) => source.startsWith("ame-lang/"));
    world.usesSemaphore ||= module.declared.some(
      ({ imported }) => imported?.source === STD && /^(Semaphore|\*)$/.test(imported.name),
    );
    world.usesThreads ||= module.sources.includes("ame-lang/threads");
    world.hasTasks ||= forks || world.usesStd;
  }
  return world;
}
