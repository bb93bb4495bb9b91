import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { createFrameWriter, memorySink } from "@rb/io";
import { createBox } from "@rb/core";
import { expect, onTestFinished, test } from "vitest";
import { rb } from "../../../cli/test/rb.js";
import {
  accessibilityFaults,
  clock,
  drop,
  eventually,
  folder,
  launch,
  pixels,
  press,
  runsOn,
  stepOf,
  type,
  view,
  visit,
} from "./support.js";

/** Twelve atoms, the first of which is at x = 0.1 + frame / 100. */
function trajectory(name, frames) {
  const sink = memorySink();
  const writer = createFrameWriter(name, sink);
  for (let step = 0; step < frames; step++) {
    const positions = new Float64Array(36).map((_, k) => 0.1 + ((0.37 * k * k) % 1.3) + step / 100);
    writer.write({ positions, box: createBox(2), step, time: step / 2, labels: { names: new Array(12).fill("Ar") } });
  }
  return sink.bytes();
}

const RUN = `system: { file: start.gro, molecules: { argon: 12 }, temperature: 90 }
stages: [{ minimize: { steps: 20 } }, { thermostat: langevin, steps: 1000000000 }]
output: { log: { every: 200 }, trajectory: { file: argon.dcd, every: 2000 } }`;
writeFileSync(join(folder, "start.gro"), trajectory("start.gro", 1));
writeFileSync(join(folder, "argon.yaml"), RUN);

test("a dropped trajectory plays and scrubs, and a dropped run file finds its input", async () => {
  const page = await visit(`${await view()}#v=1&scene=nodding-top&paused=1`);
  await eventually(() => stepOf(page)).toBe(0);
  await drop(page, { "start.gro": trajectory("start.gro", 1), "argon.xtc": trajectory("argon.xtc", 60) });
  await eventually(() => clock(page)).toMatch(/frame [1-5]\d of 60 /);
  expect((await pixels(page)).covered).toBeGreaterThan(0.01);
  await page.getByRole("slider", { name: "Frame" }).fill("40");
  await eventually(() => clock(page)).toBe("frame 41 of 60 · t = 20 ps");
  await type(page, "Inspect atom", "0");
  await press(page, "Step");
  await eventually(() => page.getByRole("region", { name: "Selection" }).textContent()).toMatch(
    /Ar\)Position \(nm\)0.51 /,
  );
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.getByLabel("Units").selectOption("reduced");
  await eventually(() => clock(page)).toMatch(/^frame 1 of \d+\+? · t = 0$/);
  await drop(page, { "argon.yaml": RUN, "start.gro": trajectory("start.gro", 1) });
  await runsOn(page);
});

test("rb view follows a run in progress", async () => {
  const run = launch("run", "argon.yaml");
  onTestFinished(() => run.kill("SIGKILL"));
  await eventually(() => existsSync(join(folder, "out/settings.yaml"))).toBe(true);
  const page = await visit(await view("out"));
  const frames = async () => Number(/of (\d+)/.exec(await clock(page))?.[1] ?? 0);
  await eventually(frames).toBeGreaterThan(1);
  const seen = await frames();
  await eventually(frames).toBeGreaterThan(seen);
  await eventually(() => page.getByLabel("Follow").isChecked()).toBe(true);
  await page.getByRole("heading", { name: "Pressure" }).waitFor();
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  expect(await page.locator(".message").count()).toBe(0);
});

test("an exported folder works under any path of a plain server, embedded, and rests off screen", async () => {
  await rb(["export", "web", "argon.yaml", "-o", "site"], { cwd: folder });
  const course = `<link rel="icon" href="data:,"><iframe src="a/b/#v=1&embed=play,temperature" width="500" height="400"></iframe><p style="height: 4000px">`;
  const types = { ".js": "text/javascript", ".css": "text/css" };
  const server = createServer(({ url }, response) => {
    const body = url === "/" ? course : readFileSync(join(folder, "site", url.slice("/a/b/".length) || "index.html"));
    response.writeHead(200, { "Content-Type": types[extname(url)] ?? "text/html" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  const page = await visit(`http://127.0.0.1:${server.address().port}/`);
  const frame = page.frames()[1];
  await runsOn(frame);
  expect(await frame.locator("label").allTextContents()).toEqual(["Temperature (K)"]);
  expect(await frame.locator("header, .plots").count()).toBe(0);

  // While it runs, 30 frames of the screen never pass with no step.
  const moves = async () => {
    const before = await stepOf(frame);
    await page.evaluate(async () => {
      for (let k = 0; k < 30; k++) await new Promise(requestAnimationFrame);
    });
    return (await stepOf(frame)) > before;
  };
  await page.evaluate(() => scrollTo(0, 2000));
  await eventually(moves).toBe(false);
  await page.evaluate(() => scrollTo(0, 0));
  await eventually(moves).toBe(true);
});
