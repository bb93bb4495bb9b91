import { defineConfig } from "vitest/config";
import shared from "../../vitest.config.js";

/** The proofs that take minutes: installs outside the checkout, and faults in whole processes. */
export default defineConfig({
  ...shared,
  test: {
    root: import.meta.dirname,
    include: ["test/*.slow.ts"],
    env: { XDG_CACHE_HOME: shared.test?.env?.XDG_CACHE_HOME },
    reporters: "verbose",
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
