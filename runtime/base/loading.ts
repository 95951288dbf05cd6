/** While the loader evaluates a required file, it may keep under this key of `process` a function that forgets the file. */
export const UNLOAD = Symbol.for("ame-lang.unload");
