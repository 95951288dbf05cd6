// All that can be seen of a value, as text.
export const isObject = (value) => Object(value) === value;

const tagOf = (value) => Object.prototype.toString.call(value).slice(8, -1);

function bytesOf(value) {
  try {
    const { buffer = value, byteOffset = 0, byteLength } = value;
    return new Uint8Array(buffer, byteOffset, byteLength).join();
  } catch {
    return "detached";
  }
}

function hiddenIn(value) {
  const tag = tagOf(value);
  try {
    if (/^(Map|Set|URLSearchParams|Headers)$/.test(tag)) return [...value];
    if (/^(Date|Number|String|Boolean)$/.test(tag)) return value.valueOf();
    if (/^(RegExp|URL)$/.test(tag)) return String(value);
  } catch {
    // It only inherits from the class.
  }
  return undefined;
}

/** The objects that `root` leads to, each with a number. */
export function graphOf(root, numbers = new Map()) {
  if (!isObject(root) || numbers.has(root)) return numbers;
  numbers.set(root, numbers.size);
  if (typeof root === "function") return numbers;
  for (const key of Object.getOwnPropertyNames(root))
    graphOf(Object.getOwnPropertyDescriptor(root, key).value, numbers);
  return numbers;
}

/** Objects among `known` are shown by their numbers alone, and bytes that one of them shares are not shown. */
export function show(value, known = new Map(), depth = 4) {
  if (!isObject(value)) return `${typeof value} ${String(value)}`;
  if (known.has(value)) return `#${known.get(value)}`;
  if (depth === 0) return "…";
  const inner = (it) => show(it, known, depth - 1);
  if (ArrayBuffer.isView(value) || /ArrayBuffer$/.test(tagOf(value))) {
    const shared = [...known.keys()].some(
      (it) => it === value.buffer || (ArrayBuffer.isView(it) && it.buffer === value.buffer),
    );
    return `${tagOf(value)} ${shared ? "shared" : bytesOf(value)} ${Object.isExtensible(value)}`;
  }
  // The host keeps caches under symbols.
  const properties = Object.getOwnPropertyNames(value).flatMap((key) => {
    if (key === "stack" || key === "constructor") return [];
    const { value: held, get, set, writable, enumerable, configurable } = Object.getOwnPropertyDescriptor(value, key);
    return `${key}:${inner(held)}:${[!!get, !!set, writable, enumerable, configurable].map(Number).join("")}`;
  });
  const parent = Object.getPrototypeOf(value);
  const kind = parent && Object.getOwnPropertyDescriptor(parent, "constructor")?.value?.name;
  return `${kind}(${inner(hiddenIn(value))}; ${Object.isExtensible(value)}; ${properties})`;
}

/** This may use the value up. */
export function stateOf(sample, value) {
  if (!sample.observe) return show(value);
  try {
    return `${show(sample.observe(value))} ${Object.isExtensible(value)}`;
  } catch (error) {
    return `throws ${error?.name}`;
  }
}
