// What the compiler and the runtime have to agree on.

const { toString } = Function.prototype;

/** Every compiled function clears the handshake. A regular expression for file names has the same letters. */
const HANDSHAKE = /[^\\/]\.ame\$ ?=(?!=)/;

export function isCompiled(fn: object): boolean {
  return HANDSHAKE.test(toString.call(fn));
}
