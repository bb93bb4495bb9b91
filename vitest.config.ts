import { fileURLToPath } from "node:url";
import { defaultExclude, defineConfig } from "vitest/config";

const root = fileURLToPath(new URL(".", import.meta.url));
const TESTS = ["{packages,apps}/*/test/**/*.test.ts", "{tools,examples}/**/*.test.ts"];
const ALONE = "{packages,apps}/*/test/**/*.alone.test.ts";
/** These try the methods' statistics, in over a third of the time. The run on a second Node leaves them out. */
const LONG = ["conformance", "plane-dynamics", "sampling", "barostats", "tune"].map((name) => `**/${name}.test.ts`);
const exclude = [...defaultExclude, ALONE, ...(process.env.RB_SHORT_TESTS ? LONG : [])];

export default defineConfig({
  resolve: {
    alias: [
      { find: "@rb/viewer/site", replacement: `${root}apps/viewer/src/site.ts` },
      { find: /^@rb\/([\w-]+)$/, replacement: `${root}packages/$1/src/index.ts` },
      { find: /^@rb\/([\w-]+)\/([\w-]+)$/, replacement: `${root}packages/$1/src/$2.ts` },
      { find: "#testing/dependents", replacement: `${root}tools/testing/dependents.ts` },
      { find: "#testing", replacement: `${root}tools/testing/index.ts` },
    ],
  },
  test: {
    // Files share their imports, which saves a quarter of the time. Those that replace a module or watch threads cannot.
    projects: [
      { extends: true, test: { name: "shared", include: TESTS, exclude, isolate: false } },
      { extends: true, test: { name: "alone", include: [ALONE] } },
    ],
    // With no compiler `backend: auto` takes WebAssembly, so a chaotic run is the same on every machine.
    env: { CC: "false", XDG_CACHE_HOME: `${root}node_modules/.cache` },
    restoreMocks: true,
    setupFiles: ["tools/testing/setup.ts"],
    // The default leaves one core idle, which on two cores doubles the time.
    maxWorkers: "100%",
    // Only a guard against hangs: tests never judge speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
