// Checks the table of built-ins against the running engine, by calling each function that it lists on samples. Nothing
// that does I/O or prints is ever called.
import { host } from "../../../dist/runtime/base/host.js";
import { call, construct, defineBehaviour } from "../../../dist/runtime/builtins/calls.js";
import { seededRandom } from "../../../dist/runtime/stepped/schedulers.js";
import { argumentAt, RECEIVER } from "../../../dist/runtime/table/index.js";
import { undo, waitOn } from "./driver.ame";
import { functionsOfEngine } from "./functions.js";
import { graphOf, isObject, show, stateOf } from "./observe.js";
import { COMMON, OTHERS } from "./samples.js";

function exists(sample) {
  try {
    return (sample.make(), true);
  } catch {
    return false;
  }
}

const SAMPLES = Object.fromEntries(Object.entries({ ...COMMON, ...OTHERS }).filter(([, sample]) => exists(sample)));
const NAMES = Object.keys(SAMPLES);
/** The class that each sample's methods come from. */
const INSTANCES = NAMES.map((name) => [name, Object(SAMPLES[name].make())]);

let sites = 0;
let warned = false;
host.warn = () => (warned = true);
const turn = () => new Promise((resolve) => host.later(resolve));

/** One call. The first operand is the receiver, or null for the function's own holder. */
class Trial {
  constructor(subject, names, isNew) {
    Object.assign(this, { subject, names, isNew });
  }

  make() {
    return this.names.map((name) => (name === null ? this.subject.holder : SAMPLES[name].make()));
  }

  /** Calls as compiled code does. Each call has a site of its own, since a site is warned of only once. */
  run([self, ...args]) {
    const site = `trial:${sites++}:1`;
    const result = this.isNew ? construct(this.subject.fn, args, site) : call(this.subject.fn, self, args, 0, site);
    if (result instanceof Promise) result.catch(() => {});
    return result;
  }

  outcome(operands) {
    try {
      return { result: this.run(operands) };
    } catch (error) {
      return { thrown: error?.name };
    }
  }

  /** The call as a function that compiled code may call with nothing added. */
  action(operands, before = () => {}) {
    const action = () => (before(), this.run(operands));
    defineBehaviour(action, { call: action });
    return action;
  }

  states(operands) {
    return operands.map((it, at) => (this.names[at] === null ? "" : stateOf(SAMPLES[this.names[at]], it)));
  }

  toString() {
    const [self, ...args] = this.names;
    return `${this.isNew ? "new " : ""}${this.subject.name}(${self ? `this ${self}; ` : ""}${args.join(", ")})`;
  }
}

const fresh = new Map();
function freshState(name) {
  if (name !== null && !fresh.has(name)) fresh.set(name, stateOf(SAMPLES[name], SAMPLES[name].make()));
  return fresh.get(name) ?? "";
}

const changedIn = (trial, operands) =>
  trial.states(operands).flatMap((state, at) => (state === freshState(trial.names[at]) ? [] : at));

/** The entry has to own up to all that the call changes, and be right about its result. */
function checkEntry(trial, report) {
  const { entry } = trial.subject;
  const operands = trial.make();
  const { result, thrown } = trial.outcome(operands);
  const may = entry.changes | entry.consumes;
  // A transfer takes a buffer out of the options.
  for (const at of entry.reflects || entry.by === "clone" ? [] : changedIn(trial, operands)) {
    if ((may & (at === 0 ? RECEIVER : argumentAt(at - 1))) === 0) report(`changes operand ${at}, unlike its entry`);
  }
  if (thrown || trial.isNew) return;
  if (entry.returns === "primitive" && isObject(result)) report("gives an object, unlike its entry");
  if (entry.returns === "receiver" && isObject(operands[0]) && result !== operands[0]) report("gives no receiver");
  if (/fresh|tree/.test(entry.returns) && isObject(result) && !entry.calls) {
    const old = operands.slice(trial.names[0] === null ? 1 : 0).reduce((all, it) => graphOf(it, all), new Map());
    if ([...graphOf(result).keys()].some((it) => old.has(it))) report("gives an old object, unlike its entry");
  }
}

/** Nothing survives an undo, unless the runtime refuses or warns. False if it does. */
function checkUndo(trial, report, counts) {
  const operands = trial.make();
  warned = false;
  const isUndone = undo(trial.action(operands)) && !warned;
  counts[isUndone ? "undone" : "refused"]++;
  if (!isUndone) return false;
  for (const at of changedIn(trial, operands)) report(`leaves operand ${at} changed after an undo`);
  return true;
}

/** What the call gives, and does to the other operands, after a change to one. That one's own objects are not looked into. */
function effectAfter(trial, at, change) {
  const operands = trial.make();
  const known = graphOf(SAMPLES[trial.names[at]].holds?.(operands[at]), graphOf(operands[at]));
  change?.(operands[at]);
  const outcome = trial.outcome(operands);
  return show([outcome, operands.filter((_, other) => other !== at && trial.names[other] !== null)], known, 6);
}

/** Their results hold stale memory, the time or the stack, or show an operand as it is later. */
const UNSTEADY =
  /allocUnsafe|SlowBuffer|^(Buffer|Date|File|Proxy.*)$|getCallSites|setPrototypeOf|\.(create|deprecate)$/;

/** Starts a waiter for each change to an operand that makes a difference to the call. */
function startWaiters(trial, report) {
  if (trial.subject.entry.varies || UNSTEADY.test(trial.subject.name)) return [];
  return trial.names.flatMap((name, at) => {
    const changes = SAMPLES[name]?.changes ?? [];
    const usual = changes.length > 0 && effectAfter(trial, at);
    return changes.flatMap((change, index) => {
      if (effectAfter(trial, at, change) === usual) return [];
      const operands = trial.make();
      const waiter = { runs: 0, change: () => change(operands[at]) };
      waiter.task = waitOn(trial.action(operands, () => waiter.runs++));
      // A result that shows an event's time differs whatever is changed.
      const isSteady = () => effectAfter(trial, at) === usual;
      waiter.report = () => isSteady() && report(`does not wake for change ${index} of operand ${at}`);
      return waiter;
    });
  });
}

/** No read is missed. */
async function checkWaiters(waiters, counts) {
  const settle = async () => {
    for (let runs, sum = -1; runs !== sum; sum = waiters.reduce((all, it) => all + it.runs, 0)) {
      runs = sum;
      await turn();
      await turn();
    }
  };
  await settle();
  // The others were refused.
  const blocked = waiters.filter(({ task }) => !task.done);
  for (const waiter of blocked) {
    waiter.runs = 0;
    waiter.change();
  }
  await settle();
  for (const waiter of blocked) if (waiter.runs === 0) waiter.report();
  for (const { task } of blocked) task.cancel();
  counts.woken += blocked.length;
}

function receiversOf({ fn, name, holder }) {
  if (!name.includes("#")) return [null];
  const key = Reflect.ownKeys(Object(holder)).find((it) => Object.getOwnPropertyDescriptor(holder, it).value === fn);
  const own = INSTANCES.filter(([, it]) => it[key] === fn || it[fn.name] === fn).map(([sample]) => sample);
  return own.length > 4 ? own.filter((sample) => sample in COMMON).slice(0, 6) : own;
}

/** Every common sample as the first argument, and then `fuzz` calls with random operands. */
function* trialsOf(subject, fuzz, random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const receivers = receiversOf(subject);
  const isClass = /(^|\.)[A-Z]\w+$/.test(subject.name) && !!subject.fn.prototype;
  for (const self of receivers) {
    yield new Trial(subject, [self], false);
    for (const name of isClass || subject.name in SWEPT ? NAMES : Object.keys(COMMON)) {
      for (const more of SWEPT[subject.name] ?? [[]]) yield new Trial(subject, [self, name, ...more], isClass);
    }
  }
  const isGeneric = /^(Array|Object|String)#/.test(subject.name);
  // Node 26 aborts when these get further arguments of the wrong type.
  const most = /^Buffer#(includes|\w*ndexOf)$/.test(subject.name) ? 1 : 3;
  for (let count = 0; count < fuzz && receivers.length > 0; count++) {
    const self = receivers[0] === null ? null : pick(isGeneric && random() < 0.3 ? NAMES : receivers);
    const args = Array.from({ length: 1 + Math.floor(random() * most) }, () =>
      pick(random() < 0.6 ? Object.keys(COMMON) : NAMES),
    );
    yield new Trial(subject, [self, ...args], isClass && random() < 0.8);
  }
}

/** Functions that meet every sample, with further arguments that chance would seldom find. */
const SWEPT = {
  "Array.from": [[], ["callback"]],
  "Buffer#copy": [[], ["one"], ["one", "one"]],
  "Buffer.from": [[]],
  "JSON.stringify": [[], ["callback"], ["strings"]],
  "Object.defineProperty": [["text", "descriptor"]],
  "Object.fromEntries": [[]],
  "TextDecoder#decode": [[], ["options"]],
  "EventTarget#addEventListener": [["listener"], ["listener", "options"]],
  "node:util.inspect": [[]],
  structuredClone: [[], ["transfer"]],
};

export async function check({ seed, fuzz, only = "" }) {
  const subjects = functionsOfEngine(SAMPLES);
  const counts = { functions: 0, undone: 0, refused: 0, woken: 0 };
  const failures = new Map();
  const random = seededRandom(seed);
  const waiters = [];
  for (const subject of subjects) {
    if (!subject.entry || subject.entry.io || subject.entry.output || !new RegExp(only).test(subject.name)) continue;
    counts.functions++;
    for (const trial of trialsOf(subject, fuzz, random)) {
      // The first of each kind is enough.
      const report = (what) =>
        failures.has(subject.name + what) || failures.set(subject.name + what, `${trial} ${what}`);
      checkEntry(trial, report);
      if (checkUndo(trial, report, counts)) waiters.push(...startWaiters(trial, report));
    }
    if (waiters.length > 200) await checkWaiters(waiters.splice(0), counts);
  }
  await checkWaiters(waiters, counts);
  const unlisted = subjects.filter((it) => it.isLanguage && !it.entry).map((it) => it.name);
  return { ...counts, unlisted, failures: [...failures.values()] };
}
