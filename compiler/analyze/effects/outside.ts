// What is known of code that the analyses cannot read: the engine, the host, `ame-lang/std` and uncompiled libraries.

/** A value from such code. `source` is empty for a global. A path reads like `Channel().take`. */
export interface Outside {
  kind: "outside";
  source: string;
  path: string;
}

export const STD = "ame-lang/std";
const THREADS = "ame-lang/threads";
export const TASK: Outside = { kind: "outside", source: STD, path: "Task()" };

/** `unknown` may wait, `none` does nothing that matters here. */
export type Conduct = "yield" | "block" | "io" | "uncompiled" | "unknown" | "none";

export const GLOBALS = new Set(
  `AbortController AbortSignal AggregateError Array ArrayBuffer Atomics BigInt BigInt64Array BigUint64Array Boolean Buffer
  DataView Date Error EvalError Float32Array Float64Array Infinity Int16Array Int32Array Int8Array Intl JSON Map Math NaN
  Number Object Promise RangeError ReferenceError Reflect RegExp Set SharedArrayBuffer String Symbol SyntaxError
  TextDecoder TextEncoder TypeError URIError URL URLSearchParams Uint16Array Uint32Array Uint8Array Uint8ClampedArray
  WeakMap WeakRef WeakSet atob btoa clearImmediate clearInterval clearTimeout console crypto decodeURI decodeURIComponent
  encodeURI encodeURIComponent fetch isFinite isNaN parseFloat parseInt performance process queueMicrotask require
  setImmediate setInterval setTimeout structuredClone undefined`.split(/\s+/),
);

/** Built-in methods that call a function argument before they return. */
export const CALLS_BACK = new Set(
  `every filter find findIndex findLast findLastIndex flatMap forEach from groupBy map parse reduce reduceRight replace
  replaceAll some sort stringify toSorted`.split(/\s+/),
);

const GLOBAL_IO = /^(fetch|set(Timeout|Interval|Immediate)|process\.(exit|kill|chdir))$/;
const IO_MODULES = /^(node:)?(fs|net|https?|http2|dgram|dns|tls|child_process|timers|readline|worker_threads)(\/|$)/;
const STD_PATHS: [RegExp, Conduct][] = [
  [/^(sleep|Task\(\)\.join)$/, "yield"],
  [/^(Channel\(\)\.(put|take)|Semaphore\(\)\.acquire)$/, "block"],
  [/^(Channel|Semaphore|timer|currentTask|afterCommit|pure|run|region)$/, "none"],
  [/\.(close|release|cancel|unref|then|catch|finally|add)$/, "none"],
];

export function conductOf({ source, path }: Outside): Conduct {
  if (source === "") return GLOBAL_IO.test(path) ? "io" : "none";
  if (source === STD) return STD_PATHS.find(([pattern]) => pattern.test(path))?.[1] ?? "unknown";
  if (source === THREADS) return "none";
  if (source.startsWith("ame-lang")) return "unknown";
  if (IO_MODULES.test(source)) return "io";
  return /^(node:|(path|util|url|assert|os|crypto|buffer)(\/|$))/.test(source) ? "none" : "uncompiled";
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
