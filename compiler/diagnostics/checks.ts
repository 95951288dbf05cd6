import type { Entry } from "./entry.js";

export const CHECKS = {
  "yield-under-atomic": {
    severity: "error",
    message: (subject) => `${subject} yields inside an atomic block, which must run as one transaction.`,
    help: "Move it out of the block, or choose another response with --on-atomic-yield warn or block.",
  },
  "atomicity-unknown": {
    severity: "warning",
    message: (reason) => `It could not be shown that nothing yields inside an atomic block: ${reason}.`,
    help: "Move that call out of the block, or compile its library with --include. A yield there is caught when it runs.",
  },
  "wait-for-own-fork": {
    severity: "warning",
    message: () => "This waits for a task forked in the same fragment, which cannot start until the fragment commits.",
    help: "Put a `yield` between the fork and the wait, or use `task.join()`.",
  },
  "io-before-block": {
    severity: "warning",
    message: (call) => `If this blocks, the fragment cannot roll back: \`${call}\` has already done I/O in it.`,
    help: "Wait first, put a `yield` after the I/O, or move the I/O into an `unprotected` block.",
  },
  "uncompiled-before-block": {
    severity: "warning",
    message: (call) =>
      `If this blocks, what \`${call}\` did in an uncompiled library is not undone, and is done again.`,
    help: "Wait first, put a `yield` after the call, compile the library with --include, or mark the function with `pure`.",
  },
  "not-separated": {
    severity: "warning",
    message: (location, uses) =>
      `Unprotected code ${uses} \`${location}\`, which fragments use too, so the weak modes can give outcomes that strong cannot.`,
    help: "Put the unprotected access in an `atomic` block, pass the value in a local variable, or use a region.",
  },
  "separation-unknown": {
    severity: "warning",
    message: (reason) => `The program could not be shown to be separated: ${reason}.`,
    help: "Keep that value to one side, or check the program with `ame compare`.",
  },
  "type-error": {
    severity: "error",
    message: (text) => text,
    help: "Correct the code or its annotations, or put `// @ts-expect-error` on the line before.",
  },
  "bad-tsconfig": {
    severity: "error",
    message: (text) => `This TypeScript configuration cannot be used: ${text}`,
    help: "Correct the file, or leave types unchecked with --no-types.",
  },
} satisfies Record<string, Entry>;
