// What stepped code gets for `ame-lang/std`: the same library, compiled so that its steps can be switched too.
export { Channel, Semaphore, sleep } from "../std/library.stepped.js";
export * from "../std/primitives.js";
