// What the compiler and the runtime have to agree on.

const { toString } = Function.prototype;

/** Every compiled function clears the handshake. A regular expression for file names has the same letters. */
const HANDSHAKE = /[^\\/]\.ame\$ ?=(?!=)/y;

/** A search by the pattern alone takes many times as long. */
function hasHandshake(fn: object, pattern: RegExp): boolean {
  const text = toString.call(fn);
  for (let at = 0; (at = text.indexOf(".ame$", at + 1)) > 0;) {
    pattern.lastIndex = at - 1;
    if (pattern.test(text)) return true;
  }
  return false;
}

export const isCompiled = (fn: object): boolean => hasHandshake(fn, HANDSHAKE);

/** Changes whenever compiled code needs something else of the runtime. Output that names another is refused. */
export const OUTPUT_FORMAT = 2;

/** The compiler gives each callee of a file a slot in the runtime's caches. */
export const CALL_SLOTS = 4096;

/** How many copies there are of the test for a new object. */
export const FRESH_TESTS = 32;

/** The bit of an element, and of any other key that is no name. */
export const INDEX_BIT = 1 << 28;

/** The bit that stands for a property name, and for the others of its group, in a mask of locations. */
export function nameBit(name: string): number {
  // Whoever joins a task waits on this one.
  if (name === "done") return 1 << 29;
  const { length } = name;
  return length === 0 ? 1 : 1 << ((length + name.charCodeAt(0) * 5 + name.charCodeAt(length - 1)) % 28);
}

/** A function that may wait takes the handshake as `$r.ame$ | 0`, which changes nothing but its text. */
const WAITING = /[^\\/]\.ame\$ ?\| ?0|.(?<=0 ?\| ?[\w$.]+)\.ame\$/y;

export const mayWait = (fn: object): boolean => hasHandshake(fn, WAITING);
