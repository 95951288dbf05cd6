// What lean code gets for `ame-lang/std`. The compiler has followed where its channels and tasks go.
export * from "../std/index.js";
