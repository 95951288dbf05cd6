// What compiled code may call in any mode. A bundler keeps only the modules that a program's calls reach.
export { async } from "../core/async-functions.js";
export { asyncGenerator, bindAsyncParameters, iterateAsync, request } from "../core/async-iteration.js";
export { print } from "../builtins/output.js";
export {
  call,
  callable,
  compiled,
  construct,
  constructed,
  constructorResult,
  constructors,
  enter,
  enterChange,
  enterNew,
  enterWithCallback,
  keepName,
  nativeCall,
  readOnly,
} from "../core/calls.js";
export {
  atomic,
  block,
  blocked,
  checkAborting,
  leave,
  pause,
  protect,
  undo,
  unprotect,
  wait,
} from "../core/control.js";
export { frame, resumed, reuse, save, saveMore } from "../core/frames.js";
export {
  checkResult,
  delegate,
  delegated,
  delegateTo,
  generator,
  generatorFunction,
  produce,
  returns,
} from "../core/generators.js";
export { fork, spawn } from "../core/forks.js";
export { isTask, valueOf } from "../core/task.js";
export { calling, caught, r as registers } from "../core/registers.js";
export { born, created } from "../memory/births.js";
export { fresh } from "../memory/seen.js";
export { converted, locationKey, read, readAll, readKey } from "../memory/reads.js";
export {
  assignConstant,
  cell,
  Import,
  initialize,
  initialized,
  parameter,
  readImport,
  uninitialized,
  variable,
  writeVariable,
} from "../memory/variables.js";
export { Field } from "../memory/slots.js";
export {
  inherited,
  isElement,
  noteAccessor,
  overwrite,
  overwriteElement,
  write,
  writeField,
} from "../memory/writes.js";
export { close, done, iterate, keys, next, remove, rest, spread, take } from "../builtins/syntax.js";
export { destructurable, element, elements, restOf } from "../core/patterns.js";
