import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL(".", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: "@rb/viewer/site", replacement: `${root}apps/viewer/src/site.ts` },
      { find: /^@rb\/([\w-]+)$/, replacement: `${root}packages/$1/src/index.ts` },
      { find: /^@rb\/([\w-]+)\/([\w-]+)$/, replacement: `${root}packages/$1/src/$2.ts` },
      { find: "#testing", replacement: `${root}tools/testing/index.ts` },
    ],
  },
  test: {
    include: ["{packages,apps}/*/test/**/*.test.ts", "{tools,examples}/**/*.test.ts"],
    setupFiles: ["tools/testing/setup.ts"],
    // The default leaves one core idle, which on two cores doubles the time.
    maxWorkers: "100%",
    // Only a guard against hangs: tests never judge speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
