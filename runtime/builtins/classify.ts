// Importing this links the tables of built-ins into a program.
import { isObject } from "../base/values.js";
import { peek } from "../memory/describe.js";
import { isProxy } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { entryOf, isIO } from "../table/index.js";
import { parse } from "../table/notation.js";
import type { Behaviour } from "../tasks/callees.js";
import type { Callable } from "../tasks/frames.js";
import { behaviourFor } from "./behaviours.js";
import { watchBoundary } from "./boundary.js";
import { waitable } from "./callbacks.js";
import { defineBehaviour } from "./calls.js";
import { iteratorMethod } from "./iterators.js";
import { builtin, PURE } from "./kinds.js";
import { keepingLastMatch } from "./last-match.js";
import { nameOf, wrapsIO } from "./names.js";
import { io, library, REQUIRE } from "./opaque.js";
import { withOriginals } from "./originals.js";
import { isForeignProxy, isNative } from "./platform.js";
import { SETTLE } from "./promises.js";
import { standardStream, streamWrite } from "./streams.js";
import { walkOf } from "./walks.js";

watchBoundary();

/** Classes of Node's that no module exports, and that do I/O. */
const HANDLES = /^(FileHandle|Timeout|Immediate|\w+Watcher|\w*Http2\w+)$/;

function tagOf(self: unknown, key: PropertyKey): string {
  const value = isObject(self) && !isProxy(self) ? peek(self, key) : undefined;
  return typeof value === "string" ? value : isObject(value) ? tagOf(value, "name") : "";
}

/** For a function that neither the engine nor the host exports. What a native one does is not known, so it is I/O. */
function unnamed(fn: Callable, self: unknown): Behaviour {
  const name = tagOf(fn, "name");
  const tag = tagOf(self, Symbol.toStringTag);
  if (name === "next" && /^(URLSearchParams|Headers|FormData|Segmenter String) ?Iterator$/.test(tag)) {
    return iteratorMethod(name, false);
  }
  if (!isNative(fn) || name.startsWith("bound ")) {
    if (HANDLES.test(tagOf(self, "constructor")) || wrapsIO(fn)) return io(fn);
    if (name === "require" && isObject(peek(fn, "cache")) && peek(fn, "resolve")) return REQUIRE;
    const plain = library(fn);
    if (name !== "next") return plain;
    // A loop may have recorded this iterator's results.
    const taped = iteratorMethod(name, true);
    return {
      ...plain,
      call: (fn, self, ...rest) => (walkOf(self) ? taped : plain).call(fn, self, ...rest),
    };
  }
  if (name.startsWith("get ") || /^(containing|\[Symbol.iterator\])$/.test(name)) return builtin(parse("#", ""));
  if (name === "next" || name === "return") return builtin(parse("#", "changes:t final"));
  if (name !== "") return io(fn);
  // The engine's nameless functions settle a promise, or are the `format` or `compare` of an object of Intl.
  return tag.startsWith("Intl") || fn.length === 2 ? PURE : fn.length === 1 ? SETTLE : io(fn);
}

/** A function that has a name and no entry is opaque. */
function named(name: string, fn: Callable): Behaviour {
  const entry = entryOf(name);
  return entry ? behaviourFor(entry, fn) : isIO(name) ? io(fn) : library(fn);
}

/** The host's methods are found through their receivers, so one that was met alone gets a second look once it has one. */
function provisional(behaviour: Behaviour): Behaviour {
  return {
    ...behaviour,
    call(fn, self, args, via, site) {
      if (!isObject(self) || isProxy(self) || isForeignProxy(self)) return behaviour.call(fn, self, args, via, site);
      const better = classify(fn, self);
      defineBehaviour(fn, better);
      return better.call(fn, self, args, via, site);
    },
  };
}

function search(fn: Callable, self: unknown): Behaviour {
  // The traps of a proxy have their own barriers, if compiled code made it.
  if (isProxy(fn)) return { call: (_, self, args) => Reflect.apply(fn, self, args) };
  if (isForeignProxy(fn)) return library(fn);
  if (isProxy(self) || isForeignProxy(self)) self = undefined;
  const name = nameOf(fn, self);
  const behaviour = name ? named(name, fn) : unnamed(fn, self);
  if (!name && behaviour.beyond && !isObject(self)) return provisional(behaviour);
  const isOwnWrite = isObject(self) && peek(self, "write") === fn && standardStream(self);
  if (isOwnWrite || (name?.endsWith("#write") && behaviour.beyond)) return streamWrite(behaviour);
  // A step must go through `call`, where the task can be switched out.
  return r.stepped && behaviour.step ? { ...behaviour, direct: undefined } : behaviour;
}

/** How to call a function that is not compiled code. It is asked once for each function. */
export function classify(fn: Callable, self: unknown): Behaviour {
  return withOriginals(() => keepingLastMatch(() => waitable(search(fn, self))));
}
