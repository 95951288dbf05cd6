export { listTasks, type TaskReport } from "./census.js";
export { changed, watch } from "./changes.js";
export { Channel, Semaphore, sleep } from "./library.js";
export * from "./primitives.js";
export { race, scope, withTimeout } from "./scope.js";
