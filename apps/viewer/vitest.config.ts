import { defineConfig } from "vitest/config";
import shared from "../../vitest.config.js";

/** The tests that drive the built site in Chromium. */
export default defineConfig({
  ...shared,
  test: {
    root: import.meta.dirname,
    include: ["test/browser/*.browser.ts"],
    // Only guards against hangs: on a busy machine, drawing in software takes ten times as long.
    testTimeout: 600_000,
    hookTimeout: 180_000,
    fileParallelism: false,
  },
});
