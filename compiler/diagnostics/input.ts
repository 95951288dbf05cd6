import type { Entry } from "./entry.js";

export const INPUT = {
  "file-unreadable": {
    severity: "error",
    message: (reason: string) => `The file cannot be read: ${reason}.`,
    help: "Check its path and its permissions.",
  },
  "file-type-unknown": {
    severity: "error",
    message: (extension: string) => `This version of Node cannot load a \`${extension}\` file.`,
    help: "Use `ame bundle`, which takes TypeScript files, or rename the file to `.ame`, which may have types.",
  },
  "import-not-found": {
    severity: "error",
    message: (specifier: string) => `Cannot find the module "${specifier}".`,
    help: "Name a file in full, with its extension, or install the package.",
  },
  "export-not-found": {
    severity: "error",
    message: (specifier: string, name: string) => `The module "${specifier}" has no export named \`${name}\`.`,
    help: "Check the spelling. If it is a type, use `import type`.",
  },
  "include-not-found": {
    severity: "warning",
    message: (name: string) => `The package "${name}", given to \`--include\`, is not installed for this file.`,
    help: "Give the name of a package as it is in package.json, or start a folder with `./`.",
  },
  "bundling-failed": {
    severity: "error",
    message: (reason: string) => `Cannot bundle this: ${reason}.`,
    help: "Check that `--platform` and `--format` suit the program. Only `esm` lets an imported module wait.",
  },
  "source-encoding": {
    severity: "error",
    message: (found: string) => `The file is not text in a known encoding: it has ${found}.`,
    help: "Save it as UTF-8.",
  },
  "source-too-large": {
    severity: "error",
    message: (limit: string) => `The source is longer than ${limit} characters.`,
    help: "Split it into modules, and load bulk data at run time.",
  },
  "source-too-deep": {
    severity: "error",
    message: (limit: string) => `The source is nested too deeply to compile; the limit is ${limit} levels.`,
    help: "Move the inner parts into variables or functions.",
  },
  "syntax-error": {
    severity: "error",
    message: (reason: string) => `Syntax error: ${reason}.`,
    help: "Look for a mistake here or just before.",
  },
  "await-outside-async": {
    severity: "error",
    message: () => "`await` is not allowed in a function that is not async.",
    help: "Make the function async, or put the `await` in an `unprotected { … }` block.",
  },
  "yield-as-value": {
    severity: "error",
    message: () => "Outside a generator, `yield` takes no value and gives none.",
    help: "Write `yield;` to commit the fragment, or make the function a `function*`.",
  },
  "yield-in-generator-block": {
    severity: "error",
    message: (block: string) => `A generator cannot \`yield\` from inside \`${block}\`.`,
    help: "Keep the value in a variable, and `yield` it after the block.",
  },
  "fork-without-call": {
    severity: "error",
    message: () => "`async` has to be followed by a call or a block.",
    help: "Write `async f(x)` or `async { … }`.",
  },
  "fork-in-parentheses": {
    severity: "error",
    message: () => "`async (…)` calls a function named `async`, and this file declares none.",
    help: "To start a task, write `async f(x)` or `async { … }`, with no parenthesis after `async`.",
  },
  "fork-jump": {
    severity: "error",
    message: (keyword: string) => `\`${keyword}\` cannot leave an \`async\` block, which runs as a task of its own.`,
    help: "Use `return` to end the task.",
  },
  "block-as-value": {
    severity: "error",
    message: (keyword: string) => `\`${keyword} { … }\` is a statement, and has no value.`,
    help: "Start a new statement with it, and assign to a variable inside the block.",
  },
  "block-on-next-line": {
    severity: "warning",
    message: (keyword: string) =>
      `With its \`{\` on the next line, \`${keyword}\` is an ordinary name followed by an ordinary block.`,
    help: "Move the `{` up to the same line.",
  },
  "or-else-without-atomic": {
    severity: "error",
    message: () => "`orElse` has to follow an `atomic` block directly.",
    help: "Write `atomic { … } orElse { … }`.",
  },
  "or-else-misspelt": {
    severity: "error",
    message: (word: string) => `An \`atomic\` block's alternative starts with \`orElse\`, not \`${word}\`.`,
    help: "Write `atomic { … } orElse { … }`.",
  },
  "types-not-erasable": {
    severity: "error",
    message: (feature: string, instead: string) => `${feature} cannot be used; use ${instead}.`,
    help: "An .ame file is an ES module, and this is TypeScript's syntax for CommonJS.",
  },
  "legacy-decorator": {
    severity: "error",
    message: (found: string) => `${found}, but .ame files have standard decorators.`,
    help: "Write a standard decorator, which takes `(value, context)`, or keep the class in a .ts file.",
  },
  "jsx-unsupported": {
    severity: "error",
    message: () => "This is JSX, which an .ame file cannot hold.",
    help: "Keep the markup in a .jsx or .tsx file, and import the .ame module from there.",
  },
} satisfies Record<string, Entry>;
