// The one table of built-ins, by exact name, for the runtime and the compiler. A function that it does not list is opaque:
// I/O or a library, and never harmless.
import { HOST, IO_OWNERS } from "./host.js";
import { LANGUAGE } from "./language.js";
import { parse, type Entry } from "./notation.js";

export { argumentAt, ARGUMENTS, RECEIVER, type Entry, type Operands, type Result } from "./notation.js";

const words = (text: string): string[] => text.split(/\s+/);

let groups: Map<string, Record<string, string>[]> | undefined;
const members = new Map<string, Map<string, string>>();
let ioOwners: Set<string> | undefined;
const entries = new Map<string, Entry>();

function groupsByOwner(): NonNullable<typeof groups> {
  if (groups) return groups;
  groups = new Map();
  for (const section of [LANGUAGE, HOST]) {
    for (const owners of Object.keys(section)) {
      for (const owner of words(owners)) groups.set(owner, [...(groups.get(owner) ?? []), section[owners]]);
    }
  }
  return groups;
}

/** Such as "Array#", "Math." and "node:path.", and "" for the globals. */
export function owners(): string[] {
  return [...groupsByOwner().keys()];
}

/** The text of each member's entry. A later one overrides an earlier. */
export function membersOf(owner: string): ReadonlyMap<string, string> {
  let found = members.get(owner);
  if (found) return found;
  found = new Map();
  if (groupsByOwner().has(owner)) members.set(owner, found);
  for (const group of groupsByOwner().get(owner) ?? []) {
    for (const names of Object.keys(group)) for (const member of words(names)) found.set(member, group[names]);
  }
  return found;
}

export const memberOf = (name: string): string => /[^.#]*$/.exec(name)![0];
export const ownerOf = (name: string): string => name.slice(0, name.length - memberOf(name).length);

/** Undefined for a function that is opaque. */
export function entryOf(name: string): Entry | undefined {
  const text = entries.has(name) ? undefined : membersOf(ownerOf(name)).get(memberOf(name));
  if (text !== undefined) entries.set(name, parse(name, text));
  return entries.get(name);
}

/** Whether it is known to do I/O. An opaque function that is not known to may still do anything that a library may. */
export function isIO(name: string): boolean {
  return entryOf(name)?.io ?? (ioOwners ??= new Set(words(IO_OWNERS))).has(/^[^.#/]*/.exec(name)![0]);
}
