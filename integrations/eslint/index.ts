// `ame-lang/eslint`
import { createRequire } from "node:module";
import type { ESLint, Linter } from "eslint";
import { parser } from "./parser.js";
import { processor } from "./processor.js";
import { rules, severities } from "./rules.js";

// ESLint's cache is keyed by names and versions.
const { version } = createRequire(import.meta.url)("ame-lang/package.json");

export const configs = {} as { recommended: Linter.Config };

const plugin: ESLint.Plugin & { configs: typeof configs } = {
  meta: { name: "ame-lang", namespace: "ame", version },
  processors: { lowering: processor },
  rules,
  configs,
};

configs.recommended = {
  name: "ame-lang/recommended",
  files: ["**/*.ame"],
  plugins: { ame: plugin },
  processor: "ame/lowering",
  languageOptions: { ...(parser && { parser }), sourceType: "module", globals: { blockUntil: "readonly" } },
  // Overloads and merged declarations look like duplicates. The compiler refuses a name that is declared twice.
  rules: { "no-redeclare": "off", "no-dupe-class-members": "off", ...severities },
};

export default plugin;
