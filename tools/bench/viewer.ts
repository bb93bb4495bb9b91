// How soon the built viewer shows water, what it fetches for that, and what its own script costs with 4,000 waters.
// Build first: npm run bundle && npx tsx tools/bench/viewer.ts
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { serve } from "../../apps/cli/src/view/server.js";
import { siteOf } from "../../apps/cli/src/view/site.js";
import { launchChromium } from "../testing/chromium.js";

const LARGE = `system: { lattice: { model: tip4p, cells: 10, orientation: random }, density: 997, temperature: 298 }
stages: [{ minimize: { steps: 10 } }, { thermostat: langevin, duration: 1 ns }]
output: { log: { every: 4 } }`;
const PICTURES = 60;

/** Notes when each picture with balls in it is drawn: they are the instances of a square. */
const WATCH = `
  window.pictures = [];
  const draw = WebGL2RenderingContext.prototype.drawElementsInstanced;
  WebGL2RenderingContext.prototype.drawElementsInstanced = function (...args) {
    draw.apply(this, args);
    if (args[1] === 6) pictures.push(performance.now());
  };`;

async function drawn(page: Page, pictures: number): Promise<void> {
  while ((await page.evaluate<number>("pictures.length")) < pictures) await page.waitForTimeout(250);
}

const browser = await launchChromium();
const [plain, large] = await Promise.all(
  [{}, { run: { name: "large.yaml", text: LARGE, inputs: {} } }].map((site) =>
    serve(
      siteOf(() => site),
      0,
    ),
  ),
);
try {
  const times = [];
  const fetched = new Set<string>();
  for (let attempt = 0; attempt < 3; attempt++) {
    const page = await browser.newPage();
    page.on("request", (request) => fetched.add(request.url()));
    await page.addInitScript(WATCH);
    await page.goto(plain.url);
    await drawn(page, 1);
    times.push(await page.evaluate<number>("pictures[0]"));
    await page.close();
  }
  let bytes = 0;
  for (const url of fetched)
    if (url.startsWith(plain.url)) bytes += gzipSync(await (await fetch(url)).arrayBuffer()).length;
  console.log(`first frame: ${times.map((time) => time.toFixed(0)).join(", ")} ms (goal: under 2000)`);
  console.log(`all that the page fetches, gzipped: ${(bytes / 1000).toFixed(0)} kB (goal: under 600)`);

  const page = await browser.newPage();
  page.setDefaultTimeout(300_000);
  await page.addInitScript(WATCH);
  await page.goto(large.url);
  await page.getByRole("heading", { name: "Radial distribution" }).waitFor();
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable");
  const read = async (): Promise<{ seconds: number; pictures: number }> => {
    const { metrics } = await session.send("Performance.getMetrics");
    const seconds = metrics.find(({ name }) => name === "ScriptDuration")?.value ?? NaN;
    return { seconds, pictures: await page.evaluate<number>("pictures.length") };
  };
  const before = await read();
  await drawn(page, before.pictures + PICTURES);
  const after = await read();
  const each = (1000 * (after.seconds - before.seconds)) / (after.pictures - before.pictures);
  console.log(`the page's script with 4,000 waters, plots included: ${each.toFixed(1)} ms a frame (goal: under 8)`);
} finally {
  await browser.close();
  for (const { server } of [plain, large]) server.close();
}
