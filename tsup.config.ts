import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { defineConfig } from "tsup";
import { markPure } from "./tools/release/mark-pure.js";
import { notices } from "./tools/release/notices.js";

/** Serves every package: each `./dist/NAME.js` that its manifest exports or runs is built from `src/NAME.ts`. */
const manifest = readFileSync("package.json", "utf8");
const names = new Set([...manifest.matchAll(/"\.\/dist\/([\w-]+)\.js"/g)].map((match) => match[1]));
// The entry of worker threads is found beside the other files, and is no export.
if (existsSync("src/worker.ts")) names.add("worker");

export default defineConfig({
  entry: [...names].map((name) => `src/${name}.ts`),
  format: "esm",
  tsconfig: "../../tsconfig.base.json",
  dts: manifest.includes(".d.ts"),
  clean: true,
  sourcemap: true,
  removeNodeProtocol: false,
  plugins: manifest.includes('"sideEffects": false')
    ? [{ name: "mark-pure", renderChunk: (code) => ({ code: markPure(code) }) }]
    : [],
  // The command serves the viewer from its own folder.
  onSuccess() {
    if (manifest.includes("@rb/viewer")) {
      cpSync("../viewer/dist", "dist/viewer", { recursive: true });
      // With "license" in this name, pnpm would pack no LICENSE.
      writeFileSync("dist/viewer/notices.txt", notices("../viewer"));
    }
    return Promise.resolve();
  },
});
