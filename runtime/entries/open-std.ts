// `ame-lang/std` for plain JavaScript, which can pass a channel or a task to anybody.
import "./escaping-blocks.js";

export * from "../std/index.js";
