// What compiled code may call in any mode. A bundler keeps only the modules that a program's calls reach.
export {
  asyncGenerator,
  bindAsyncParameters,
  closeIfCancelled,
  iterateAsync,
  request,
} from "../builtins/async-iteration.js";
export { watchBoundary } from "../builtins/boundary.js";
export {
  call,
  callable,
  compiled,
  construct,
  constructed,
  constructedBase,
  constructorResult,
} from "../builtins/calls.js";
export { constructors, enter, indirect, unnamed, enterNew, enterWithCallback, keepName } from "../builtins/calls.js";
export { definingFields, nativeCall, readOnly } from "../builtins/calls.js";
export { applied } from "../builtins/functions.js";
export { checkResult, delegate, delegated, delegateTo, generator, generatorFunction } from "../builtins/generators.js";
export { markGeneratorMethod, produce, returns } from "../builtins/generators.js";
export { print } from "../builtins/output.js";
export { destructurable, element, elements, restOf } from "../builtins/patterns.js";
export { close, done, iterate, keys, next, readKeys, remove, rest, spread, take } from "../builtins/syntax.js";
export { born, created, fresh } from "../memory/births.js";
export { converted, get, locationKey, read, readAll, readEnvironment, readKey } from "../memory/reads.js";
export { r as registers } from "../memory/registers.js";
export { main } from "./start.js";
export { outside } from "../tasks/effects.js";
export { Field } from "../memory/slots.js";
export { writeSuper } from "../memory/supers.js";
export {
  assignConstant,
  cell,
  Import,
  imported,
  initialize,
  initialized,
  parameter,
  readImport,
} from "../memory/variables.js";
export { exporting, uninitialized, variable, writeVariable } from "../memory/variables.js";
export { inherited, watches, noteAccessor, overwrite, writeElement, write } from "../memory/writes.js";
export { writeField } from "../memory/writes.js";
export { async } from "../tasks/async-functions.js";
export { atomic, block, blocked, checkAborting, leave, pause, protect, undo, unprotect } from "../tasks/control.js";
export { wait } from "../tasks/control.js";
export { fork, spawn } from "../tasks/forks.js";
export { frame, resumed, reuse, save, saveMore, saveThis } from "../tasks/frames.js";
export { calling, isTask, valueOf } from "../tasks/task.js";

export { caught, failing } from "../tasks/overflow.js";

export { loadInFragment } from "../tasks/required.js";
