import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { launchChromium } from "../../testing/chromium.js";
import { LIQUID, type Contender } from "./water-job.js";

/** Shared memory needs a page that is isolated from other origins. */
const ISOLATION = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };

/** The library in a page of headless Chromium, bundled from the sources. */
export function inChromium(folder: string, runFile: object): Contender {
  const outDir = join(folder, "page");
  let bundled: Promise<unknown> | undefined;
  let name = "rb in Chromium";
  return {
    get name() {
      return name;
    },
    async time() {
      await (bundled ??= bundle(outDir));
      const server = createServer(({ url = "" }, response) => {
        const isScript = url.endsWith(".js");
        response.writeHead(200, { ...ISOLATION, "content-type": isScript ? "text/javascript" : "text/html" });
        response.end(isScript ? readFileSync(join(outDir, basename(url))) : "<!doctype html><title>rb</title>");
      });
      await once(server.listen(0, "127.0.0.1"), "listening");
      try {
        const browser = await launchChromium("--disable-gpu");
        try {
          name = `rb in Chromium ${browser.version()}`;
          const page = await browser.newPage();
          await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
          const args = JSON.stringify([runFile, readFileSync(join(folder, LIQUID), "utf8")]);
          return await page.evaluate<number>(`import("/page.js").then(({ time }) => time(...${args}))`);
        } finally {
          await browser.close();
        }
      } finally {
        server.close();
      }
    },
  };
}

function bundle(outDir: string): Promise<unknown> {
  const entry = fileURLToPath(new URL("chromium-page.ts", import.meta.url));
  return build({
    configFile: false,
    logLevel: "error",
    resolve: { tsconfigPaths: true },
    build: { outDir, minify: false, lib: { entry, formats: ["es"], fileName: "page" } },
  });
}
