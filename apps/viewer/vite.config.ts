import { defineConfig } from "vite";

const packages = `${import.meta.dirname}/../../packages`;

export default defineConfig({
  // Relative addresses let the site work under any path.
  base: "./",
  resolve: {
    alias: [
      { find: /^@rb\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
      // From the built package, such an entry would bring a second copy of what it shares with the first.
      { find: /^@rb\/(\w+)\/(\w+)$/, replacement: `${packages}/$1/src/$2.ts` },
    ],
  },
  // The page keeps the worker's code, to start it again with no network, so that code must be one file.
  // It loads no plug-ins, so it leaves out the checks of them, which the engine imports on demand, as it does the
  // native back end.
  worker: {
    format: "es",
    rolldownOptions: { external: /check-terms|rehearse-stages|native-backend/, output: { codeSplitting: false } },
  },
  build: { target: "es2023", chunkSizeWarningLimit: 1000, reportCompressedSize: false, assetsInlineLimit: 0 },
});
