// A write by uncompiled code wakes nobody, and nothing can see it happen. What a blocked task read last is compared with
// a copy now and then, so that the task is at least not left asleep in silence.
import { host } from "../base/host.js";
import type { Site } from "../base/values.js";
import { describeLocation } from "../memory/describe.js";
import { PARKED, type Waiting } from "../memory/waiter.js";
import { machine } from "../tasks/machine.js";
import type { Task } from "../tasks/task.js";
import { warnOnce } from "../tasks/warnings.js";
import { isForeignProxy } from "./platform.js";

export const STALE_ERRORS = {
  "uncompiled-write": [
    "The task blocked at @ read %, which uncompiled code has since changed. Such a write wakes nobody by itself.",
    "Compile the code that writes it with --include, or wait for a variable that a callback sets.",
  ],
};

/** The condition's reads come last. */
const COMPARED = 4;
const FIRST_DELAY = 50;
const LONGEST_DELAY = 5000;
const ACCESSOR = Symbol("accessor");

function valueAt(target: object, key: unknown): unknown {
  if (key === "size" && (target instanceof Map || target instanceof Set)) return target.size;
  const found = Reflect.getOwnPropertyDescriptor(target, key as string);
  return found?.get ? ACCESSOR : found?.value;
}

type Copy = [target: object, key: unknown, value: unknown];

function copiesOf({ reads, length }: Waiting): Copy[] {
  const copies: Copy[] = [];
  for (let at = Math.max(0, length - 2 * COMPARED); at < length; at += 2) {
    const [target, key] = [reads[at] as object, reads[at + 1]];
    // Only compiled code can write a variable.
    if (key === "v" || (typeof key !== "string" && typeof key !== "number") || isForeignProxy(target)) continue;
    if (valueAt(target, key) !== ACCESSOR) copies.push([target, key, valueAt(target, key)]);
  }
  return copies;
}

/** Copies made as tasks block also show a write in the same turn. A busy turn does without them. */
const early = new Map<Task, Copy[]>();
const EARLY_COPIES = 64;
let left = EARLY_COPIES;

export function copyEarly(task: Task): void {
  if (left === 0) return;
  if (--left === 0) early.clear();
  else early.set(task, copiesOf(task.waiting!));
}

export function endTurn(): void {
  early.clear();
  left = EARLY_COPIES;
}

export function compareLater(task: Task, site: Site): void {
  const { ticket } = task.waiting!;
  const copies = early.get(task) ?? copiesOf(task.waiting!);
  const compare = (delay: number): void => {
    if (task.waiting?.ticket !== ticket || (task.flags & PARKED) === 0) return;
    const stale = copies.find(([target, key, value]) => !Object.is(valueAt(target, key), value));
    if (!stale) return void host.setTimer(() => compare(Math.min(delay * 2, LONGEST_DELAY)), delay, copies);
    const [target, key] = stale;
    warnOnce("uncompiled-write", STALE_ERRORS["uncompiled-write"], [site], describeLocation(target, key) ?? "a method");
    machine.announce(target, key);
  };
  if (copies.length > 0) compare(FIRST_DELAY);
}
