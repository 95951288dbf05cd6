// What stepped code gets for `ame-lang/std`: the same library, compiled so that its steps can be switched too.
export { listTasks } from "../std/census.js";
export { changed, watch } from "../std/changes.stepped.js";
export { Channel, Semaphore, sleep } from "../std/library.stepped.js";
export * from "../std/primitives.js";
export { race, scope, withTimeout } from "../std/scope.stepped.js";
