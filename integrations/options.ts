import { MODE_NAMES } from "../runtime/base/mode-names.js";
import type { CompileOptions } from "../compiler/base/options.js";

/** What the loader, the plugins and the preset take. */
export interface Options extends Pick<CompileOptions, "mode" | "onAtomicYield" | "strict" | "checked"> {
  /** Names of npm packages to compile too, which makes them transactional. */
  include?: string[];
  /** @internal */
  instrumentation?: CompileOptions["instrumentation"];
  /** @internal */
  root?: string;
}

export const ATOMIC_YIELD_RESPONSES = ["error", "warn", "block"] as const;

type Rule = [expected: string, accepts: (value: unknown) => boolean];

const oneOf = (choices: readonly unknown[]): Rule => [
  `one of ${choices.join(", ")}`,
  (value) => choices.includes(value),
];
const isText = (value: unknown): boolean => typeof value === "string";

const RULES: Record<keyof Options, Rule> = {
  mode: oneOf(MODE_NAMES),
  onAtomicYield: oneOf(ATOMIC_YIELD_RESPONSES),
  strict: oneOf([true, false]),
  checked: oneOf([true, false]),
  include: ["a list of package names", (value) => Array.isArray(value) && value.every(isText)],
  instrumentation: oneOf(["lean", "stepped", "inspectable"]),
  root: ["a path", isText],
};

/** Options come from untyped configuration files, where a misspelt one would otherwise be ignored. */
export function checkOptions(options: Options): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new TypeError(
        `ame-lang has no option "${name}". It takes mode, include, onAtomicYield, strict and checked.`,
      );
    }
    const [expected, accepts] = RULES[name as keyof Options];
    if (value !== undefined && !accepts(value)) {
      throw new TypeError(`ame-lang's option "${name}" has to be ${expected}, not ${JSON.stringify(value)}.`);
    }
  }
}

/** Picks the compiler's options from a command's flags. */
export function compileOptions({ mode, onAtomicYield, strict, checked, include }: Options): Options {
  return { mode, onAtomicYield, strict, checked, include };
}
