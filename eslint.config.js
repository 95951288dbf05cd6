import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import ame from "./dist/integrations/eslint/index.js";

export default typescript.config(
  { ignores: ["**/dist", "bench/build", "**/node_modules", "test/*/cases", "test/*/released", "test/explore/litmus"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      "max-lines": ["error", 400],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }],
      "@typescript-eslint/no-unused-expressions": ["error", { allowShortCircuit: true, allowTernary: true }],
    },
  },
  ame.configs.recommended,
  { files: ["**/*.ame"], rules: { "no-empty": "off" } },
  // It shows that very mistake.
  { files: ["examples/papers/yield-under-atomic.ame"], rules: { "ame/yield-under-atomic": "off" } },
);
