// What is known of code that the analyses cannot read: the engine, the host, `ame-lang/std` and uncompiled libraries.
import { argumentAt, ARGUMENTS, entryOf, isIO, memberOf, type Entry } from "../../../runtime/table/index.js";
import { membersOf, owners } from "../../../runtime/table/index.js";
import { globalNames, methodsNamed, nameAt } from "../../../runtime/table/paths.js";

/** A value from such code. `source` is empty for a global. A path reads like `Channel().take`. */
export interface Outside {
  kind: "outside";
  source: string;
  path: string;
  /** It starts a timer that is unreferenced at once, which a rollback clears. */
  unreferenced?: boolean;
}

export const STD = "ame-lang/std";
const THREADS = "ame-lang/threads";
export const TASK: Outside = { kind: "outside", source: STD, path: "Task()" };

/** `unknown` may wait, `none` does nothing that matters here. */
export type Conduct = "yield" | "block" | "io" | "uncompiled" | "unknown" | "none";

/** The globals whose meaning is known. One that makes code, or objects that run code, is left out. */
export const GLOBALS = new Set(
  [...globalNames(), "Infinity", "NaN", "require", "undefined"].filter((name) => !/^(eval|Function|Proxy)$/.test(name)),
);

const STD_CONDUCTS: Record<string, Conduct> = Object.fromEntries(
  Object.entries({
    yield: "sleep changed race scope withTimeout Task().join",
    block: "Channel().put Channel().take Semaphore().acquire Semaphore().use",
    none: `Channel Semaphore afterCommit currentTask listTasks pure region run timer watch Channel().close
      Semaphore().release Task().cancel Task().then Task().unref Task().signal.throwIfAborted`,
  }).flatMap(([conduct, paths]) => paths.split(/\s+/).map((path) => [path, conduct as Conduct])),
);
const STD_CALLS_BACK = /^(watch|Semaphore\(\)\.use)$/;

/** Whether a method of this name, on an object of the standard library, may wait. */
export function waitsInStd(method: string): boolean {
  return ["Channel", "Semaphore"].some((owner) => STD_CONDUCTS[`${owner}().${method}`] === "block");
}

/** Node's modules may be named without their prefix, which the table tells from a package. */
function isBuiltIn(source: string): boolean {
  const name = `node:${source}`;
  return source === "" || source.startsWith("node:") || isIO(name) || membersOf(`${name.split("/")[0]}.`).size > 0;
}

function tableName({ source, path }: Outside): string | undefined {
  return isBuiltIn(source) ? nameAt(source, path.replace("().", "#")) : undefined;
}

export function entryFor(value: Outside): Entry | undefined {
  const name = tableName(value);
  return name === undefined ? undefined : entryOf(name);
}

/** A method of something that the table does not describe, such as `process.argv.slice`, is known by its name alone. */
function isMethodOfData({ path }: Outside): boolean {
  const isMember = /^literal\.|\(\)\.|\w\.\w+\.|^(argv|env|EOL|sep)\./.test(path) && !/\bpromises\./.test(path);
  return isMember && methodsNamed(memberOf(path)).length > 0;
}

export function conductOf(value: Outside): Conduct {
  const { source, path } = value;
  if (source === STD) return Object.hasOwn(STD_CONDUCTS, path) ? STD_CONDUCTS[path] : "unknown";
  if (source === THREADS) return "none";
  if (source.startsWith("ame-lang")) return "unknown";
  const name = tableName(value);
  if (name === undefined) return "uncompiled";
  // Clearing such a timer waits for the commit, and only the run can tell it from another.
  if (value.unreferenced || entryOf(name)?.by === "clear") return "none";
  if (entryOf(name) === undefined && (name === "require" || isMethodOfData(value))) return "none";
  return isIO(name) ? "io" : entryOf(name) ? "none" : "uncompiled";
}

let callingBack: Set<string> | undefined;

/** Whether some built-in of this name calls an argument before it returns. */
export function mayCallBack(member: string): boolean {
  callingBack ??= new Set(
    owners().flatMap((owner) => [...membersOf(owner).keys()].filter((it) => entryOf(owner + it)!.calls & ARGUMENTS)),
  );
  return callingBack.has(member);
}

/** The arguments that it certainly calls before it returns, if they are functions. */
export function calledBack<Argument>(value: Outside, args: Argument[]): Argument[] {
  if (value.source === STD) return STD_CALLS_BACK.test(value.path) ? args.slice(0, 1) : [];
  const calls = entryFor(value)?.calls ?? 0;
  return args.filter((_, index) => calls & argumentAt(index));
}

/** What a call or `new` gives, where that is certain. */
export function resultOf(callee: Outside, isNew: boolean): Outside | undefined {
  const { source, path } = callee;
  if (source === THREADS && /^(sharedArray|sharedArray\(\)\.fill|struct)$/.test(path))
    return { ...callee, path: `${path.split("(")[0]}()` };
  if (source === STD && (path === "run" || path === "currentTask")) return TASK;
  if (source === "" && /^(Array\.(from|of)|Object\.(keys|values|entries)|Array\(\)\.(map|filter|slice))$/.test(path))
    return { ...callee, path: "Array()" };
  const constructs = isNew && /^\w+$/.test(path) && path !== "Object" && (source === "" || source === STD);
  return constructs ? { ...callee, path: `${path}()` } : undefined;
}
