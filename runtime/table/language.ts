// The functions of ECMAScript and Intl.
import { cross, type Section } from "./notation.js";

const NUMBERS = "Int8 Uint8 Int16 Uint16 Int32 Uint32 BigInt64 BigUint64 Float16 Float32 Float64";
export const TYPED_ARRAYS = cross(`${NUMBERS} Uint8Clamped`, "Array");
const INTL = cross(
  "Intl.",
  `Collator DateTimeFormat DisplayNames DurationFormat ListFormat Locale NumberFormat PluralRules RelativeTimeFormat
  Segmenter`,
);
const TEMPORAL = cross(
  "Temporal.",
  "Duration Instant PlainDate PlainDateTime PlainMonthDay PlainTime PlainYearMonth ZonedDateTime",
);
const DATE_PARTS = "Date FullYear Hours Milliseconds Minutes Month Seconds";
const VISITS = "calls:0 ignores:1+";
const UNARY = "converts:0 ignores:1+";
const SETTLES = "consumes:0 returns:promise by:promise";

export const LANGUAGE: Section = {
  "": {
    "Number String": `${UNARY} step`,
    "BigInt Symbol isNaN isFinite parseFloat escape unescape": UNARY,
    "encodeURI encodeURIComponent decodeURI decodeURIComponent": UNARY,
    parseInt: "converts:01 ignores:2+",
    Boolean: "ignores:*",
    Object: "ignores:* returns:first",
    Array: "stores:* returns:copy",
    Date: "converts:* step",
    RegExp: "converts:* returns:first by:pattern",
    "Error EvalError RangeError ReferenceError SyntaxError TypeError URIError": "converts:0 reads:1 returns:copy",
    AggregateError: "consumes:0 converts:1 reads:2 returns:copy",
    SuppressedError: "stores:01 converts:2 returns:copy",
    "Map WeakMap": "consumes:0 pairs returns:copy",
    "Set WeakSet": "consumes:0 returns:copy",
    WeakRef: "stores:0 returns:copy",
    FinalizationRegistry: "later:0 returns:fresh",
    "DisposableStack AsyncDisposableStack Iterator": "returns:fresh",
    "ArrayBuffer SharedArrayBuffer": "returns:view",
    DataView: "ignores:0 returns:view",
    [TYPED_ARRAYS]: "consumes:0 deep:0 returns:view",
    Promise: "calls:0 returns:promise by:executor",
    Proxy: "stores:* returns:unknown reflects by:proxy",
    "Function AsyncFunction GeneratorFunction AsyncGeneratorFunction": "converts:* returns:unknown",
  },
  "Object.": {
    is: "ignores:*",
    "keys getOwnPropertyNames getOwnPropertySymbols": "keys:0 returns:fresh",
    values: "reads:0 returns:copy",
    "entries getOwnPropertyDescriptors": "reads:0 pairs returns:copy",
    fromEntries: "consumes:0 deep:0 pairs returns:copy",
    hasOwn: "reads:0 converts:1 by:property",
    "isFrozen isSealed": "reads:0",
    assign: "changes:0 reads:1+ returns:first by:assign",
    create: "stores:0 returns:copy reflects by:create",
    "freeze seal preventExtensions": "changes:0 final returns:first by:property",
    "defineProperty defineProperties": "changes:0 returns:first reflects by:property",
    setPrototypeOf: "changes:0 stores:1 returns:first reflects by:property",
  },
  "Object. Reflect.": {
    getOwnPropertyDescriptor: "reads:0 converts:1 returns:copy by:property",
    getPrototypeOf: "reads:0 returns:unknown",
    isExtensible: "reads:0",
  },
  "Object. Map.": { groupBy: "consumes:0 calls:1 results returns:mapped" },
  "Object#": {
    "hasOwnProperty propertyIsEnumerable": "converts:0 by:property",
    "__lookupGetter__ __lookupSetter__": "converts:0 returns:element by:property",
    "__defineGetter__ __defineSetter__": "changes:t converts:0 stores:1 reflects by:property",
    isPrototypeOf: "reads:0",
    toString: "ignores:t*",
    toLocaleString: "converts:t",
    valueOf: "ignores:t* returns:receiver",
  },
  "Reflect.": {
    ownKeys: "keys:0 returns:fresh",
    has: "reads:0 converts:1 by:property",
    get: "reads:0 converts:1 ignores:2 returns:element by:property",
    set: "changes:03 converts:1 stores:2 by:property",
    deleteProperty: "changes:0 converts:1 by:property",
    preventExtensions: "changes:0 final by:property",
    defineProperty: "changes:0 reflects by:property",
    setPrototypeOf: "changes:0 stores:1 reflects by:property",
    "apply construct": "calls:0 returns:unknown reflects by:forward",
  },
  "Function#": {
    "call apply": "calls:t returns:unknown reflects by:forward",
    bind: "stores:t* returns:unknown reflects by:forward",
    toString: "ignores:t*",
    "@hasInstance": "ignores:t reads:0",
  },
  "Proxy.": { revocable: "stores:* returns:unknown reflects by:proxy" },
  "Error.": { captureStackTrace: "changes:0 ignores:1 by:property", isError: "ignores:*" },
  "Error#": { toString: "converts:t step" },
  "Array.": {
    isArray: "ignores:*",
    of: "stores:* returns:copy",
    from: "consumes:0 calls:1 ignores:2 returns:mapped",
    fromAsync: "consumes:0 later:1 io returns:promise",
  },
  "Array# TypedArray#": {
    at: "converts:0 returns:element",
    "includes indexOf lastIndexOf": "ignores:0 converts:1",
    "join toString": "converts:t* step",
    toLocaleString: "converts:t step",
    "slice toReversed": "converts:* returns:copy",
    "keys values @iterator": "returns:iterator by:walk",
    entries: "pairs returns:iterator by:walk",
    "forEach some every findIndex findLastIndex": VISITS,
    "find findLast": `${VISITS} returns:element`,
    "reduce reduceRight": `${VISITS} returns:reduced`,
    filter: `${VISITS} returns:copy`,
    map: `${VISITS} returns:mapped`,
    toSorted: "calls:0 results returns:copy by:sorted",
  },
  "Array#": {
    with: "converts:0 stores:1 returns:copy",
    toSpliced: "converts:01 stores:2+ returns:copy",
    concat: "reads:* stores:* returns:flattened",
    flat: "converts:0 returns:flattened by:flat",
    flatMap: `${VISITS} results returns:flattened`,
    push: "changes:t stores:* by:array",
    unshift: "changes:t stores:* moves by:array",
    pop: "changes:t returns:element by:array",
    shift: "changes:t moves returns:element by:array",
    splice: "reads:t changes:t converts:01 stores:2+ moves returns:copy by:array",
    fill: "changes:t stores:0 converts:1+ returns:receiver by:array",
    "reverse copyWithin": "changes:t converts:* moves returns:receiver by:array",
    sort: "changes:t calls:0 results moves returns:receiver by:array",
  },
  "TypedArray.": { of: "converts:* returns:fresh", from: "consumes:0 deep:0 calls:1 results ignores:2 returns:fresh" },
  "TypedArray#": {
    with: "converts:* returns:fresh",
    map: `${VISITS} results returns:fresh`,
    subarray: "ignores:t converts:* returns:view",
    set: "changes:t by:bytes",
    "fill reverse copyWithin": "changes:t converts:* returns:receiver by:bytes",
    sort: "changes:t calls:0 results returns:receiver by:bytes",
  },
  "Uint8Array.": { "fromBase64 fromHex": "returns:fresh" },
  "Uint8Array#": { "toBase64 toHex": "", "setFromBase64 setFromHex": "changes:t returns:fresh by:bytes" },
  "DataView#": { [cross("get", NUMBERS)]: "converts:*", [cross("set", NUMBERS)]: "changes:t converts:* by:bytes" },
  "ArrayBuffer.": { isView: "ignores:*" },
  "ArrayBuffer# SharedArrayBuffer#": {
    slice: "converts:* returns:fresh",
    "resize grow": "changes:t final",
    "transfer transferToFixedLength": "changes:t final returns:fresh",
  },
  "Atomics.": {
    "isLockFree pause": "converts:*",
    load: "reads:0 converts:1 by:atomic",
    "store add sub and or xor exchange compareExchange": "changes:0 converts:1+ by:atomic",
    "wait waitAsync notify": "io returns:unknown",
  },
  "Map# Set# WeakMap# WeakSet#": { has: "ignores:0 by:lookup", delete: "changes:t ignores:0 by:collection" },
  "Map# WeakMap#": {
    get: "ignores:0 returns:element by:lookup",
    set: "changes:t stores:01 returns:receiver by:collection",
    getOrInsert: "changes:t stores:01 returns:element by:collection",
    getOrInsertComputed: "changes:t stores:0 calls:1 returns:element by:collection",
  },
  "Set# WeakSet#": { add: "changes:t stores:0 returns:receiver by:collection" },
  "Map# Set#": {
    clear: "changes:t by:collection",
    forEach: `${VISITS} by:collection`,
    "keys values": "returns:iterator by:walk",
    entries: "pairs returns:iterator by:walk",
  },
  "Map#": { "@iterator": "pairs returns:iterator by:walk" },
  "Set#": {
    "@iterator": "returns:iterator by:walk",
    "union intersection difference symmetricDifference": "reads:0 returns:copy",
    "isSubsetOf isSupersetOf isDisjointFrom": "reads:0",
  },
  "WeakRef#": { deref: "varies returns:element" },
  "FinalizationRegistry#": { "register unregister": "changes:t stores:* final" },
  "DisposableStack# AsyncDisposableStack#": {
    "use adopt defer move dispose disposeAsync @dispose @asyncDispose":
      "changes:t stores:* final returns:unknown reflects",
  },
  "BuiltInIterator# Generator#": { "next return throw": "changes:t stores:0 returns:copy by:step" },
  "Helper#": { "next return": "changes:t final returns:unknown" },
  "AsyncGenerator#": { "next return throw": "changes:t stores:0 final returns:promise by:request" },
  "Iterator# AsyncIterator#": {
    "@iterator @asyncIterator": "ignores:t returns:receiver",
    "@dispose @asyncDispose": "changes:t io returns:unknown",
  },
  "Iterator.": { from: "consumes:0 returns:unknown" },
  "Iterator#": {
    "take drop toArray": "consumes:t converts:0 returns:copy",
    includes: "consumes:t ignores:0",
    join: "consumes:t deep:t",
    "map filter": "consumes:t calls:0 returns:mapped",
    flatMap: "consumes:t calls:0 results returns:flattened",
    "forEach some every": "consumes:t calls:0",
    "find reduce": "consumes:t calls:0 ignores:1 returns:reduced",
  },
  "Promise.": {
    "resolve reject": "stores:0 returns:promise by:promise",
    withResolvers: "returns:unknown by:promise",
    "all allSettled any race": SETTLES,
    try: `${VISITS} returns:promise by:promise`,
  },
  "Promise#": {
    then: "ignores:t later:01 returns:promise by:subscribe",
    "catch finally": "ignores:t later:0 returns:promise by:subscribe",
  },
  "JSON.": {
    parse: "converts:0 calls:1 returns:tree",
    stringify: "calls:1 results deep:* by:json",
    rawJSON: "converts:0 returns:fresh",
    isRawJSON: "ignores:*",
  },
  "Math.": {
    [`abs acos acosh asin asinh atan atanh cbrt ceil clz32 cos cosh exp expm1 f16round floor fround log
    log10 log1p log2 round sign sin sinh sqrt tan tanh trunc`]: UNARY,
    "atan2 hypot imul max min pow": "converts:*",
    sumPrecise: "consumes:0",
    random: "ignores:* varies clock",
  },
  "Number.": {
    "isFinite isInteger isNaN isSafeInteger": "ignores:*",
    parseFloat: UNARY,
    parseInt: "converts:01 ignores:2+",
  },
  "Number# BigInt# Boolean# Symbol#": {
    "toString valueOf toFixed toExponential toPrecision @toPrimitive": "ignores:t converts:*",
    toLocaleString: "ignores:t converts:0",
  },
  "BigInt.": { "asIntN asUintN": "converts:*" },
  "Symbol.": { "for keyFor": "converts:*" },
  "String.": { "fromCharCode fromCodePoint": "converts:*", raw: "converts:1+" },
  "String#": {
    [`at charAt charCodeAt codePointAt concat endsWith includes indexOf isWellFormed lastIndexOf normalize padEnd padStart
    repeat search slice startsWith substr substring toLowerCase toString toUpperCase toWellFormed trim trimEnd trimLeft
    trimRight trimStart valueOf anchor big blink bold fixed fontcolor fontsize italics link small strike sub sup`]:
      "converts:t*",
    "localeCompare toLocaleLowerCase toLocaleUpperCase": "converts:t0",
    "split matchAll @iterator": "converts:t* returns:fresh",
    match: "converts:t0 changes:0 returns:fresh by:match",
    "replace replaceAll": "converts:t01 changes:0 calls:1 results by:match",
  },
  "RegExp.": { escape: "converts:*" },
  "RegExp#": {
    test: "changes:t converts:0 by:match",
    "exec @match": "changes:t converts:0 returns:fresh by:match",
    "@replace": "changes:t converts:01 calls:1 results by:match",
    "@split @matchAll": "converts:* returns:fresh",
    "@search toString": "converts:*",
    compile: "changes:t converts:* final returns:receiver",
  },
  "Date.": { parse: UNARY, UTC: "converts:*", now: "ignores:* varies clock" },
  "Date#": {
    [`${cross("get getUTC", `${DATE_PARTS} Day`)} getTime getTimezoneOffset getYear valueOf toJSON toString @toPrimitive
    ${cross("toDate toTime toISO toUTC toGMT toLocale toLocaleDate toLocaleTime", "String")}`]: "",
    toTemporalInstant: "returns:fresh",
    [`${cross("set setUTC", DATE_PARTS)} setTime setYear`]: "changes:t converts:* by:date",
  },
  "Intl.": {
    [`getCanonicalLocales supportedValuesOf ${INTL.replaceAll("Intl.", "")}`]: "returns:fresh",
    "DateTimeFormat NumberFormat": "returns:fresh by:formatter",
  },
  [cross(INTL, ".")]: { supportedLocalesOf: "returns:fresh" },
  [cross(INTL, "#")]: {
    "compare format formatRange of select selectRange toString": "",
    [`formatToParts formatRangeToParts resolvedOptions segment maximize minimize
    ${cross("get", "Calendars Collations HourCycles NumberingSystems TextInfo TimeZones WeekInfo")}`]: "returns:fresh",
  },
  "Intl.ListFormat#": { format: "consumes:0", formatToParts: "consumes:0 returns:fresh" },
  "Temporal.": { [TEMPORAL.replaceAll("Temporal.", "")]: "returns:fresh" },
  "Temporal.Now.": {
    "instant timeZoneId plainDateISO plainDateTimeISO plainTimeISO zonedDateTimeISO": "varies clock returns:fresh",
  },
  [cross(TEMPORAL, ".")]: { compare: "", "from fromEpochMilliseconds fromEpochNanoseconds": "returns:fresh" },
  [cross(TEMPORAL, "#")]: {
    "equals total toJSON toLocaleString toString valueOf": "",
    [`abs add getTimeZoneTransition negated round since startOfDay subtract until with withCalendar withPlainTime
    withTimeZone toInstant toZonedDateTime toZonedDateTimeISO ${cross("toPlain", "Date DateTime MonthDay Time YearMonth")}`]:
      "returns:fresh",
  },
};
