// How soon the built viewer shows water, what it fetches for that, and what its own script costs with 4,000 waters.
// Build first: npm run bundle && npx tsx tools/bench/viewer.ts
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { serve } from "../../apps/cli/src/view/server.js";
import { siteOf } from "../../apps/cli/src/view/site.js";
import { launchChromium } from "../testing/chromium.js";

const LARGE = `system: { lattice: { model: tip4p, cells: 10, orientation: random }, density: 997, temperature: 298 }
stages: [{ minimize: { steps: 5 } }, { thermostat: langevin, duration: 1 ns }]
output: { log: { every: 1 } }`;
const LOADS = 3;
const [WARM_UP_FRAMES, FRAMES] = [10, 30];
const PATIENCE = 600_000;

/**
 * Notes when each frame with balls in it is drawn: they are the instances of a square.
 * Reading a pixel of the first waits until its shaders are compiled and the drawing is done.
 */
const WATCH = `
  window.drawnAt = [];
  const draw = WebGL2RenderingContext.prototype.drawElementsInstanced;
  WebGL2RenderingContext.prototype.drawElementsInstanced = function (...args) {
    draw.apply(this, args);
    if (args[1] !== 6) return;
    if (drawnAt.length === 0) this.readPixels(0, 0, 1, 1, this.RGBA, this.UNSIGNED_BYTE, new Uint8Array(4));
    drawnAt.push(performance.now());
  };`;

const browser = await launchChromium();

/** A page with an empty cache. */
async function visit(url: string, onRequest?: (url: string) => void): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.setDefaultTimeout(PATIENCE);
  page.on("request", (request) => onRequest?.(request.url()));
  await page.addInitScript(WATCH);
  await page.goto(url);
  return page;
}

async function waitForFrames(page: Page, more: number): Promise<void> {
  const count = (): Promise<number> => page.evaluate<number>("drawnAt.length");
  for (const last = (await count()) + more; (await count()) < last;) {
    const [problem] = await page.getByRole("alert").allTextContents();
    if (problem) throw new Error(problem);
    await new Promise((resolve) => setTimeout(resolve, 500));
  }
}

async function measureLoading(url: string): Promise<void> {
  const times = [];
  const fetched = new Set<string>();
  for (let load = 0; load < LOADS; load++) {
    const page = await visit(url, (address) => fetched.add(address));
    await waitForFrames(page, 1);
    times.push(await page.evaluate<number>("drawnAt[0]"));
    await page.close();
  }
  let [needed, thumbnails] = [0, 0];
  for (const address of [...fetched].filter((each) => each.startsWith(url))) {
    const kilobytes = gzipSync(await (await fetch(address)).arrayBuffer()).length / 1000;
    if (address.includes("/gallery/")) thumbnails += kilobytes;
    else needed += kilobytes;
  }
  console.log(`first frame: ${times.map((time) => time.toFixed(0)).join(", ")} ms (goal: under 2000)`);
  console.log(`fetched for it, gzipped: ${needed.toFixed(0)} kB (goal: under 600)`);
  console.log(`the gallery's thumbnails, which follow: ${thumbnails.toFixed(0)} kB`);
}

async function measureFrames(url: string): Promise<void> {
  const page = await visit(url);
  await waitForFrames(page, WARM_UP_FRAMES);
  await page.getByRole("heading", { name: "Radial distribution" }).waitFor();
  const session = await page.context().newCDPSession(page);
  // Processor time, since in software the page also waits for the drawing.
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const read = async (): Promise<Record<string, number>> => {
    const { metrics } = await session.send("Performance.getMetrics");
    const frames = await page.evaluate<number>("drawnAt.length");
    return { ...Object.fromEntries(metrics.map(({ name, value }) => [name, value])), frames };
  };
  const before = await read();
  await waitForFrames(page, FRAMES);
  const after = await read();
  const each = (name: string): string =>
    ((1000 * (after[name] - before[name])) / (after.frames - before.frames)).toFixed(1);
  console.log(`with 4,000 waters, the page's script: ${each("ScriptDuration")} ms a frame (goal: under 8)`);
  console.log(`all of its thread, with layout and painting: ${each("TaskDuration")} ms a frame`);
}

const sites = [{}, { run: { name: "large.yaml", text: LARGE, inputs: {} } }].map((site) => siteOf(() => site));
const [plain, large] = await Promise.all(sites.map((site) => serve(site, 0)));
try {
  await measureLoading(plain.url);
  await measureFrames(large.url);
} finally {
  await browser.close();
  for (const { server } of [plain, large]) server.close();
}
