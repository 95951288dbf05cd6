import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  test: {
    // The tests of the installed package are slow and need the registry, so they run apart.
    include: [mode === "package" ? "test/package/*.test.js" : "test/**/*.test.{js,ts}"],
    exclude: mode === "package" ? [] : ["test/package/**"],
    // Compiled files are kept out of the user's own cache.
    env: { AME_CACHE: fileURLToPath(new URL("node_modules/.cache/ame-lang", import.meta.url)) },
    // Built code needs no transforming, and runs much faster without.
    server: { deps: { external: [/\/dist\//] } },
    // The default leaves a core idle, which on two cores is half of them.
    maxWorkers: "100%",
    // Many tests start processes, which is slow on a small or busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
