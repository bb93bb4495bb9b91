import { mkdtempSync, rmSync } from "node:fs";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { join } from "node:path";
import axe from "axe-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../../../../tools/testing/chromium.js";

const COMMAND = join(import.meta.dirname, "../../../cli/dist/index.js");
/** Only a guard against hangs. */
const PATIENCE = 120_000;

export const folder = mkdtempSync(join(tmpdir(), "rb-viewer-"));
const browser = await launchChromium();
const children = [];
afterAll(async () => {
  await browser.close();
  for (const child of children) child.kill("SIGKILL");
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** Starts the built command, which ends with the tests at the latest. */
export function launch(...args) {
  const child = spawn(process.execPath, [COMMAND, ...args], { cwd: folder, stdio: ["ignore", "pipe", "ignore"] });
  children.push(child);
  return child;
}

/** The address at which `rb view` serves. */
export async function view(...args) {
  const [line] = await once(launch("view", "--json", ...args).stdout, "data");
  return JSON.parse(line).url;
}

export const eventually = (look) => expect.poll(look, { timeout: PATIENCE, interval: 100 });

/** A page that fails its test if anything reaches the console as an error. */
export async function visit(url, { prepare, ...options } = {}) {
  // Software drawing costs by the pixel.
  const page = await browser.newPage({ viewport: { width: 1020, height: 620 }, ...options });
  const errors = [];
  page.setDefaultTimeout(PATIENCE);
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(String(error)));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  if (prepare) await page.addInitScript(prepare);
  await page.goto(url);
  return page;
}

export const press = (page, name, role = "button") => page.getByRole(role, { name, exact: true }).click();
export const clock = (page) => page.getByRole("timer").textContent();
export const stepOf = async (page) => Number(/step (\d+)/.exec(await clock(page))?.[1] ?? -1);
export const message = (page) => page.getByRole("alert").textContent();

export async function runsOn(page, steps = 10) {
  await eventually(() => stepOf(page)).toBeGreaterThanOrEqual(0);
  const from = await stepOf(page);
  await eventually(() => stepOf(page)).toBeGreaterThan(from + steps);
}

export async function type(page, label, value) {
  await page.getByLabel(label, { exact: true }).fill(value);
  await page.keyboard.press("Enter");
}

export async function runText(page, text) {
  await press(page, "Run file", "tab");
  await page.getByRole("textbox", { name: "Run file" }).fill(text);
  await press(page, "Run");
}

/** Drops files, given as text or bytes by name, as from a file manager. */
export async function drop(page, files) {
  const listed = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]);
  const dataTransfer = await page.evaluateHandle((given) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of given) transfer.items.add(new File([Uint8Array.from(bytes)], name));
    return transfer;
  }, listed);
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

export async function download(page, file) {
  await press(page, "Save", "tab");
  const [saved] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: file }).click()]);
  return Buffer.concat(await (await saved.createReadStream()).toArray());
}

/** Of the next picture that is drawn: the share of it that is not background, and a sum that tells it from others. */
export function pixels(page) {
  return page.evaluate(async () => {
    const canvas = document.querySelector(".stage > canvas");
    // A canvas can be read only within the frame that draws it, and the page draws anew when its context comes back.
    canvas.dispatchEvent(new Event("webglcontextrestored"));
    await new Promise(requestAnimationFrame);
    const context = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    context.drawImage(canvas, 0, 0);
    const all = new Uint32Array(context.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    const sum = all.reduce((total, pixel) => (Math.imul(total, 31) + pixel) | 0, 0);
    return { covered: all.filter((pixel) => pixel !== all[0]).length / all.length, sum };
  });
}

export async function accessibilityFaults(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run());
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** The controls on show that the Tab key does not reach. Arrows move among the tabs. */
export async function missedByTab(page) {
  const controls = page.locator(":is(button, input, select, .stage > canvas):not([aria-selected=false]):visible");
  await controls.evaluateAll((all) =>
    all.forEach((each) => each.addEventListener("focus", () => (each.reached = true))),
  );
  await controls.first().focus();
  for (let left = await controls.count(); left > 1; left--) await page.keyboard.press("Tab");
  return controls.evaluateAll((all) => all.filter((each) => !each.reached).map((each) => each.outerHTML));
}
