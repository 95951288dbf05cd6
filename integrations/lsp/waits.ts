// Finds the calls that may commit or block: those that the compiler follows, and with the help of types, more.
import * as t from "@babel/types";
import { bodiesOf, type Body, type Event } from "../../compiler/analyze/effects/bodies.js";
import { analyzeEffects } from "../../compiler/analyze/effects/index.js";
import { conductOf, STD } from "../../compiler/analyze/effects/outside.js";
import { type Module, ModuleGraph } from "../../compiler/analyze/graph/modules.js";
import { append, isMember, keyOf } from "../../compiler/base/syntax.js";
import type { Host } from "../../compiler/base/options.js";
import { isGenerated } from "../../compiler/parse/template.js";
import type { Callees } from "./callees.js";

export const COMMITS = 1;
export const BLOCKS = 2;
/** Only the run can tell the callee, and it might be one that waits. */
export const UNSURE = 4;

/** The end of a call, and its effects. */
export interface Mark {
  offset: number;
  effects: number;
}

/** What an event does itself, the functions that it calls, and those that it might call. */
interface Step {
  effects: number;
  calls: Body[];
  mightCall: Body[];
}

function effectsInStd(path: string): number {
  if (path === "Task().value") return BLOCKS;
  if (path === "Task().join") return COMMITS | BLOCKS;
  const conduct = conductOf({ kind: "outside", source: STD, path });
  return conduct === "yield" ? COMMITS : conduct === "block" ? BLOCKS : 0;
}

export class Waits {
  private readonly analysis: ReturnType<typeof analyzeEffects>;
  private readonly byEnd = new Map<string, Body[]>();
  private readonly byName = new Map<string, Body[]>();
  private readonly inSubclasses = new Set<t.Node>();
  private readonly steps = new Map<Event, Step>();
  private readonly effects = new Map<Body, number>();

  constructor(
    modules: Module[],
    host: Host,
    private readonly callees: Callees,
  ) {
    this.analysis = analyzeEffects(new ModuleGraph(modules, host), modules);
    for (const module of modules) {
      for (const body of bodiesOf(module).all.values()) {
        const { node, method } = body;
        if (t.isClass(node) && node.superClass) node.body.body.forEach((it) => this.inSubclasses.add(it));
        if (!t.isFunction(node) || isGenerated(node)) continue;
        append(this.byEnd, `${module.filename}:${node.end}`, body);
        if (method !== undefined) append(this.byName, method, body);
      }
    }
  }

  /** The calls of a module, and its reads of a task's value, that have any effect. */
  in(module: Module): Mark[] {
    const bodies = [...bodiesOf(module).all.values()];
    this.settle(bodies);
    return bodies.flatMap((body) =>
      body.events.flatMap((event) => {
        if (!/^(call|new|value)$/.test(event.kind) || isGenerated(event.node)) return [];
        const callsParameter = this.analysis.calls.calls.get(event)?.[0]?.target?.kind === "parameter";
        const effects = this.ofEvent(body, event) | (callsParameter ? UNSURE : 0);
        return effects ? { offset: event.node.end!, effects } : [];
      }),
    );
  }

  private settle(roots: Body[]): void {
    const reached = new Set(roots);
    for (const body of reached) {
      for (const event of body.events) {
        const { effects, calls, mightCall } = this.stepOf(body, event);
        if (effects === (COMMITS | BLOCKS)) continue;
        for (const callee of [...calls, ...mightCall]) reached.add(callee);
      }
    }
    const calleesFirst = [...reached].reverse();
    for (let changed = true; changed;) {
      changed = false;
      for (const body of calleesFirst) {
        let effects = 0;
        // Blocking in an alternative that another follows undoes only that.
        for (const event of body.events) effects |= this.ofEvent(body, event) & (event.alternative ? ~BLOCKS : ~0);
        changed ||= effects !== (this.effects.get(body) ?? 0);
        this.effects.set(body, effects);
      }
    }
  }

  private ofEvent(body: Body, event: Event): number {
    const { effects, calls, mightCall } = this.stepOf(body, event);
    const ofCall = (callee: Body): number => (callee.deferred ? 0 : (this.effects.get(callee) ?? 0));
    return calls.reduce((all, it) => all | ofCall(it), effects) | (mightCall.some(ofCall) ? UNSURE : 0);
  }

  private stepOf(body: Body, event: Event): Step {
    if (this.steps.has(event)) return this.steps.get(event)!;
    const { facts, calls } = this.analysis;
    const effects = (facts.yields.at(body, event) ? COMMITS : 0) | (facts.blocks.at(body, event) ? BLOCKS : 0);
    const step: Step = { effects, calls: [], mightCall: [] };
    this.steps.set(event, step);
    for (const { target, via } of calls.calls.get(event) ?? []) {
      if (target?.kind === "function") step.calls.push(target.body);
      else if (target?.kind === "outside" && target.source === STD) step.effects |= effectsInStd(target.path);
      else if (via && !target) step.effects |= UNSURE;
    }
    const [call] = calls.calls.get(event) ?? [];
    // An uncompiled module may only be passing on an .ame module's function.
    const isImported = call?.target?.kind === "outside" && call.target.source !== "" && call.target.source !== STD;
    if (isImported && !isGenerated(event.node)) {
      const callee = this.callees.of(body.module.filename, event);
      if (callee.kind === "compiled" || callee.kind === "std") this.addFromTypes(step, body, event);
    }
    const isOpen = event.kind === "value" ? effects === 0 : call && !call.target;
    if (isOpen && !isGenerated(event.node)) this.addFromTypes(step, body, event);
    const name = event.subject && isMember(event.subject) ? keyOf(event.subject) : undefined;
    if (event.kind === "call" && name !== undefined && step.calls.length > 0)
      step.mightCall.push(...(this.byName.get(name) ?? []).filter(({ node }) => this.inSubclasses.has(node)));
    return step;
  }

  private addFromTypes(step: Step, { module }: Body, event: Event): void {
    const callee = this.callees.of(module.filename, event);
    if (callee.kind === "std") step.effects |= effectsInStd(callee.path);
    if (event.kind === "value") return;
    if (callee.kind === "unknown") step.effects |= UNSURE;
    if (callee.kind === "compiled") step.calls.push(...(this.byEnd.get(`${callee.filename}:${callee.end}`) ?? []));
    if (callee.kind === "method") {
      const name = (isMember(event.subject!) && keyOf(event.subject)) || "";
      step.mightCall.push(...(this.byName.get(name) ?? []));
      const owners = event.args.length > 0 ? ["Channel", "Semaphore"] : ["Channel", "Semaphore", "Task"];
      if (owners.some((owner) => effectsInStd(`${owner}().${name}`))) step.effects |= UNSURE;
    }
    // Whoever is given a function may call it.
    for (const argument of event.args) {
      const value = this.analysis.values.of(argument, module);
      if (value?.kind === "function") step.mightCall.push(value.body);
    }
  }
}
