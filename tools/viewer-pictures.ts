// Takes the gallery's thumbnails and the README's picture from the built viewer.
// npm run bundle && npx tsx tools/viewer-pictures.ts [SCENE... readme]
import { mkdirSync, writeFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { serve } from "../apps/cli/src/view/server.js";
import { siteOf } from "../apps/cli/src/view/site.js";
import { launchChromium } from "./testing/chromium.js";

/** The step at which each scene looks like itself. */
const STEPS = {
  "liquid-water": 100,
  "water-cluster": 2500,
  "liquid-crystal": 3000,
  "dipolar-chains": 3000,
  "nodding-top": 1150,
  "driven-ring": 700,
  "flipping-body": 300,
};
const GALLERY = "apps/viewer/public/gallery";

const { server, url } = await serve(
  siteOf(() => ({})),
  0,
);
const browser = await launchChromium();

async function pausedAt(link: string, step: number, width: number, height: number): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 300, height: 300 }, colorScheme: "dark" });
  await page.goto(`${url}#v=1&${link}`);
  if (link.includes("embed")) await page.addStyleTag({ content: ".transport, .captions { display: none }" });
  await page.waitForFunction((least) => Number(/step (\d+)/.exec(document.body.textContent)?.[1]) >= least, step, {
    timeout: 0,
  });
  await page.getByRole("application").press(" ");
  await page.getByRole("application").blur();
  // Drawing in software costs by the pixel, so the page was small until now.
  await page.setViewportSize({ width, height });
  await page.waitForTimeout(2000);
  return page;
}

for (const folder of [GALLERY, "docs/images"]) mkdirSync(folder, { recursive: true });
const isWanted = (name: string): boolean => process.argv.length === 2 || process.argv.includes(name);
for (const [scene, step] of Object.entries(STEPS).filter(([name]) => isWanted(name))) {
  const page = await pausedAt(`scene=${scene}&embed=play`, step, 480, 320);
  await page.screenshot();
  const session = await page.context().newCDPSession(page);
  const { data } = await session.send("Page.captureScreenshot", { format: "webp", quality: 70 });
  writeFileSync(`${GALLERY}/${scene}.webp`, data, "base64");
  await page.close();
}
if (isWanted("readme"))
  await (await pausedAt("scene=liquid-water", 1000, 1280, 800)).screenshot({ path: "docs/images/viewer.png" });
await browser.close();
server.close();
