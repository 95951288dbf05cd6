import type { Entry } from "./entry.js";

export const TRANSFORM = {
  "unsupported-syntax": {
    severity: "error",
    message: (what: string) => `${what} cannot be compiled.`,
    help: "Write it another way, such as `try … finally` for `using`, or keep it in a plain JavaScript module.",
  },
  "block-until-as-value": {
    severity: "error",
    message: () => "`blockUntil` is syntax, and can only be called.",
    help: "Wrap it in a function: `(test) => blockUntil(test())`.",
  },
  "block-until-function": {
    severity: "warning",
    message: () => "`blockUntil` is given a function, which is always truthy, so it never waits.",
    help: "Give it the condition itself: `blockUntil(ready)`, not `blockUntil(() => ready)`.",
  },
  "direct-eval": {
    severity: "warning",
    message: () => "Code run by `eval` is not compiled: its writes are not undone, and it may not see local variables.",
    help: "Use a function, or pass the values to `new Function`.",
  },
} satisfies Record<string, Entry>;
