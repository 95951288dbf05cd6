// Finds, in a lowered body, which locals each suspension point has to save, and names the temporaries.
import { VISITOR_KEYS } from "@babel/types";
import type * as t from "@babel/types";
import type { Variable } from "../analyze/variables/model.js";
import type * as b from "./build.js";

/** A statement that stands for a suspension point until the body is made resumable. */
export interface Point {
  type: "Point";
  loc?: t.SourceLocation | null;
  /** The call that may suspend, or for a generator's own `yield`, its operand. */
  operation: b.Expr;
  result: t.Identifier;
  callee?: b.Expr;
  /** A `yield` may reuse the frame that it was resumed from, and a block needs none. */
  kind?: "yield" | "block";
  produces?: "value" | "delegated";
  /** Set by `measure`. */
  position?: number;
}

interface Loop {
  start: number;
  end: number;
}

/** A variable of the frame, or a temporary. It is live from its first mention to its last, and round any loop between. */
export class Local {
  readonly node: t.Identifier;
  first = -1;
  last = -1;
  loop: Loop | null = null;

  constructor(
    name: string,
    readonly temporary: boolean,
    /** It can be read before any statement sets it. */
    readonly fromStart: boolean,
    readonly variable?: Variable,
  ) {
    this.node = { type: "Identifier", name, local: this } as t.Identifier;
  }

  /** A node of its own, for source maps. */
  mention(source: t.Node): t.Identifier {
    return { type: "Identifier", name: this.node.name, loc: source.loc, local: this } as t.Identifier;
  }

  isLiveAt(position: number): boolean {
    return this.first < position && position < this.last;
  }
}

export function localOf(node: t.Node): Local | undefined {
  return (node as { local?: Local }).local;
}

/** Marks a nested function, or a class member, with the locals that making it captures. */
export function capturing<Node extends t.Node>(node: Node, locals: Local[]): Node {
  (node as { captures?: Local[] }).captures = locals;
  return node;
}

interface Lifetimes {
  /** The names to declare. */
  declared: t.Identifier[];
  /** For each slot of the frame, the locals that take turns in it. */
  slots: Local[][];
}

function measure(body: b.Stmt[]): { locals: Local[]; pointsUpTo: number[] } {
  const locals: Local[] = [];
  const loops: Loop[] = [];
  const pointsUpTo = [0];

  function mention(local: Local): void {
    const position = pointsUpTo.length - 1;
    if (local.first < 0) {
      local.first = local.fromStart ? 0 : position;
      locals.push(local);
    }
    local.last = position;
    for (const loop of loops) if (loop.start > local.first) return void (local.loop = loop);
  }

  function visit(node: t.Node | Point | null | undefined): void {
    if (!node) return;
    const { type } = node;
    if (type === "Identifier") return localOf(node) && mention(localOf(node)!);
    const { captures } = node as { captures?: Local[] };
    if (captures) {
      captures.forEach(mention);
      return visit((node as t.ObjectMethod).key);
    }
    if (type === "Point") {
      node.position = pointsUpTo.push(pointsUpTo[pointsUpTo.length - 1] + 1) - 1;
      return [node.operation, node.result, node.callee].forEach(visit);
    }
    if (type.endsWith("Statement")) pointsUpTo.push(pointsUpTo[pointsUpTo.length - 1]);
    const isLoop = type === "ForStatement" || type === "ForInStatement" || type.endsWith("WhileStatement");
    if (isLoop) loops.push({ start: pointsUpTo.length - 1, end: 0 });
    for (const key of VISITOR_KEYS[type]) {
      const child = (node as unknown as Record<string, t.Node | t.Node[] | null>)[key];
      if (Array.isArray(child)) for (const item of child) visit(item);
      else visit(child);
    }
    if (isLoop) loops.pop()!.end = pointsUpTo.push(pointsUpTo[pointsUpTo.length - 1]) - 1;
  }

  body.forEach(visit);
  for (const local of locals) local.last = Math.max(local.last, local.loop?.end ?? 0);
  return { locals, pointsUpTo };
}

/** Packs locals, given in the order in which they start, into as few groups as their lifetimes allow. */
function pack(locals: Local[]): Local[][] {
  const groups: Local[][] = [];
  const free: Local[][] = [];
  const groupOf = new Map<Local, Local[]>();
  const ending = [...locals].sort((a, b) => b.last - a.last);
  for (const local of locals) {
    while (ending[ending.length - 1].last < local.first) free.push(groupOf.get(ending.pop()!)!);
    const group = free.pop() ?? groups[groups.push([]) - 1];
    group.push(local);
    groupOf.set(local, group);
  }
  return groups;
}

export function allocate(body: b.Stmt[], prefix: string): Lifetimes {
  const { locals, pointsUpTo } = measure(body);
  const isSaved = ({ first, last }: Local): boolean => last > first && pointsUpTo[last - 1] > pointsUpTo[first];
  const variables = locals.filter((it) => !it.temporary);
  const declared = variables.map((it) => it.node);
  const name = (groups: Local[][], letter: string): Local[][] => {
    groups.forEach((group, index) => {
      for (const { node } of group) node.name = `${prefix}${letter}${index}`;
      declared.push(group[0].node);
    });
    return groups;
  };
  const saved = name(pack(locals.filter((it) => it.temporary && isSaved(it))), "s");
  name(pack(locals.filter((it) => it.temporary && !isSaved(it))), "t");
  return { declared, slots: [...variables.filter(isSaved).map((it) => [it]), ...saved] };
}
