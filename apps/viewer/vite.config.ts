import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses let the site work under any path.
  base: "./",
  resolve: { alias: [{ find: /^@rb\/(\w+)$/, replacement: `${import.meta.dirname}/../../packages/$1/src/index.ts` }] },
  // The page keeps the worker's code, to start it again with no network, so that code must be one file.
  worker: { format: "es", rolldownOptions: { output: { codeSplitting: false } } },
  build: { target: "es2023", chunkSizeWarningLimit: 1000, reportCompressedSize: false, assetsInlineLimit: 0 },
});
