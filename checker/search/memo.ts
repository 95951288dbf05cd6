// Remembers the moves from flat states. A move depends only on its task's own state and on the values that it reads, so
// each state of a task has a tree that asks for those values in turn, with what the move did at its leaves. Most moves
// are then made, or found to block, without running any code.
import { Field, VALUE, type Indexable } from "../../runtime/memory/slots.js";
import { ALL, ENTRY, KEYS, type Slot } from "../../runtime/memory/transaction.js";
import { Cell, ModuleVariable } from "../../runtime/memory/variables.js";
import { DONE, Task } from "../../runtime/tasks/task.js";
import type { Actor } from "./actor.js";
import { add, subtract, type Change, type Flat, type Founder, type Local } from "./flat.js";
import type { Entry, Undo } from "./journal.js";
import type { Run } from "./run.js";
import type { Trace } from "./trace.js";

/** A move that looks at more locations than this is not remembered, and nor is any once the trees are this large. */
const MAX_READS = 256;
const MAX_NODES = 1_000_000;
const ABSENT = Symbol("absent");
const NEGATIVE_ZERO = Symbol("-0");
const [VARIABLE, PROPERTY, FIELD, WHOLE, TASK] = Array(5).keys();

export type Node = Question | Leaf;

class Question {
  /** Most have no more than two answers. */
  first: unknown = NaN;
  firstNode: Node | undefined = undefined;
  second: unknown = NaN;
  secondNode: Node | undefined = undefined;
  others: Map<unknown, Node> | null = null;

  constructor(
    readonly kind: number,
    readonly target: object,
    readonly key: unknown,
  ) {}

  ask(): unknown {
    const { kind, target, key } = this;
    if (kind === WHOLE) return (target as Founder).sum;
    if (kind === TASK) return (target as Actor).task!.flags & DONE && (target as Actor).local;
    let value: unknown;
    if (kind === VARIABLE) value = (target as Cell).v;
    else if (kind === FIELD) value = (key as Field).get(target);
    else value = Object.hasOwn(target, key as string) ? (target as Indexable)[key as string] : ABSENT;
    return value === 0 && 1 / value < 0 ? NEGATIVE_ZERO : value;
  }

  get(answer: unknown): Node | undefined {
    if (answer === this.first) return this.firstNode;
    return answer === this.second ? this.secondNode : this.others?.get(answer);
  }

  set(answer: unknown, node: Node): void {
    if (this.firstNode === undefined && answer === answer) [this.first, this.firstNode] = [answer, node];
    else if (this.secondNode === undefined && answer === answer) [this.second, this.secondNode] = [answer, node];
    else (this.others ??= new Map()).set(answer, node);
  }
}

/** What a move did. It is also what undoes it. */
export class Leaf implements Undo {
  constructor(
    private readonly flat: Flat,
    readonly actor: Actor,
    readonly trace: Trace,
    /** Null if it blocked. */
    readonly change: Change | null,
    readonly progresses: boolean,
    private readonly from: Local,
    private readonly to: Local,
    /** A slot, target, key, old value and new value for each write. */
    private readonly writes: [Slot, never, never, never, never][],
  ) {}

  make(run: Run): void {
    const { actor, flat, change, to } = this;
    for (const write of this.writes) write[0].swap(write[1], write[2], write[4]);
    for (const sum of change!.sums) sum[0].sum = add(sum[0].sum, sum[1]);
    flat.key = add(flat.key, change!.delta);
    (actor.local = to).saved.restore();
    if (actor.over) run.actors = run.actors.filter((other) => other !== actor);
    run.path.push(actor);
    run.moves.push(actor.identity.move);
    run.journal!.push(this);
  }

  undo(run: Run): void {
    const { actor, flat, change, from } = this;
    for (const write of this.writes) write[0].swap(write[1], write[2], write[3]);
    for (const sum of change!.sums) sum[0].sum = subtract(sum[0].sum, sum[1]);
    flat.key = subtract(flat.key, change!.delta);
    if (actor.over) run.actors = [...run.actors, actor].sort((a, b) => a.identity.id - b.identity.id);
    (actor.local = from).saved.restore();
  }
}

export class Memo {
  /** Pairs of target and key: the founders' locations that the move has read or written. */
  private used: unknown[] = [];
  private nodes = 0;

  constructor(private readonly flat: Flat) {}

  open(): void {
    if (this.used.length !== 0) this.used = [];
  }

  use(target: object, key: unknown): void {
    const { used } = this;
    if (used.length > MAX_READS * 2 || !this.flat.founders.has(target)) return;
    for (let at = 0; at < used.length; at += 2) if (used[at] === target && used[at + 1] === key) return;
    used.push(target, key);
  }

  /** What the actor's move would do in the run's state, if that is known. */
  recall(actor: Actor): Leaf | undefined {
    let node = actor.local!.moves;
    while (node instanceof Question) node = node.get(node.ask());
    const { hasParked, run } = this.flat;
    return node?.change && (hasParked || run.actors.length === 1) ? undefined : node;
  }

  /** Follows a real move, before the founders' sums have changed. `change` is null if it blocked. */
  learn(actor: Actor, from: Local, entry: Entry, change: Change | null): void {
    const { run } = this.flat;
    const { trace } = run.observer;
    if (trace === null || this.used.length > MAX_READS * 2 || this.nodes > MAX_NODES) return;
    // Unprotected code that is alone takes many steps in one move.
    if (entry.actors.length === 1 || run.choices.count !== 0 || entry.output !== run.output) return;
    if (change !== null && (entry.saved.length !== 1 || actor.draws !== from.saved.draws)) return;
    const writes = this.writesOf(entry);
    if (writes === null) return;
    const to = actor.local!;
    const peek = (at: number): void => {
      for (const write of writes) {
        write[at] = write[0] instanceof Field ? write[0].get(write[1]) : (write[1] as Indexable)[write[2] as string];
      }
    };
    peek(4);
    entry.swap(true);
    peek(3);
    const questions = this.questions(actor);
    const answers = questions?.map((question) => question.ask());
    entry.swap(false);
    const leaf = new Leaf(this.flat, actor, trace, change, run.model.progressed, from, to, writes as never);
    if (questions !== null) this.insert(from, questions, answers!, leaf);
  }

  /** Null unless each write only replaces a value. */
  private writesOf({ log }: Entry): [Slot, object, unknown, ...unknown[]][] | null {
    const writes: [Slot, object, unknown][] = [];
    for (let at = 0; at < log.length; at += ENTRY) {
      const [slot, target, key] = log.slice(at, at + 3) as [Slot, object, unknown];
      if (!this.flat.founders.has(target)) continue;
      if (!(slot instanceof Field || slot === VALUE) || (key === "length" && Array.isArray(target))) return null;
      if (!writes.some((write) => write[1] === target && write[2] === key)) writes.push([slot, target, key]);
    }
    return writes;
  }

  private questions(mover: Actor): Question[] | null {
    const { used, flat } = this;
    const questions: Question[] = [];
    for (let at = 0; at < used.length; at += 2) {
      const [target, key] = [used[at] as object, used[at + 1]];
      const isCollection = target instanceof Map || target instanceof Set;
      if (target instanceof Cell || target instanceof ModuleVariable)
        questions.push(new Question(VARIABLE, target, key));
      else if (target instanceof Task) {
        const actor = flat.run.actorOf.get(target);
        if (actor === mover) return null;
        if (actor?.local) questions.push(new Question(TASK, actor, key));
      } else if (key instanceof Field) {
        try {
          key.get(target);
        } catch {
          return null;
        }
        questions.push(new Question(FIELD, target, key));
      } else if (key === ALL || key === KEYS || isCollection || (typeof key !== "string" && typeof key !== "number")) {
        questions.push(new Question(WHOLE, flat.founders.get(target)!, key));
      } else {
        // An object with an accessor does not change in a flat state, and a getter tells of its own reads.
        const found = Reflect.getOwnPropertyDescriptor(target, key);
        if (found === undefined || "value" in found) questions.push(new Question(PROPERTY, target, key));
      }
    }
    return questions;
  }

  private insert(from: Local, questions: Question[], answers: unknown[], leaf: Leaf): void {
    let node = (from.moves ??= questions[0] ?? leaf);
    for (const [at, { kind, target, key }] of questions.entries()) {
      // The move depended on something that it did not report, so nothing is known of it after all.
      if (!(node instanceof Question) || node.kind !== kind || node.target !== target || node.key !== key) {
        this.nodes = Infinity;
        return void (from.moves = undefined);
      }
      let next: Node | undefined = node.get(answers[at]);
      if (next === undefined) {
        node.set(answers[at], (next = questions[at + 1] ?? leaf));
        this.nodes++;
      }
      node = next;
    }
  }
}
