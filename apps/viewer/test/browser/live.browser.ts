import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { rb } from "../../../cli/test/rb.js";
import { writeLink } from "../../src/page/link.js";
import { SCENES } from "../../src/page/scenes.js";
import {
  accessibilityFaults,
  clock,
  download,
  drop,
  eventually,
  folder,
  message,
  missedByTab,
  pixels,
  press,
  runsOn,
  runText,
  stepOf,
  type,
  view,
  visit,
} from "./support.js";

const url = await view();
const scene = (id, more = "") => `${url}#v=1&scene=${id}${more}`;
const heading = (page) => page.getByRole("heading", { level: 1 }).textContent();
const plots = (page) => page.locator(".plot h2").allTextContents();

test("it opens on moving water, and each scene of the gallery runs and draws with no network", async () => {
  const page = await visit(url);
  await runsOn(page);
  const titles = [
    "Energy kJ/mol",
    "Conserved quantity kJ/mol",
    "Temperature K",
    "Pressure bar",
    "Radial distribution ",
  ];
  await eventually(() => plots(page)).toEqual(titles);
  await eventually(() => page.locator(".cards img").evaluateAll((all) => all.every((img) => img.naturalWidth))).toBe(
    true,
  );
  await page.context().setOffline(true);
  for (const { title } of SCENES.toReversed()) {
    await press(page, "Gallery");
    await page.getByRole("dialog").getByRole("button", { name: title }).click();
    await eventually(() => heading(page)).toBe(title);
    await runsOn(page);
    const first = await pixels(page);
    expect(first.covered, title).toBeGreaterThan(0.02);
    await eventually(async () => (await pixels(page)).sum).not.toBe(first.sum);
    expect(await page.locator(".message").count(), title).toBe(0);
  }
});

test("all that the first picture needs is under 600 kB gzipped", () => {
  const site = join(import.meta.dirname, "../../dist");
  const files = ["index.html", ...readdirSync(join(site, "assets")).map((name) => `assets/${name}`)];
  expect(files.reduce((sum, file) => sum + gzipSync(readFileSync(join(site, file))).length, 0)).toBeLessThan(600_000);
});

test("step, play, pause and reset act, and so do the mouse and the keys on the picture", async () => {
  const page = await visit(scene("flipping-body", "&paused=1"));
  await eventually(() => stepOf(page)).toBe(0);
  await press(page, "Step");
  await eventually(() => clock(page)).toContain("step 1 · t = 0.010");
  const canvas = page.getByRole("application");
  const { x, y, width, height } = await canvas.boundingBox();
  const changes = async (act) => {
    const before = await pixels(page);
    await act();
    await eventually(async () => (await pixels(page)).sum).not.toBe(before.sum);
  };
  await changes(() => canvas.press("ArrowLeft"));
  await changes(() => canvas.press("+"));
  await changes(() => canvas.dragTo(canvas, { sourcePosition: { x: 20, y: 50 }, targetPosition: { x: 90, y: 70 } }));
  await changes(() => page.getByLabel("Body axes").uncheck());
  await page.mouse.click(x + width / 4, y + height / 2);
  await eventually(() => page.getByRole("region", { name: "Selection" }).textContent()).toMatch(
    /body 0 \(book\).*inertia1 2.2 3/,
  );
  await canvas.press(" ");
  await runsOn(page);
  await press(page, "Pause");
  await press(page, "Reset");
  await eventually(() => stepOf(page)).toBe(0);
});

test("on a phone one finger turns the picture, two zoom it, and a tap selects a body", async () => {
  const page = await visit(scene("liquid-crystal", "&paused=1"), {
    viewport: { width: 360, height: 640 },
    hasTouch: true,
  });
  await eventually(() => stepOf(page)).toBe(0);
  const session = await page.context().newCDPSession(page);
  const gesture = async (from, to) => {
    const before = await pixels(page);
    for (const [type, xs] of Object.entries({ touchStart: from, touchMove: to, touchEnd: [] }))
      await session.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((x, id) => ({ x, y: 240, id })) });
    await eventually(async () => (await pixels(page)).sum).not.toBe(before.sum);
    return (await pixels(page)).covered / before.covered;
  };
  await page.getByRole("application").tap();
  await page.getByRole("heading", { name: /^body \d+ \(rod\)/ }).waitFor();
  await press(page, "Clear the selection");
  await page.getByRole("region", { name: "Selection" }).waitFor({ state: "detached" });
  await gesture([100], [160]);
  expect(await gesture([60, 300], [120, 240])).toBeLessThan(0.5);
  await press(page, "Step");
  await eventually(() => page.locator(".plot").first().locator("li").allTextContents()).toEqual([
    "nematic S 1",
    "layers τ 1",
  ]);
});

test("choices reach the engine, a link carries them, and rb run goes on from the checkpoint", async () => {
  const page = await visit(scene("water-cluster"));
  await runsOn(page);
  await page.getByLabel("Method", { exact: true }).selectOption("optimized-verlet");
  await page.getByText("Omelyan 2008").waitFor();
  await page.getByLabel("Rotor").selectOption("no-squish");
  await type(page, "Time step (fs)", "3");
  await page.getByLabel("Thermostat").selectOption("bussi");
  await type(page, "Temperature (K)", "150");
  await runsOn(page);
  await press(page, "Pause");
  for (const file of ["continue.yaml", "state.rbc"]) writeFileSync(join(folder, file), await download(page, file));
  const text = readFileSync(join(folder, "continue.yaml"), "utf8");
  expect(text).toMatch(/optimized-verlet[^]*no-squish[^]*bussi[^]*temperature: 150/);
  expect(text).toContain("timestep: 0.003");
  expect(text.match(/^ *output:/gm)).toEqual(["output:"]);
  writeFileSync(join(folder, "continue.yaml"), text.replace("steps: 10000", "steps: 8"));
  expect((await rb(["run", "continue.yaml"], { cwd: folder })).status).toBe(0);
  const [, first] = readFileSync(join(folder, "out/water-cluster/log.csv"), "utf8").split("\n");
  expect(Number(first.split(",")[1])).toBe(await stepOf(page));
  expect((await download(page, "picture.png")).subarray(1, 4).toString()).toBe("PNG");
  expect((await download(page, "trajectory.xyz")).toString()).toMatch(/^108\n/);
  expect((await download(page, "water-cluster.yaml")).toString()).toBe(SCENES[1].text);

  const link = () => page.getByRole("textbox", { name: "Link" }).inputValue();
  await eventually(link).toContain("#v=1&scene=water-cluster");
  const other = await visit(await link());
  await eventually(() => other.getByLabel("Rotor").inputValue()).toBe("no-squish");
  expect(await other.getByLabel("Temperature (K)", { exact: true }).inputValue()).toBe("150");
  await other.getByLabel("Side by side").check();
  await eventually(() => plots(other)).toContain("Energy error kJ/mol");
  await eventually(() => other.locator(".captions p").allTextContents()).toEqual([
    "A: optimized-verlet, no-squish",
    "B: verlet, dlm",
  ]);
  await runsOn(other);
});

test("a number that is being typed outlasts the answer to another choice", async () => {
  const page = await visit(scene("water-cluster"));
  await runsOn(page);
  const field = page.getByLabel("Time step (fs)");
  await field.fill("3");
  await page.getByLabel("Method", { exact: true }).selectOption("optimized-verlet");
  await runsOn(page);
  expect(await field.inputValue()).toBe("3");
  await page.keyboard.press("Enter");
  // An empty field is no choice, so the step in force comes back.
  await type(page, "Time step (fs)", "");
  await eventually(() => field.inputValue()).toBe("3");
});

test("a short run on two threads gives the energies of the command line", async () => {
  const text = `system: { lattice: { model: tip4p, kind: sc, cells: 6, orientation: random }, density: 997, temperature: 298 }
precision: double
threads: 2
stages: [{ minimize: { steps: 5 } }, { thermostat: langevin, steps: 20 }]
output: { directory: same, log: { every: 5 } }`;
  writeFileSync(join(folder, "same.yaml"), text);
  await rb(["run", "same.yaml"], { cwd: folder });
  const page = await visit(url + (await writeLink({ run: text, choices: [] })));
  await eventually(() => stepOf(page)).toBeGreaterThanOrEqual(20);
  await press(page, "Pause");
  const table = (csv) =>
    csv
      .toString()
      .trim()
      .split("\n")
      .map((line) => line.split(","));
  const [ours, theirs] = [await download(page, "log.csv"), readFileSync(join(folder, "same/log.csv"))].map(table);
  expect([ours[0], theirs.length]).toEqual([theirs[0], 6]);
  // Two JavaScript engines may round a sine differently in its last bit, and 20 steps spread that a little.
  for (let row = 1; row < theirs.length; row++) {
    for (let k = 1; k < theirs[0].length; k++) {
      expect(Math.abs(ours[row][k] - theirs[row][k]), theirs[0][k]).toBeLessThanOrEqual(
        1e-9 * Math.abs(theirs[row][k]),
      );
    }
  }
});

test("a bad run file, a huge one, a bad choice and a blow-up each show their message, and the page goes on", async () => {
  const page = await visit(scene("water-cluster"));
  await runsOn(page);
  const bad = "seed: 1\nsystem:\n  pakc: { spce: 10 }\n";
  writeFileSync(join(folder, "water-cluster.yaml"), bad);
  await runText(page, bad);
  expect(`error: ${await message(page)}\n`).toBe((await rb(["run", "water-cluster.yaml"], { cwd: folder })).stderr);
  expect(await page.locator(".faulty").getAttribute("data-number")).toBe("3");
  expect(await message(page)).toContain(await page.locator(".faulty .callout").textContent());
  await runText(page, "system: { pack: { tip4p: 1000000 }, density: 997 }");
  await eventually(() => message(page)).toContain("4000000 sites");
  await drop(page, { "notes.xyz": "2\n\nAr 0 0 zero\nAr 1 1 1\n" });
  await eventually(() => message(page)).toContain("notes.xyz:3");
  await runsOn(page);
  await press(page, "Controls", "tab");
  await type(page, "Time step (fs)", "0");
  await eventually(() => message(page)).toContain("timestep");
  await eventually(() => page.getByLabel("Time step (fs)").inputValue()).toBe("2");
  await type(page, "Time step (fs)", "80");
  await eventually(() => message(page)).toContain("blew up");
  await type(page, "Time step (fs)", "1");
  await page.getByRole("alert").waitFor({ state: "detached" });
  await runsOn(page);
});

test("names stay text, and a link loads no plug-in", async () => {
  const name = "<img src=x>";
  const run = `models: { "${name}": { from: spce } }\nsystem: { bodies: [{ model: "${name}" }] }\nstages: [{ name: "${name}", steps: 9 }]`;
  const page = await visit(url + (await writeLink({ run, choices: [] })));
  await eventually(() => clock(page)).toContain(name);
  await type(page, "Inspect body", "0");
  await page.getByRole("heading", { name: `body 0 (${name})` }).waitFor();
  const requests = [];
  page.context().on("request", (request) => requests.push(request.url()));
  await page.goto(url + (await writeLink({ run: `plugins: [./mine.js]\n${run}`, choices: [] })));
  await eventually(() => message(page)).toContain("runs no code");
  await page.goto(scene(encodeURIComponent(name)));
  await eventually(() => message(page)).toContain(`There is no scene "${name}"`);
  expect(await page.locator("img[src=x]").count()).toBe(0);
  expect(requests.filter((address) => address.includes("mine"))).toEqual([]);
});

test("the same picture comes back after the browser has taken WebGL away", async () => {
  const page = await visit(scene("flipping-body", "&paused=1"));
  await eventually(async () => (await pixels(page)).covered).toBeGreaterThan(0.02);
  const before = await pixels(page);
  await page.getByRole("application").evaluate(async (canvas) => {
    const control = canvas.getContext("webgl2").getExtension("WEBGL_lose_context");
    const after = (event) => new Promise((resolve) => canvas.addEventListener(event, () => setTimeout(resolve)));
    control.loseContext();
    await after("webglcontextlost");
    control.restoreContext();
    await after("webglcontextrestored");
  });
  expect(await pixels(page)).toEqual(before);
});

test("without WebGL the page says so, and the plots still work", async () => {
  const prepare = () => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      return kind.startsWith("webgl") ? null : getContext.call(this, kind, ...rest);
    };
  };
  const page = await visit(scene("water-cluster"), { prepare });
  await page.getByText("no WebGL").waitFor();
  const curve = () =>
    page
      .locator(".plot canvas")
      .first()
      .evaluate((canvas) => canvas.toDataURL());
  await eventually(curve).not.toBe(await curve());
});

test.each([
  ["light", 1020],
  ["dark", 360],
])("in %s at %i pixels it passes axe, fits its width, and works by keyboard", async (colorScheme, width) => {
  const page = await visit(scene("water-cluster"), { colorScheme, viewport: { width, height: 640 } });
  await page.locator(".plot").first().waitFor();
  await press(page, "Pause");
  await type(page, "Inspect body", "3");
  await type(page, "Time step (fs)", "0");
  await page.getByRole("alert").waitFor();
  expect(await missedByTab(page)).toEqual([]);
  await page.getByRole("tab", { name: "Controls" }).focus();
  for (const tab of ["Controls", "Run file", "Save"]) {
    await page.getByRole("tabpanel", { name: tab }).waitFor();
    expect(await accessibilityFaults(page), tab).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    await page.keyboard.press("ArrowRight");
  }
  await page.getByRole("button", { name: "Gallery" }).press("Enter");
  expect(await accessibilityFaults(page)).toEqual([]);
  for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await eventually(() => heading(page)).toBe(SCENES[2].title);
});
