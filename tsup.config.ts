import { cpSync, readFileSync } from "node:fs";
import { defineConfig } from "tsup";

/** Serves every package: each `./dist/NAME.js` that its manifest exports or runs is built from `src/NAME.ts`. */
const manifest = readFileSync("package.json", "utf8");
const names = new Set([...manifest.matchAll(/"\.\/dist\/([\w-]+)\.js"/g)].map((match) => match[1]));

export default defineConfig({
  entry: [...names].map((name) => `src/${name}.ts`),
  format: "esm",
  tsconfig: "../../tsconfig.base.json",
  dts: manifest.includes(".d.ts"),
  clean: true,
  sourcemap: true,
  removeNodeProtocol: false,
  // The command serves the viewer from its own folder.
  onSuccess() {
    if (manifest.includes("@rb/viewer")) cpSync("../viewer/dist", "dist/viewer", { recursive: true });
    return Promise.resolve();
  },
});
