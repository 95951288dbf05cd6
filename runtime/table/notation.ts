// How the table is written, and what an entry says.

/**
 * Owners, then members, then what those do. Owners and members are lists with spaces between, and a name is an owner and
 * a member put together: `Array#push`, `Math.max`, `node:path.join`, `Map#@iterator`. The owner of a global is "".
 *
 * What they do is a list of the fields of `Entry`, as in "changes:t stores:* returns:receiver". An operand is `t` for the
 * receiver, a digit for an argument, `1+` for the arguments from that one on, or `*` for all arguments.
 */
export type Section = Record<string, Record<string, string>>;

/** A set of operands, with a bit for each. */
export type Operands = number;
export const RECEIVER: Operands = 1;
export const ARGUMENTS: Operands = -2;
export const argumentAt = (index: number): Operands => 2 << Math.min(index, 29);

/** What a call gives. `new` on a class whose call gives a primitive gives something `fresh`. */
export type Result =
  | "primitive"
  | "receiver"
  | "first"
  /** Something that the receiver holds, or the first argument if it is no method. */
  | "element"
  /** What its callback gave, or an element, or an argument. */
  | "reduced"
  /** A new object that holds no object of the program's. */
  | "fresh"
  /** The same, with more new objects inside it. */
  | "tree"
  /** A new object that holds what it `stores`, and what is held by the operands that it `reads` or `consumes`. */
  | "copy"
  /** The same, and what its callback gave. */
  | "mapped"
  /** The same, with arrays among all those opened. */
  | "flattened"
  /** A new iterator over the receiver. */
  | "iterator"
  /** Bytes, which may be those of its receiver or its first argument. */
  | "view"
  | "promise"
  /** Anything that the host has, or that an operand leads to. */
  | "unknown";

export interface Entry {
  readonly name: string;
  /** It looks at their own properties, elements or hidden state. So it does at a receiver that is not said otherwise. */
  readonly reads: Operands;
  /** It looks only at which keys they have. */
  readonly keys: Operands;
  /** It turns them into primitives, which calls their methods and reads arrays within arrays. */
  readonly converts: Operands;
  /** It may read and convert all that they lead to. So it may with each argument that is not said otherwise. */
  readonly deep: Operands;
  /** It at most compares them, or hands them to its callback. */
  readonly ignores: Operands;
  /** It changes them, and so also reads them. */
  readonly changes: Operands;
  /** It keeps them, in what it changes or else in its result. */
  readonly stores: Operands;
  /** It iterates over them. */
  readonly consumes: Operands;
  /** It calls them before it returns, with the other operands or what those hold. */
  readonly calls: Operands;
  /** It has them called later, from the event loop. */
  readonly later: Operands;
  readonly returns: Result;
  /** The elements of what it consumes, or else of its result, are pairs of key and value. */
  readonly pairs: boolean;
  /** It converts or opens what its callback gives. */
  readonly results: boolean;
  /** It is a step, before which other tasks may run, though it only converts its operands. */
  readonly step: boolean;
  /** It moves elements to other indices. */
  readonly moves: boolean;
  /** What it changes cannot be put back. */
  readonly final: boolean;
  /** It does I/O. */
  readonly io: boolean;
  /** It does I/O if it is given a function, which it then calls later. */
  readonly async: boolean;
  /** It prints, which can be held until a commit. */
  readonly output: boolean;
  /** Its result differs from run to run. With `clock`, the explorer has a stand-in for it. */
  readonly varies: boolean;
  readonly clock: boolean;
  /** The other fields do not tell all: it may call, read or change whatever its operands lead to. */
  readonly reflects: boolean;
  /** The routine by which the runtime calls it, where the other fields are not enough for that. */
  readonly by: string;
}

const ROLES = ["reads", "keys", "converts", "deep", "ignores", "changes", "stores", "consumes", "calls", "later"];
const FLAGS = ["pairs", "results", "step", "moves", "final", "io", "async", "output", "varies", "clock", "reflects"];

function operands(text = ""): Operands {
  let set = 0;
  for (const sign of text.match(/\d\+|./g) ?? []) {
    set |= sign === "t" ? RECEIVER : sign === "*" ? ARGUMENTS : (sign[1] ? -1 : 1) * argumentAt(+sign[0]);
  }
  return set;
}

export function parse(name: string, text: string): Entry {
  const said = Object.create(null) as Record<string, string | undefined>;
  for (const word of text.split(" ")) said[word.split(":")[0]] = word.split(":")[1] ?? "";
  const entry: Record<string, unknown> = { name, returns: said.returns ?? "primitive", by: said.by ?? "" };
  let named = 0;
  for (const role of ROLES) named |= entry[role] = operands(said[role]);
  for (const flag of FLAGS) entry[flag] = flag in said;
  (entry.deep as number) |= ARGUMENTS & ~named;
  if (name.includes("#")) (entry.reads as number) |= RECEIVER & ~named;
  return entry as unknown as Entry;
}

/** Each of the first words before each of the second. */
export function cross(starts: string, ends: string): string {
  return starts.replace(/\S+/g, (start) => ends.replace(/\S+/g, (end) => start + end));
}
