// What each built-in does, by name. The first rule that matches decides.
import { isObject } from "../base/values.js";
import { born } from "../memory/births.js";
import type { Behaviour } from "../tasks/callees.js";
import { callingUncompiled, irrevocable } from "../tasks/effects.js";
import { arrayMutator, POP, PUSH } from "./arrays.js";
import { atomicOperation, DATE_SETTER, matcher, viewMutator } from "./bytes.js";
import { defineBehaviour } from "./calls.js";
import { collection, LOOKUP, type CollectionName } from "./collections.js";
import { consoleMethod } from "./console.js";
import { FORWARDERS } from "./functions.js";
import { iteratorMaker, iteratorMethod, REQUEST } from "./iterators.js";
import { builtin, CALLBACK, CONSUMES, CONSUMES_SELF, CREATES, CREATES_DEEP, DEEP, PAIRS } from "./kinds.js";
import { READS_ARGUMENTS, READS_KEYS, READS_SELF, SECOND_CALLBACK, VIEWS } from "./kinds.js";
import { ASSIGN, BARRIERS, CREATE, isReadBarrier, PROXY, unrestorable, withBarrier } from "./objects.js";
import { PROMISE, promiseMaker, subscriber } from "./promises.js";

/** Code that runs as it is, once `announce` has dealt with the fragment. */
function opaque(beyond: "io" | "library", announce: typeof irrevocable): Behaviour {
  return {
    step: true,
    beyond,
    call: (fn, self, args, _, site) => (announce(site), Reflect.apply(fn, self, args)),
    construct(fn, args, site) {
      // Making an error changes nothing, whoever declared its class.
      if (fn.prototype instanceof Error) return born(Reflect.construct(fn, args));
      announce(site);
      return Reflect.construct(fn, args);
    },
  };
}

export const io = (): Behaviour => opaque("io", irrevocable);
export const library = (): Behaviour => opaque("library", callingUncompiled);

/** It changes its receiver, beyond repair. */
export function changesForGood(): Behaviour {
  return {
    step: true,
    call(fn, self, args, _, site) {
      if (isObject(self)) unrestorable(self, site);
      return Reflect.apply(fn, self, args);
    },
  };
}

/** The `format` of an object of Intl is made for it, has no name, and is often passed on alone. */
function formatter(): Behaviour {
  const reader = builtin(READS_ARGUMENTS);
  const know = (made: unknown): object => (defineBehaviour((made as Intl.NumberFormat).format, reader), made as object);
  return {
    call: (fn, self, args) => know(Reflect.apply(fn, self, args)),
    construct: (fn, args) => know(Reflect.construct(fn, args)),
  };
}

const unpredictable = (behaviour: Behaviour): Behaviour => ({ ...behaviour, beyond: "nondeterministic" });

/** A rule gives flags for `builtin`, or makes a behaviour from the groups of its pattern. */
type Rule = [RegExp, number | ((...groups: string[]) => Behaviour | undefined)];

function language(): Rule[] {
  const reads = READS_SELF | READS_ARGUMENTS;
  return [
    [/^Array#push/, () => PUSH],
    [/^Array#pop/, () => POP],
    [/^Array#((?:un)?shift|splice|sort|reverse|fill|copyWithin)$/, arrayMutator],
    [/^TypedArray#(set|sort|reverse|fill|copyWithin)$/, viewMutator],
    [/^(?:DataView|Uint8Array)#(set.+)/, (method) => viewMutator(method.startsWith("setFrom") ? "" : method)],
    [/^(?:Typed)?(Array|Map|Set)#(keys|values|entries)$/, iteratorMaker],
    [/^(Typed)?Array#(forEach|find(Last)?(Index)?|some|every|reduce(Right)?)$/, READS_SELF | CALLBACK],
    [/^(Typed)?Array#(map|filter|flatMap|toSorted)$/, READS_SELF | CALLBACK | CREATES],
    [/^(Typed)?Array#(slice|with|toReversed|toSpliced)$/, READS_SELF | CREATES],
    [/^TypedArray#subarray|^(DataView|(Shared)?ArrayBuffer)$/, VIEWS],
    [/^Array#concat/, reads | CREATES],
    [/^Array#flat/, READS_SELF | DEEP | CREATES],
    [/^(Typed)?Array#(join|to(Locale)?String)$/, READS_SELF | DEEP],
    [/^(Typed)?Array#(at|includes|(i|lastI)ndexOf)$|^(DataView#get|Uint8Array#to)/, READS_SELF],
    [/^((Typed)?Array\.from|(Object|Map)\.groupBy)$/, CONSUMES | SECOND_CALLBACK | CREATES],
    [/^(Weak)?(Map|Set)#(get|has)$/, () => LOOKUP],
    [/^((?:Weak)?(?:Map|Set))#(.*)/, (name, method) => collection(name as CollectionName).methods[method]],
    [/^Set#(union|intersection|(symmetricD|d)ifference|is\w+)$/, reads | CREATES],
    [/^((Weak)?Map|Object\.fromEntries)$/, CONSUMES | PAIRS | CREATES],
    [/^((Weak)?Set|\w+\d(Clamped)?Array|AggregateError)$/, CONSUMES | CREATES | VIEWS],
    [/^Date#set/, () => DATE_SETTER],
    [/^RegExp#test/, () => matcher(false, 0)],
    [/^(RegExp#(?:exec|@match)|String#match)$/, (name) => matcher(name[0] === "S", CREATES)],
    [/^(RegExp#@|String#)replace/, (name) => matcher(name[0] === "S", SECOND_CALLBACK)],
    [/^(RegExp#@|String#)(split|matchAll)|^Uint8Array\.from|^(Typed)?Array\.of|^(Array|RegExp|\w*Error)$/, CREATES],
    [/^(Date#|RegExp#(toString|@search)|Error#toString|Object#(isPrototypeOf|toLocaleString))/, READS_SELF],
    [
      /^(RegExp#compile|Helper#|FinalizationRegistry#|\w*DisposableStack#|(Shared)?ArrayBuffer#(resize|grow|transfer))/,
      changesForGood,
    ],
    [/^(Function#\w+|Reflect\.\w+)/, (name) => FORWARDERS[name] && { call: FORWARDERS[name] }],
    [/^Object\.assign/, () => ASSIGN],
    [/^Object\.create/, () => CREATE],
    [
      /^(?:Object|Reflect|Error)([.#])(\w+)/,
      (separator, name) =>
        Object.hasOwn(BARRIERS, name)
          ? withBarrier(BARRIERS[name], separator === "#", isReadBarrier(BARRIERS[name]))
          : undefined,
    ],
    [/^(Object|Reflect)\.(keys|ownKeys|getOwnProperty(Names|Symbols))/, READS_KEYS | CREATES],
    [/^Object\.(entries|getOwnPropertyDescriptors)/, READS_ARGUMENTS | PAIRS | CREATES],
    [/^Object\.values/, READS_ARGUMENTS | CREATES],
    [/^(Object|Reflect)\.(getPrototypeOf|is(Frozen|Sealed|Extensible))/, READS_ARGUMENTS],
    [/^JSON\.stringify/, READS_ARGUMENTS | DEEP | SECOND_CALLBACK],
    [/^JSON\.parse/, CREATES_DEEP | SECOND_CALLBACK],
    [/^Intl\.(Number|DateTime)Format$/, formatter],
    [/^(String(\.raw)?|Number|Date|Intl\..*)$/, READS_ARGUMENTS | DEEP],
    [/^(Shared)?ArrayBuffer#slice/, READS_SELF | CREATES],
    [/^AsyncGenerator#/, () => REQUEST],
    [/^Proxy/, () => PROXY],
    [/^Promise$/, () => PROMISE],
    [/^Promise#(then|catch|finally)/, (method) => subscriber(method === "then" ? 2 : 1)],
    [/^Promise\.(resolve|reject|withResolvers)/, (method) => promiseMaker(method, 0)],
    [/^Promise\.(all|any|race|try)/, (method) => promiseMaker(method, method === "try" ? CALLBACK : CONSUMES)],
    [/^(BuiltInIterator|Generator)#(\w+)/, (owner, method) => iteratorMethod(method, owner === "Generator")],
    [/^Iterator#(map|filter|take|drop|flatMap|toArray)$/, CONSUMES_SELF | CALLBACK | CREATES],
    [/^Iterator#(forEach|find|some|every|reduce)$/, CONSUMES_SELF | CALLBACK],
    [/^Iterator\.from/, CONSUMES],
    [/^Atomics\.(wait|notify)|^Array\.fromAsync|^(Async)?Iterator#@(asyncD|d)ispose/, io],
    [/^Atomics\.(load|store|add|sub|and|x?or|\w*xchange)/, atomicOperation],
    [/^WeakRef#/, () => unpredictable(builtin(READS_SELF))],
    [/^(Math\.random|Date\.now|Temporal\.Now)/, () => ({ ...builtin(0), step: true })],
    [/^eval$|^WebAssembly/, library],
    [/^(FinalizationRegistry|\w*DisposableStack)$/, CREATES],
    // Primitives, and the objects of Temporal, never change.
    [
      /^(Math|String|Number|Boolean|Symbol|BigInt|Date|Temporal|Error|JSON|RegExp)\.|^(String|Number|Boolean|Symbol|BigInt)#/,
      0,
    ],
    [/^\w+\.is(Array|View|LockFree)?$|^Atomics\.pause|#(toString|valueOf|@\w*[iI]terator|@hasInstance)$|^Function#/, 0],
    [/^(Object|Function|Boolean|Symbol|BigInt|Iterator|TypedArray|WeakRef|(is|parse|\w+codeURI)\w*|(un)?escape)$/, 0],
  ];
}

/** Node has most of these twice, as a global and in a module, so the patterns match the end of a name. */
function hostRules(): Rule[] {
  const harmless = READS_SELF | READS_ARGUMENTS | DEEP;
  return [
    [/^(?:node:)?console\.(\w+)$/, (method) => (method === "Console" ? undefined : consoleMethod(method))],
    [/(queueMicrotask|process\.nextTick)$/, () => subscriber(1)],
    [/structuredClone$/, READS_ARGUMENTS | DEEP | CREATES_DEEP],
    [
      /\bBuffer#(fill|copy|write.*|swap.*|\w+Write)$/,
      (method) => viewMutator(method.replace(/^(swap.*|\w+Write)/, "")),
    ],
    [/\bBuffer(\.from|#slice|#subarray)$/, READS_ARGUMENTS | CREATES | VIEWS],
    [/\b(encodeInto)$/, viewMutator],
    [/\b(getRandomValues|randomFillSync)$/, (method) => unpredictable(viewMutator(method))],
    [
      /\bBuffer(\.(alloc\w*|concat)|#toJSON)$|\bTextEncoder#encode$|^node:crypto\.createH(ash|mac)$/,
      harmless | CREATES,
    ],
    [
      /\b(URLSearchParams|Headers|FormData)#(append|delete|set|sort)$|\b(Hash|Hmac|StringDecoder)#|\bAbortController#/,
      changesForGood,
    ],
    [
      /^(Crypto#randomUUID|node:(crypto\.random(Bytes|Int|UUID)|os\.(?!setP)\w+|process\.\w+Usage.*))$/,
      () => unpredictable(builtin(harmless)),
    ],
    [/\bPerformance#now$|^node:process\.(hrtime.*|uptime|cwd)$/, () => ({ ...builtin(0), step: true })],
    [
      /\b(URL\w*|Text(En|De)coder|Buffer|Headers|FormData|DOMException|AbortController|AbortSignal#\w+|(Stats|Dirent)#is\w+|atob|btoa)\b/,
      harmless,
    ],
    [
      /^(Blob|Request|Response|\w*Event(Target)?)$|^node:(events|crypto\.(hash|timingSafeEqual)|zlib\.\w+Sync)$/,
      harmless,
    ],
    [/^node:(path|assert|util|url|querystring|buffer|string_decoder)\b/, harmless],
    // These call the program's own listeners, and are no more I/O than a library is.
    [/^node:(events|async_hooks)\b|\bEventTarget#/, library],
    [
      /^node:|^(fetch|(set|clear)[TI]|WebSocket|Message|Broadcast|Abort|Subtle|Re(quest|sponse)|Blob#|Performance)|Stream/,
      io,
    ],
  ];
}

/** A string that has been a key compares by identity, which is several times faster. */
const interned = (text: string): string => Object.keys({ [text]: 0 })[0];

let rules: Rule[] | undefined;

/** Undefined for a name that no rule knows. */
export function lookUp(name: string): Behaviour | undefined {
  for (const [pattern, rule] of (rules ??= [...language(), ...hostRules()])) {
    const match = pattern.exec(name);
    const behaviour = match && (typeof rule === "number" ? builtin(rule) : rule(...match.slice(1).map(interned)));
    if (behaviour) return behaviour;
  }
  return undefined;
}
