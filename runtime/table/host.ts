// The functions of the web platform and of Node. One that Node has both as a global and in a module has the global's name.
import { cross, type Section } from "./notation.js";

const BUFFER_NUMBERS = `Int8 UInt8 Uint8 ${cross(
  "Int UInt Uint Int16 UInt16 Uint16 Int32 UInt32 Uint32 BigInt64 BigUInt64 BigUint64 Float Double",
  "BE LE",
)}`;
const ENCODINGS = "ascii base64 base64url hex latin1 ucs2 utf8";
const LISTS = "URLSearchParams# Headers# FormData#";
const LISTENS = "changes:t ignores:0 stores:1 later:1 returns:receiver by:emitter";

export const HOST: Section = {
  "": {
    "atob btoa": "converts:* step",
    structuredClone: "returns:tree by:clone",
    queueMicrotask: "later:0 by:subscribe",
    "setTimeout setInterval": "later:0 converts:1 stores:2+ io returns:unknown by:timer",
    setImmediate: "later:0 stores:1+ io returns:unknown by:timer",
    "clearTimeout clearInterval clearImmediate": "ignores:* io by:clear",
    fetch: "io returns:promise",
    URL: "converts:* returns:fresh by:url",
    "URLSearchParams Headers": "consumes:0 deep:0 pairs returns:fresh by:list",
    "Blob File": "consumes:0 deep:0 returns:fresh",
    "FormData TextEncoder TextDecoder EventTarget DOMException Response": "returns:fresh",
    AbortController: "returns:fresh by:controller",
    Request: "returns:fresh by:fetchRequest",
    [`Event ${cross("Custom Close Error Focus Input Keyboard Message Mouse Pointer Progress UI Wheel", "Event")}`]:
      "converts:0 reads:1 returns:copy",
    Buffer: "returns:view",
  },
  "console.": {
    [`assert clear count countReset debug dir dirxml error group groupCollapsed groupEnd info log profile profileEnd table
    time timeEnd timeLog timeStamp trace warn`]: "output by:console",
  },
  "Performance#": { now: "ignores:t* varies clock" },
  "Crypto#": { randomUUID: "ignores:t varies", getRandomValues: "ignores:t changes:0 varies returns:first by:bytes" },
  "URL.": { canParse: "converts:* step", parse: "converts:* returns:fresh by:url" },
  "URL#": { toString: "converts:t*", toJSON: "" },
  [LISTS]: {
    "get has": "converts:*",
    toString: "converts:t*",
    "getAll getSetCookie": "converts:* returns:copy",
    "keys values entries @iterator": "returns:iterator",
    forEach: "calls:0 ignores:1",
    "append delete set sort": "changes:t converts:* by:hidden",
  },
  "FormData#": { get: "converts:* returns:element" },
  "TextEncoder#": { encode: "converts:0 returns:fresh", encodeInto: "converts:0 changes:1 returns:fresh by:bytes" },
  "TextDecoder#": { decode: "changes:t by:decode" },
  "AbortController#": { abort: "changes:t stores:0 final reflects by:abort" },
  "AbortSignal.": {
    abort: "stores:0 returns:copy",
    any: "consumes:0 returns:copy by:any",
    timeout: "io returns:fresh by:timeout",
  },
  "AbortSignal#": { throwIfAborted: "" },
  "EventTarget#": { "addEventListener removeEventListener": "changes:t stores:1 later:1 reflects by:listen" },
  "Event#": {
    composedPath: "returns:copy",
    "preventDefault stopPropagation stopImmediatePropagation initEvent": "changes:t final",
  },
  "Blob#": { slice: "returns:fresh" },
  "Buffer.": {
    "isBuffer isEncoding": "ignores:* step",
    "byteLength compare": "",
    "alloc allocUnsafe allocUnsafeSlow concat copyBytesFrom of": "returns:fresh",
    from: "returns:view",
  },
  "Buffer#": {
    [`compare equals includes indexOf lastIndexOf inspect ${cross("read", BUFFER_NUMBERS)}
    ${cross(ENCODINGS, "Slice")}`]: "",
    "toString toLocaleString": "converts:t*",
    toJSON: "returns:tree",
    "slice subarray": "ignores:t converts:* step returns:view",
    [`write ${cross("write", BUFFER_NUMBERS)} ${cross(ENCODINGS, "Write")}`]: "changes:t by:bytes",
    "fill swap16 swap32 swap64": "changes:t returns:receiver by:bytes",
    copy: "changes:0 by:bytes",
  },
  "node:buffer.": { "isAscii isUtf8": "", "transcode SlowBuffer": "returns:fresh" },
  "node:process.": {
    nextTick: "later:0 stores:1+ by:subscribe",
    "uptime cwd": "ignores:* varies clock",
    hrtime: "varies clock returns:fresh",
    "cpuUsage memoryUsage resourceUsage": "varies returns:fresh",
  },
  "node:process.hrtime.": { bigint: "varies clock" },
  "node:process.memoryUsage.": { rss: "varies" },
  "node:process.stdout. node:process.stderr.": { write: "reads:0 later:12 output" },
  "node:path. node:path.win32.": {
    "basename dirname extname format isAbsolute join matchesGlob normalize relative resolve": "",
    toNamespacedPath: "returns:first",
    parse: "returns:fresh",
  },
  "node:os.": {
    [`arch availableParallelism endianness freemem getPriority homedir hostname machine platform release tmpdir totalmem
    type uptime version`]: "varies",
    "cpus loadavg networkInterfaces userInfo": "varies returns:tree",
  },
  "node:url.": {
    "domainToASCII domainToUnicode fileURLToPath format resolve": "",
    "parse urlToHttpOptions Url fileURLToPathBuffer": "returns:unknown",
    pathToFileURL: "returns:fresh by:url",
  },
  "node:url.Url#": { "format resolve": "deep:t" },
  "node:querystring.": {
    "escape unescape stringify encode": "",
    "parse decode unescapeBuffer": "returns:tree",
  },
  "node:assert.": {
    [`ok fail ifError strict equal notEqual strictEqual notStrictEqual deepEqual notDeepEqual deepStrictEqual
    notDeepStrictEqual partialDeepStrictEqual`]: "",
    "match doesNotMatch": "changes:1 by:match",
    "throws doesNotThrow": "calls:01 deep:1 step",
    "rejects doesNotReject": "calls:0 later:1 returns:promise by:promise",
    AssertionError: "reads:0 deep:0 returns:copy",
  },
  "node:util.": {
    [`format formatWithOptions inspect isDeepStrictEqual stripVTControlCharacters styleText getSystemErrorName
    getSystemErrorMessage`]: "",
    [cross(
      "is",
      `Array Boolean Buffer Date Error Function Null NullOrUndefined Number Object Primitive RegExp String Symbol
      Undefined`,
    )]: "ignores:* step",
    "parseArgs parseEnv diff getSystemErrorMap getCallSites": "returns:unknown",
    toUSVString: "returns:first",
    MIMEType: "converts:0 returns:fresh by:mime",
    "promisify callbackify deprecate": "stores:0 returns:unknown reflects by:wrap",
    debuglog: "converts:0 later:1 returns:unknown",
    _extend: "changes:0 reads:1 returns:first by:property",
    inherits: "changes:0 stores:1 reflects by:property",
  },
  "node:util.types.": {
    [cross(
      "is",
      `AnyArrayBuffer ArgumentsObject ArrayBuffer ArrayBufferView AsyncFunction BigInt64Array BigIntObject BigUint64Array
      BooleanObject BoxedPrimitive CryptoKey DataView Date EventTarget External Float16Array Float32Array Float64Array
      GeneratorFunction GeneratorObject Int16Array Int32Array Int8Array KeyObject Map MapIterator ModuleNamespaceObject
      NativeError NumberObject Promise Proxy RegExp Set SetIterator SharedArrayBuffer StringObject SymbolObject TypedArray
      Uint16Array Uint32Array Uint8Array Uint8ClampedArray WeakMap WeakSet`,
    )]: "ignores:* step",
  },
  "node:util.MIMEType# node:util.MIMEParams#": {
    "toString toJSON get has": "converts:*",
    "keys values entries @iterator": "returns:iterator",
    "set delete": "changes:t converts:* by:hidden",
  },
  "node:string_decoder.": { StringDecoder: "returns:fresh" },
  "node:string_decoder.StringDecoder#": { "write end text": "changes:t by:hidden" },
  "node:crypto.": {
    "createHash createHmac hash": "returns:fresh",
    timingSafeEqual: "",
    randomUUID: "varies",
    randomInt: "varies async",
    randomBytes: "varies async returns:fresh",
    "randomFillSync getRandomValues": "changes:0 varies returns:first by:bytes",
  },
  "node:crypto.Hash# node:crypto.Hmac#": {
    update: "changes:t final returns:receiver",
    digest: "changes:t final returns:fresh",
    copy: "deep:0 stores:0 returns:copy",
  },
  "node:zlib.": {
    [`crc32 ${cross(
      "brotliCompress brotliDecompress deflate deflateRaw gunzip gzip inflate inflateRaw unzip zstdCompress zstdDecompress",
      "Sync",
    )}`]: "returns:fresh",
  },
  "node:fs.Stats# node:fs.Dirent#": {
    [cross("is", "BlockDevice CharacterDevice Directory FIFO File Socket SymbolicLink")]: "",
  },
  "node:async_hooks.": { "AsyncLocalStorage AsyncResource": "returns:fresh" },
  "node:async_hooks.AsyncLocalStorage. node:async_hooks.AsyncResource. node:async_hooks.AsyncResource#": {
    "bind snapshot": "stores:* step returns:unknown reflects by:wrap",
    runInAsyncScope: "calls:0 ignores:1+ returns:unknown reflects",
  },
  "node:async_hooks.AsyncLocalStorage#": {
    getStore: "ignores:t* step returns:unknown reflects",
    run: "ignores:t2+ stores:0 calls:1 step returns:unknown reflects by:store",
    exit: "ignores:t1+ calls:0 step returns:unknown reflects",
  },
  "node:events.": { EventEmitter: "reads:0 returns:fresh by:emitter" },
  "node:events.EventEmitter#": {
    "on addListener once prependListener prependOnceListener off removeListener": LISTENS,
    "removeAllListeners setMaxListeners": "changes:t ignores:0 returns:receiver by:emitter",
    "listenerCount getMaxListeners": "ignores:* by:emitter",
    "listeners rawListeners eventNames": "ignores:0 returns:copy by:emitter",
    emit: "changes:t ignores:* reflects by:emitter",
  },
};

/** Whatever these modules and globals have and the table does not list is I/O. */
export const IO_OWNERS = `${cross(
  "node:",
  `child_process cluster crypto dgram dns fs http http2 https inspector module net os perf_hooks process readline
  repl sqlite stream test timers tls trace_events tty v8 vm wasi worker_threads zlib`,
)} console Bun Deno WebSocket EventSource XMLHttpRequest MessageChannel MessagePort BroadcastChannel Worker SubtleCrypto Request
Response Blob Performance PerformanceObserver
${cross("Readable Writable Transform Compression Decompression TextEncoder TextDecoder", "Stream")}
${cross("ReadableStream", "DefaultReader BYOBReader DefaultController")} ReadableByteStreamController
${cross("WritableStream", "DefaultWriter DefaultController")} TransformStreamDefaultController`;
