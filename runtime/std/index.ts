export { Channel, Semaphore, sleep } from "./library.js";
export * from "./primitives.js";
