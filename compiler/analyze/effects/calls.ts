// The calls that the text makes certain. A function that calls its parameter is taken to call the argument at each
// of its call sites separately, so `twice(save)` yields and `twice(count)` does not.
import * as t from "@babel/types";
import type { Module } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { append, isMember, keyOf } from "../../base/syntax.js";
import { bodiesOf, type Body, type Event } from "./bodies.js";
import { calledBack, entryFor } from "./outside.js";
import type { Value, Values } from "./values.js";

export interface Call {
  from: Body;
  event: Event;
  target: Value | undefined;
  args: t.Node[];
  /** For a callback: how the function that was given it comes to call it. */
  via?: Route;
}

/** A chain of calls that ends in the call of a parameter. */
interface Route {
  call: Call;
  next?: Route;
}

export class CallGraph {
  readonly bodies = new Set<Body>();
  readonly calls = new Map<Event, Call[]>();
  readonly callers = new Map<Body, Call[]>();
  /** Callbacks handed to a function that calls them under its own `atomic`. */
  readonly guardedCallbacks: Call[] = [];
  /** The parameters, its own or an enclosing function's, that each function calls. */
  readonly invokes = new Map<Body, Map<Variable, Route>>();
  private readonly guarded = new Map<t.Node, Map<Variable, Route>>();
  private readonly work: (() => void)[] = [];

  constructor(
    readonly values: Values,
    modules: Module[],
  ) {
    for (const module of modules) for (const body of bodiesOf(module).all.values()) this.reach(body);
    for (const job of this.work) job();
  }

  private reach(body: Body): void {
    if (this.bodies.has(body)) return;
    this.bodies.add(body);
    this.work.push(() => {
      for (const event of body.events) if (event.kind === "call" || event.kind === "new") this.resolve(body, event);
    });
  }

  private resolve(from: Body, event: Event): void {
    const { values } = this;
    const callee = event.subject!;
    let target = values.of(callee, from.module);
    let { args } = event;
    if (target?.kind === "outside" && entryFor(target)?.by === "timer") {
      const unrefs = ({ subject: it }: Event): boolean =>
        !!it && isMember(it) && it.object === event.node && keyOf(it) === "unref";
      target = { ...target, unreferenced: from.events.some(unrefs) };
    }
    if (isMember(callee)) {
      const key = keyOf(callee) ?? "";
      const receiver = key === "call" || key === "apply" ? values.of(callee.object, from.module) : undefined;
      if (receiver?.kind === "function" || receiver?.kind === "parameter") {
        target = receiver.kind === "function" ? { ...receiver, pinned: false } : receiver;
        args = key === "call" ? args.slice(1) : [];
      }
      const guessed = !target && key === "forEach" ? args.slice(0, 1) : [];
      for (const callback of target?.kind === "outside" ? calledBack(target, args) : guessed)
        this.connect({ from, event, target: values.of(callback, from.module), args: [] });
    }
    if (target?.kind === "class" && t.isClass(target.node)) {
      const { all } = bodiesOf(target.module);
      const constructor = target.node.body.body.find((item) => t.isClassMethod(item, { kind: "constructor" }));
      for (const body of constructor ? [all.get(target.node)!, all.get(constructor)!] : [all.get(target.node)!])
        this.connect({ from, event, target: { kind: "function", body, pinned: false }, args });
    } else this.connect({ from, event, target, args });
  }

  private connect(call: Call): void {
    append(this.calls, call.event, call);
    const { target } = call;
    if (target?.kind === "parameter") this.invoke(target.variable, { call });
    if (target?.kind !== "function") return;
    this.reach(target.body);
    append(this.callers, target.body, call);
    for (const [variable, route] of this.invokes.get(target.body) ?? [])
      this.work.push(() => this.passInvocation(call, target.body, variable, route));
    for (const [variable, route] of this.guarded.get(target.body.node) ?? [])
      this.work.push(() => this.passGuard(call, variable, route));
  }

  private invoke(variable: Variable, route: Route): void {
    const { from, event } = route.call;
    const { start, end } = variable.owner;
    if (from.node.start! < start! || from.node.end! > end!) return;
    if (event.atomic) this.guard(variable, route, from.module);
    if (!remember(this.invokes, from, variable, route)) return;
    for (const call of this.callers.get(from) ?? [])
      this.work.push(() => this.passInvocation(call, from, variable, route));
  }

  private passInvocation(call: Call, callee: Body, variable: Variable, route: Route): void {
    if (callee.deferred) return;
    if (variable.owner !== callee.node) return this.invoke(variable, { call, next: route });
    const callback = this.callback(call, variable, route);
    if (callback) this.connect(callback);
  }

  private guard(variable: Variable, route: Route, module: Module): void {
    if (!remember(this.guarded, variable.owner, variable, route)) return;
    for (const call of this.callers.get(bodiesOf(module).all.get(variable.owner)!) ?? [])
      this.work.push(() => this.passGuard(call, variable, route));
  }

  private passGuard(call: Call, variable: Variable, route: Route): void {
    const callback = this.callback(call, variable, route);
    const target = callback?.target;
    if (target?.kind === "parameter") this.guard(target.variable, { call, next: route }, call.from.module);
    else if (callback && target) this.guardedCallbacks.push(callback);
    if (target?.kind === "function") this.reach(target.body);
  }

  private callback({ from, event, args }: Call, { parameter }: Variable, via: Route): Call | undefined {
    const argument = args[parameter!];
    if (!argument || args.slice(0, parameter).some((it) => it.type === "SpreadElement")) return undefined;
    return { from, event, target: this.values.of(argument, from.module), args: [], via };
  }
}

function remember<Key>(routes: Map<Key, Map<Variable, Route>>, key: Key, variable: Variable, route: Route): boolean {
  const known = routes.get(key) ?? routes.set(key, new Map()).get(key)!;
  return !known.has(variable) && Boolean(known.set(variable, route));
}
