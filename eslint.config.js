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
);
