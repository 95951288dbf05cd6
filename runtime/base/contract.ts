// What the compiler and the runtime have to agree on.

const { toString } = Function.prototype;

export function isCompiled(fn: object): boolean {
  return toString.call(fn).includes(".ame$");
}
