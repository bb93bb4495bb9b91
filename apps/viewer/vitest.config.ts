import { defineConfig } from "vitest/config";
import shared from "../../vitest.config.js";

/** The tests that drive the built site in Chromium. */
export default defineConfig({
  ...shared,
  test: {
    root: import.meta.dirname,
    include: ["test/browser/*.browser.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    fileParallelism: false,
  },
});
