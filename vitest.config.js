import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{js,ts}"],
    // Many tests start processes, which is slow on a small or busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
