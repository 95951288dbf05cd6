// Models of global functions and of `ame-lang/std`. One with no model is taken for uncompiled code, which is safe.
import { call, construct } from "./calls.js";
import { Cell } from "./flow.js";
import {
  ANY,
  arrayOf,
  coerce,
  entriesOf,
  iterate,
  load,
  loadOwn,
  promiseOf,
  put,
  readDeep,
  resolvers,
  settled,
  store,
  touch,
} from "./heap.js";
import { callOutside, strangerOf } from "./outside.js";
import { constructUrl, threadsModel } from "./threads.js";
import {
  after,
  allOf,
  argument,
  type Arguments,
  type At,
  type Kind,
  type Thing,
  type Things,
  type Value,
} from "./world.js";

type Model = (at: At, args: Arguments) => Value | void;

const first = (args: Arguments): Value => argument(args, 0);
const second = (args: Arguments): Value => argument(args, 1);

function made(at: At, kind: Kind, contents?: Value): Things {
  const thing = at.world.allocate(kind, at);
  put(at, thing, ANY, contents);
  return at.world.flow.of(thing);
}

/** A new tree of objects and arrays. One thing of each kind stands for all its nodes. */
function tree(at: At, kinds: Kind[]): Things {
  const nodes = at.world.flow.union(...kinds.map((kind) => made(at, kind)))!;
  for (const kind of kinds) made(at, kind, nodes);
  return nodes;
}

function fromEventLoop(at: At): At {
  return { ...at, side: at.side === "neither" ? "neither" : "unprotected", detached: true };
}

function readKeys(at: At, object: Value): void {
  at.world.flow.each(object, (thing) => touch(at, thing, ANY, false));
}

const CALLS: [RegExp, Model][] = [
  [
    /^(blockUntil|Boolean|Array\.isArray|ArrayBuffer\.isView|Object\.(is|isFrozen)|clear(Timeout|Interval|Immediate))$/,
    () => {},
  ],
  [
    /^(Math\.\w+|(Number|String|BigInt|Symbol|Date)(\.\w+)?|parse(Int|Float)|is(NaN|Finite)|(en|de)codeURI\w*|atob|btoa|performance\.now|process\.(exit|uptime|cwd)|path(\/\w+)?:(join|resolve|dirname|basename|extname|relative))$/,
    (at, args) => coerce(at, allOf(at, args)),
  ],
  [
    /^(console\.\w+|util:(inspect|format|isDeepStrictEqual)|assert(\/strict)?:(strict\.?)?(|ok|fail|match|\w*[eE]qual))$/,
    (at, args) => readDeep(at, allOf(at, args)),
  ],
  [
    /^process\.std(out|err)\.write$/,
    (at, args) => {
      coerce(at, first(args));
      later(at, allOf(at, args, 1), { fixed: [] });
    },
  ],
  [
    /^JSON\.stringify$/,
    (at, args) => {
      readDeep(at, first(args));
      const parts: Things = new Cell();
      at.world.flow.each(second(args), () => {
        at.world.flow.pour(first(args), parts);
        at.world.flow.pour(loadOwn(at, parts), parts);
      });
      readDeep(at, call(at, second(args), parts, { fixed: [undefined, parts] }, parts));
    },
  ],
  [
    /^JSON\.parse$/,
    (at, args) => {
      const nodes = tree(at, ["object", "array"]);
      return call(at, second(args), nodes, { fixed: [undefined, nodes] }, nodes);
    },
  ],
  [
    /^structuredClone$/,
    (at, args) => {
      readDeep(at, first(args));
      const nodes = tree(at, ["object", "array", "map"]);
      at.world.flow.pour(nodes, at.world.allocate("map", at).inner);
      return nodes;
    },
  ],
  [
    /^(Buffer\.(concat|byteLength)|fs(\/promises)?:(write|append)File(Sync)?)$/,
    (at, args) => {
      readDeep(at, allOf(at, args));
      return later(at, allOf(at, args, 2), { fixed: [at.world.flow.of(at.world.host)] });
    },
  ],
  [/^Object\.(freeze|seal|preventExtensions)$/, (_, args) => first(args)],
  [
    /^(Object\.(keys|getOwnProperty(Names|Symbols)|hasOwn)|Reflect\.(has|ownKeys))$/,
    (at, args) => {
      readKeys(at, first(args));
      return made(at, "array");
    },
  ],
  [/^Object\.values$/, (at, args) => arrayOf(at, loadOwn(at, first(args)))],
  [/^Object\.entries$/, (at, args) => arrayOf(at, entriesOf(at, undefined, loadOwn(at, first(args))))],
  [/^Object\.fromEntries$/, (at, args) => made(at, "object", load(at, iterate(at, first(args)), "1"))],
  [
    /^Object\.assign$/,
    (at, args) => {
      store(at, first(args), ANY, loadOwn(at, allOf(at, args, 1)));
      return first(args);
    },
  ],
  [/^(Object|Reflect)\.getPrototypeOf$/, (at, args) => load(at, first(args), "__proto__")],
  [/^Reflect\.get$/, (at, args) => load(at, first(args), ANY)],
  [/^Reflect\.(set|deleteProperty)$/, (at, args) => store(at, first(args), ANY, argument(args, 2))],
  [
    /^Reflect\.apply$/,
    (at, args) => call(at, first(args), second(args), { fixed: [], rest: iterate(at, argument(args, 2)) }),
  ],
  [/^Array(\.of)?$/, (at, args) => arrayOf(at, allOf(at, args))],
  [
    /^Array\.from$/,
    (at, args) => {
      const likeArrays = at.world.flow.filter(first(args), ({ kind }) => kind === "object");
      const elements = at.world.flow.union(iterate(at, first(args)), loadOwn(at, likeArrays));
      return arrayOf(at, second(args) ? call(at, second(args), argument(args, 2), { fixed: [elements] }) : elements);
    },
  ],
  [/^Promise\.resolve$/, (at, args) => promiseOf(at, first(args))],
  [
    /^Promise\.reject$/,
    (at, args) => {
      at.world.flow.pour(first(args), at.world.thrown);
      return promiseOf(at, undefined);
    },
  ],
  [/^Promise\.(race|any)$/, (at, args) => promiseOf(at, iterate(at, first(args)))],
  [/^Promise\.all$/, (at, args) => promiseOf(at, arrayOf(at, settled(at, iterate(at, first(args)))))],
  [
    /^Promise\.allSettled$/,
    (at, args) => {
      const contents = at.world.flow.union(settled(at, iterate(at, first(args))), at.world.thrown);
      return promiseOf(at, arrayOf(at, made(at, "object", contents)));
    },
  ],
  [/^(timers:)?set(Timeout|Interval)$/, (at, args) => later(at, first(args), after(args, 2))],
  [
    /^((timers:)?setImmediate|queueMicrotask|process\.nextTick|ame-lang\/std:afterCommit)$/,
    (at, args) => later(at, first(args), after(args, 1)),
  ],
  [
    /^\w*Error$/,
    (at, args) => {
      const error = at.world.allocate("object", at);
      put(at, error, "cause", load(at, allOf(at, args, 1), "cause"));
      put(at, error, "errors", first(args));
      return at.world.flow.of(error);
    },
  ],
  [/^ame-lang\/std:(sleep|timer)$/, () => {}],
  [/^ame-lang\/std:pure$/, (_, args) => first(args)],
  [/^ame-lang\/std:region$/, (at) => made(at, "region")],
  [/^ame-lang\/std:currentTask$/, (at) => promiseOf(at, at.world.flow.of(at.world.library))],
  [
    /^ame-lang\/std:run$/,
    (at, args) =>
      promiseOf(at, call({ ...at, side: "protected", detached: true }, first(args), undefined, after(args, 1))),
  ],
  [/^Reflect\.construct$/, (at, args) => construct(at, first(args), { fixed: [], rest: iterate(at, second(args)) })],
];

function later(at: At, callback: Value, args: Arguments): Value {
  call(fromEventLoop(at), callback, undefined, args);
  return at.world.flow.of(at.world.host);
}

const CONSTRUCTORS: [RegExp, Model][] = [
  [/^URL$/, (at) => constructUrl(at)],
  [
    /^ame-lang\/std:(Channel|Semaphore)$/,
    (at) => {
      at.world.allocate("container", at).isAtomic = true;
      return made(at, "container");
    },
  ],
  [
    /^(Weak)?Map$/,
    (at, args) => {
      const entries = iterate(at, first(args));
      at.world.flow.pour(load(at, entries, "0"), at.world.allocate("map", at).inner);
      return made(at, "map", load(at, entries, "1"));
    },
  ],
  [/^(Weak)?Set$/, (at, args) => made(at, "container", iterate(at, first(args)))],
  [/^WeakRef$/, (at, args) => made(at, "container", first(args))],
  [
    /^(Date|RegExp|URLSearchParams)$/,
    (at, args) => {
      readDeep(at, allOf(at, args));
      return made(at, "container");
    },
  ],
  [
    /^(\w+\d+(Clamped)?Array|(Shared)?ArrayBuffer|DataView)$/,
    (at, args) => {
      coerce(at, first(args));
      // A view shares its buffer's bytes.
      return at.world.flow.union(
        made(at, "bytes"),
        at.world.flow.filter(first(args), ({ kind }) => kind !== "array"),
      );
    },
  ],
  [
    /^Promise$/,
    (at, args) => {
      const promise = at.world.allocate("promise", at);
      call(at, first(args), undefined, { fixed: resolvers(at, promise.inner) });
      return at.world.flow.of(promise);
    },
  ],
];

function modelOf(table: [RegExp, Model][], path: string): Model | undefined {
  return table.find(([pattern]) => pattern.test(path))?.[1];
}

export function callBuiltin(at: At, { path }: Thing, self: Value, args: Arguments, result: Things): void {
  const { world } = at;
  const model = modelOf(CALLS, path) ?? threadsModel(path);
  if (model) return world.flow.pour(model(at, args) ?? undefined, result);
  if (path === "Object.create" && args.fixed.length === 1) {
    const object = world.allocate("object", at);
    put(at, object, "__proto__", first(args));
    return world.flow.add(result, object);
  }
  if (/^Object\.prototype\.(hasOwnProperty|toString)$/.test(path)) return readKeys(at, self);
  // A library's own state is a location too.
  if (strangerOf(path) === "library" && path.includes(":"))
    touch(at, world.library, `#the state of ${path.split(":")[0]}`, true);
  callOutside(at, strangerOf(path), self, args, result);
}

export function constructBuiltin(at: At, callee: Thing, args: Arguments, result: Things): void {
  const model = modelOf(CONSTRUCTORS, callee.path);
  if (model) at.world.flow.pour(model(at, args) ?? undefined, result);
  else callBuiltin(at, callee, undefined, args, result);
}
