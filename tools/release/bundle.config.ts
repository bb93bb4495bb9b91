import { cpSync, writeFileSync } from "node:fs";
import { defineConfig } from "tsup";
import { notices } from "./notices.js";

/** The built command with all its dependencies, in the root's `dist`. Workers and viewer are found beside it. */
export default defineConfig({
  entry: { rb: "apps/cli/dist/index.js", worker: "packages/studies/dist/worker.js" },
  format: "esm",
  tsconfig: "tsconfig.base.json",
  noExternal: [/.*/],
  // An optional dependency of linkedom, which the plots do not need.
  esbuildOptions: (options) => void (options.external = ["canvas"]),
  // CommonJS dependencies require Node's own modules.
  banner: {
    js: 'import { createRequire as createBundleRequire } from "node:module";\nconst require = createBundleRequire(import.meta.url);',
  },
  clean: true,
  removeNodeProtocol: false,
  onSuccess() {
    cpSync("apps/cli/dist/viewer", "dist/viewer", { recursive: true });
    writeFileSync("dist/notices.txt", notices("apps/cli"));
    return Promise.resolve();
  },
});
