// Host objects whose state no property shows. Each is one location, undone where its state can be saved.
import { isObject } from "../base/values.js";
import { isNew } from "../memory/births.js";
import { peek } from "../memory/describe.js";
import { change, inFragment, touch } from "../memory/log.js";
import { readAll } from "../memory/reads.js";
import { ALL, type Slot } from "../memory/transaction.js";
import { prepare } from "../memory/writes.js";
import { ownerOf, type Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { irrevocable } from "../tasks/effects.js";
import { bytesOf } from "./bytes.js";
import { builtin, guarded } from "./kinds.js";
import { unrestorable } from "./objects.js";
import { changeUrl, isUrl, wholes } from "./urls.js";
import { isBuffer } from "./views.js";

type Pairs = [string, string][];

/** Calls a class's own method, whatever a subclass makes of it. */
const own = <T>(type: { prototype: object }, method: string, target: object, ...args: unknown[]): T =>
  Reflect.apply(Reflect.get(type.prototype, method) as () => T, target, args) as T;

const parametersIn = (list: object): Pairs => [...own<Pairs>(URLSearchParams, "entries", list)];

const PARAMETERS: Slot = {
  swap(list: object, _: unknown, state: Pairs) {
    const current = parametersIn(list);
    for (const name of new Set(current.map(([name]) => name))) own(URLSearchParams, "delete", list, name);
    for (const pair of state) own(URLSearchParams, "append", list, ...pair);
    return current;
  },
  whole: true,
  structural: false,
};

/** Each change costs a copy, so a longer list can only be changed for good. */
const COPIED = 1024;

function valuesOf(headers: object, name: string): string[] {
  if (name.toLowerCase() === "set-cookie") return own(Headers, "getSetCookie", headers);
  return own(Headers, "has", headers, name) ? [own(Headers, "get", headers, name)] : [];
}

const HEADER: Slot = {
  swap(headers: object, _: unknown, [name, values]: [string, string[]]) {
    const current = valuesOf(headers, name);
    // The change may itself have been refused, by headers that are immutable.
    if (JSON.stringify(current) === JSON.stringify(values)) return [name, current];
    if (values.length === 1) own(Headers, "set", headers, name, values[0]);
    else own(Headers, "delete", headers, name);
    if (values.length > 1) for (const value of values) own(Headers, "append", headers, name, value);
    return [name, current];
  },
  whole: false,
  structural: false,
};

/** Logs a change, if it can be undone. */
function logged(owner: string, target: object, [name]: unknown[]): boolean {
  if (owner === "Headers#" && typeof name === "string") {
    let values;
    try {
      values = valuesOf(target, name);
    } catch {
      // The call is about to fail in the same way.
      return true;
    }
    return (change(HEADER, target, ALL, [name, values]), true);
  }
  // One that may belong to an unknown URL would not give that its spelling back.
  const pairs = owner === "URLSearchParams#" && wholes.get(target) === null ? parametersIn(target) : null;
  return pairs !== null && pairs.length <= COPIED && (change(PARAMETERS, target, ALL, pairs), true);
}

export function hiddenMutator(entry: Entry): Behaviour {
  const owner = ownerOf(entry.name);
  return guarded(entry, (target, args, site) => {
    if (!isObject(target)) return;
    const whole = wholes.get(readAll(target));
    if (isUrl(whole)) return changeUrl(whole);
    prepare(target, ALL);
    if (!inFragment() || isNew(target) || !logged(owner, target, args)) unrestorable(target, site);
    if (whole) touch(whole, ALL);
  });
}

/** `structuredClone`, which takes what it transfers away from its owner. */
export function transferring(entry: Entry): Behaviour {
  return guarded(entry, (_, [, options], site) => {
    if (!isObject(options) || !("transfer" in options)) return;
    const list = peek(options, "transfer");
    if (Array.isArray(list)) for (const it of list as unknown[]) void (isObject(it) && unrestorable(it, site));
    else irrevocable(site);
  });
}

/** The last bytes that each decoder has had of a stream that it is in. A character of UTF-8 has at most four. */
const tails = new WeakMap<object, number[]>();
const NO_BYTES: number[] = [];

const STREAM: Slot = {
  swap(decoder: object, _: unknown, tail: number[]) {
    const current = tails.get(decoder) ?? NO_BYTES;
    // After four bytes the stream is past its byte order mark, and what is pending starts within the last three.
    const start = tail.findIndex((byte, at) => at > 0 && byte >> 6 !== 2);
    const again = tail.length < 4 ? tail : [32, ...(start < 0 ? [] : tail.slice(start))];
    for (const args of [[], [Uint8Array.from(again), { stream: true }]]) {
      try {
        if (args.length === 0 || again.length > 0) own(TextDecoder, "decode", decoder, ...args);
      } catch {
        // A decoder that is `fatal` objects to a character that is cut short, and is then ready for a new stream.
      }
    }
    tails.set(decoder, tail);
    return current;
  },
  whole: true,
  structural: false,
};

function lastBytes(input: unknown): Iterable<number> {
  if (ArrayBuffer.isView(input)) return bytesOf(input, -4);
  return isBuffer(input) ? new Uint8Array(input as ArrayBuffer).subarray(-4) : [];
}

/** `decode` of a TextDecoder, which has a state only between the chunks of a stream. */
export function decoder(entry: Entry): Behaviour {
  const native = builtin(entry);
  return {
    step: true,
    call(fn, self, args, via, site) {
      if (!(self instanceof TextDecoder)) return native.call(fn, self, args, via, site);
      const streams = isObject(args[1]) && "stream" in args[1] && peek(args[1], "stream") !== false;
      const tail = tails.get(readAll(self)) ?? NO_BYTES;
      if (!streams && tail.length === 0) return native.call(fn, self, args, via, site);
      prepare(self, ALL);
      if (self.encoding === "utf-8") change(STREAM, self, ALL, tail);
      // The others have one byte for each character.
      else if (/utf|gb|big5|euc|jis|2022/.test(self.encoding)) unrestorable(self, site);
      tails.delete(self);
      const text = native.call(fn, self, args, via, site);
      if (streams && (args[1] as TextDecodeOptions).stream) tails.set(self, [...tail, ...lastBytes(args[0])].slice(-4));
      return text;
    },
  };
}
