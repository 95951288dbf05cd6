// Receivers and arguments for any built-in. This file is compiled as the dialect, so that `changes` have their barriers.
// `observe` gives the state that no property shows, and may use the sample up. `holds` gives the objects in it.
const bytes = (...values) => Uint8Array.from(values);
const started = (iterator) => (iterator.next(), iterator);
const rest = (iterator) => [iterator.next(), iterator.next(), iterator.next()];
const lastByte = (view) => (new Uint8Array(view.buffer)[view.byteOffset] ^= 3);
const node = (name) => globalThis.process?.getBuiltinModule(name);
const pairs = () => [
  ["a", "1"],
  ["b", "2"],
];

/** A function whose result is an object that nothing else leads to. */
function giving(value) {
  const give = () => value;
  secrets.set(give, value);
  return give;
}
const secrets = new WeakMap();
/** It is shared by all runs, so it must not be able to change. */
const KEY = Object.freeze({});

class Bag {
  #items = pairs();
  #iterator = this.#items.values();
  [Symbol.iterator]() {
    return this.#iterator;
  }
  toJSON() {
    return this.#items;
  }
  change() {
    this.#items[0][1] = "9";
  }
}

const list = (make) => ({ make, changes: [(x) => x.append("a", "3")], observe: (x) => [...x] });

/** These are tried in every place of every function. */
export const COMMON = {
  array: { make: () => [3, 1, 2], changes: [(x) => (x[0] = 0), (x) => x.push(1)] },
  nested: { make: () => [[1]], changes: [(x) => (x[0][0] = 2)] },
  pairs: { make: pairs, changes: [(x) => (x[0][1] = "9")] },
  object: {
    make: () => ({ a: 1, b: { c: [2] } }),
    changes: [(x) => (x.a = 2), (x) => (x.b.c[0] = 3), (x) => (x.z = 1)],
  },
  date: { make: () => new Date(1), changes: [(x) => x.setTime(NaN), (x) => x.setTime(4e10)] },
  map: { make: () => new Map(pairs()), changes: [(x) => x.set("a", "9"), (x) => x.delete("a")] },
  iterator: { make: () => started([...pairs(), ...pairs()].values()), changes: [(x) => x.next()], observe: rest },
  bytes: { make: () => bytes(97, 98, 99, 100, 0, 1, 2, 3), changes: [(x) => (x[0] = 1)] },
  pattern: { make: () => Object.assign(/a/g, { lastIndex: 1 }), changes: [(x) => (x.lastIndex = 9)] },
  callback: { make: () => giving([1]), changes: [(x) => (secrets.get(x)[0] = 2)], holds: (x) => secrets.get(x) },
  text: { make: () => "a" },
  one: { make: () => 1 },
};

export const OTHERS = {
  zero: { make: () => 0 },
  negative: { make: () => -2 },
  big: { make: () => 1n },
  nothing: { make: () => undefined },
  longer: { make: () => "aa1,a2" },
  address: { make: () => "http://a.test/b?c=d" },
  strings: { make: () => ["a", "b"], changes: [(x) => (x[0] = "b")] },
  arrayLike: { make: () => ({ 0: "b", 1: "a", length: 2 }), changes: [(x) => (x[0] = "c"), (x) => (x.length = 1)] },
  descriptor: { make: () => ({ value: 1, configurable: true }), changes: [(x) => (x.value = 2)] },
  descriptors: { make: () => ({ a: { value: 1, configurable: true } }), changes: [(x) => (x.a.value = 2)] },
  options: {
    make: () => ({ stream: true, once: true, cause: 1, style: ["percent"] }),
    changes: [(x) => (x.cause = 2), (x) => (x.style[0] = "decimal")],
  },
  transfer: { make: () => ({ transfer: [new ArrayBuffer(2)] }) },
  error: { make: () => new Error("a", { cause: [1] }), changes: [(x) => (x.message = "b"), (x) => (x.cause[0] = 2)] },
  maker: { make: () => function Made() {} },
  bag: {
    make: () => new Bag(),
    changes: [(x) => x.change()],
    holds: (x) => x.toJSON(),
    observe: (x) => rest(x[Symbol.iterator]()),
  },
  set: { make: () => new Set(["a", 1]), changes: [(x) => x.delete("a"), (x) => x.add(3)] },
  weakMap: { make: () => new WeakMap([[KEY, 1]]), changes: [(x) => x.delete(KEY)], observe: (x) => x.get(KEY) },
  weakSet: { make: () => new WeakSet([KEY]), changes: [(x) => x.delete(KEY)], observe: (x) => x.has(KEY) },
  key: { make: () => KEY },
  entries: { make: () => new Map(pairs()).entries(), changes: [(x) => x.next()], observe: rest },
  characters: { make: () => started("abcd"[Symbol.iterator]()), changes: [(x) => x.next()], observe: rest },
  generator: {
    make: () =>
      started(
        (function* () {
          yield* [...pairs(), ...pairs()];
        })(),
      ),
    changes: [(x) => x.next()],
    observe: rest,
  },
  helper: { make: () => [1, 2, 3].values().drop(0), observe: rest },
  buffer: { make: () => new ArrayBuffer(8, { maxByteLength: 16 }), changes: [(x) => (new Uint8Array(x)[0] = 1)] },
  wide: { make: () => Int32Array.of(4, 3, 2, 1), changes: [(x) => (x[0] = 9), lastByte] },
  view: { make: () => new DataView(bytes(...Array(16).keys()).buffer), changes: [(x) => x.setInt16(0, -1)] },
  partial: { make: () => bytes(0x41, 0xe2, 0x82) },
  promise: { make: () => Promise.resolve(1) },
  numberFormat: { make: () => new Intl.NumberFormat("en") },
  listFormat: { make: () => new Intl.ListFormat("en") },
  dateFormat: { make: () => new Intl.DateTimeFormat("en") },
  duration: { make: () => new globalThis.Temporal.Duration(0, 0, 0, 1) },
  url: {
    make: () => new URL("http://a.test/?b=%20c"),
    changes: [(x) => x.searchParams.set("b", "1"), (x) => (x.pathname = "d")],
    observe: (x) => [x.href, [...x.searchParams]],
  },
  query: list(() => new URLSearchParams("b=1&a=2&a=1")),
  queryOfUrl: list(() => new URL("http://a.test/?b&a=%20").searchParams),
  headers: list(() => new Headers(pairs())),
  form: { make: () => new FormData(), changes: [(x) => x.append("a", "3")], observe: (x) => [...x] },
  encoder: { make: () => new TextEncoder() },
  decoder: {
    make: () => new TextDecoder(),
    changes: [(x) => x.decode(bytes(0xe2), { stream: true })],
    observe: (x) => x.decode(bytes(0xac)),
  },
  busyDecoder: {
    make: () => [new TextDecoder()].find((x) => x.decode(bytes(0xc3, 0xa9, 0xe2, 0x82), { stream: true })),
    observe: (x) => x.decode(bytes(0xac)),
  },
  controller: { make: () => new AbortController(), changes: [(x) => x.abort()], observe: (x) => x.signal.aborted },
  signal: {
    make: () => signalOf(new AbortController()),
    changes: [(x) => secrets.get(x).abort()],
    observe: (x) => x.aborted,
  },
  event: {
    make: () => new Event("a", { cancelable: true }),
    changes: [(x) => x.preventDefault()],
    observe: (x) => [x.type, x.defaultPrevented, x.cancelBubble],
  },
  target: {
    make: () => new EventTarget(),
    observe: (x) => (heard.splice(0), x.dispatchEvent(new Event("a")), heard.length),
  },
  listener: { make: () => () => void heard.push(1) },
  nodeBuffer: { make: () => globalThis.Buffer.alloc(16, "abc"), changes: [(x) => x.fill(1)] },
  emitter: {
    make: () =>
      new (node("events").EventEmitter)().on("z", giving(1)).once("a", giving(1)).on("y", giving(1)).on("y", giving(1)),
    changes: [(x) => x.on("a", giving(1)), (x) => x.removeAllListeners(), (x) => x.setMaxListeners(3)],
    observe: (x) => [
      x.getMaxListeners(),
      x.eventNames().map((it) => [it, x.listenerCount(it)]),
      x.emit("a"),
      x.emit("a"),
    ],
  },
  mime: {
    make: () => new (node("util").MIMEType)("text/plain;a=1"),
    changes: [(x) => x.params.set("a", "2")],
    observe: String,
  },
  mimeParams: {
    make: () => new (node("util").MIMEType)("text/plain;a=1").params,
    changes: [(x) => x.delete("a")],
    observe: String,
  },
  stringDecoder: { make: () => new (node("string_decoder").StringDecoder)(), observe: (x) => x.write(bytes(0xac)) },
  hash: {
    make: () => node("crypto").createHash("sha1"),
    changes: [(x) => x.update("a")],
    observe: (x) => x.digest("hex"),
  },
};

const heard = [];

function signalOf(controller) {
  secrets.set(controller.signal, controller);
  return controller.signal;
}
