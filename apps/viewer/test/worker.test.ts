import { bytesSource } from "@rb/io";
import { createSimulation } from "@rb/simulation";
import { expect, onTestFinished, test, vi } from "vitest";
import { chartsOf } from "../src/page/charts.js";
import { SCENES } from "../src/page/scenes.js";
import { Live } from "../src/worker/live.js";
import { Playback } from "../src/worker/playback.js";
import { FrameCache } from "../src/worker/frame-cache.js";

const LOOK = { layers: {}, selected: null };
const dimer = (stage) => `
system: { bodies: [{ model: tip4p }, { model: tip4p, position: [0.3, 0.05, 0] }], temperature: 100 }
stages: [{ ${stage} }]
output: { log: { every: 5 } }`;
const open = (text) => Live.open({ name: "run.yaml", text, inputs: {} }, () => undefined);

/** The rows of each run. */
async function runTo(live, step) {
  const rows = [[], []];
  for (let now = -1; now < step;) {
    await live.advance(now < 0 ? 0 : Math.min(7, step - now));
    const { run } = live.show(LOOK);
    run.rows.forEach((each, index) => rows[index].push(...each));
    now = run.step;
  }
  return rows;
}

async function rowsOf(text, options) {
  const rows = [];
  await (await createSimulation(text, options)).run({ onSample: (row) => rows.push(row) });
  return rows;
}

test("past the end of its run file, it goes on bit for bit as a longer one does", async () => {
  const [rows] = await runTo(await open(dimer("thermostat: langevin, duration: 0.04")), 60);
  expect(rows).toEqual(await rowsOf(dimer("thermostat: langevin, steps: 60")));
});

test("one step is taken however slow the machine", async () => {
  const live = await open(dimer("steps: 20"));
  let now = 0;
  const slow = vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
  onTestFinished(() => slow.mockRestore());
  await live.advance(1);
  expect(live.show(LOOK).run.step).toBe(1);
});

test("the saved checkpoint and run file go on as the page does, with the choices made", async () => {
  const live = await open(dimer("thermostat: langevin, steps: 20"));
  await runTo(live, 30);
  await live.choose([{ method: "forest-ruth", timestep: 0.001, thermostat: "none" }]);
  const [checkpoint, text] = [live.save("checkpoint"), await live.save("continuation").text()];
  const [rows] = await runTo(live, 50);
  expect(rows.at(-1).time).toBe(0.08);
  expect(await rowsOf(text, { read: (name) => bytesSource(name, checkpoint) })).toEqual(rows);
});

test("side by side, both start from one state and keep one time, and halving the step quarters the error", async () => {
  const live = await open(dimer("steps: 20"));
  await runTo(live, 10);
  await live.choose([{ timestep: 0.001 }, { timestep: 0.0005 }]);
  const [a, b] = await runTo(live, 110);
  expect([b[0], b.at(-1).time]).toEqual([a[0], a.at(-1).time]);
  const error = (rows) => Math.hypot(...rows.map(({ values }) => values.total - rows[0].values.total));
  // The next term of the error is some (ω dt)², a few per cent.
  expect(error(a) / error(b.filter((_, k) => k % 2 === 0))).toBeCloseTo(4, 0);
});

test("rows hold the nematic order of ellipsoids, the tilt of a top, and the spin of a free body", async () => {
  const firstRow = async (model, bodies, forces = "") => {
    const text = `{ units: reduced, models: { m: ${model} }, system: { bodies: [${bodies}] }, stages: [{ steps: 1 }], ${forces} }`;
    return (await runTo(await open(text), 0))[0][0].values;
  };
  // Turned by 60 degrees about x.
  const tilted = `{ model: m, orientation: [${Math.sqrt(0.75)}, 0.5, 0, 0] }`;
  const rod = "{ mass: 1, inertia: [1, 1, 0], sites: [{ name: R, sigma: 1, epsilon: 1 }] }";
  const rods = await firstRow(
    rod,
    `${tilted}, { model: m, position: [5, 0, 0] }`,
    "forces: { gayBerne: { kappa: 3, kappaPrime: 5, cutoff: 4 } }",
  );
  // Each is 30 degrees from the director.
  expect(rods.nematicOrder).toBeCloseTo(1.5 * 0.75 - 0.5, 12);
  const top = await firstRow("{ mass: 1, inertia: [1, 1, 1], pivot: [0, 0, -1], sites: [{ name: T }] }", tilted);
  expect(top.tilt).toBeCloseTo(60, 10);
  const free = await firstRow(
    "{ mass: 1, inertia: [1, 2, 3], sites: [{ name: B }] }",
    "{ model: m, angularVelocity: [4, 5, 6] }",
  );
  expect([free.spinX, free.spinY, free.spinZ]).toEqual([4, 10, 18]);
});

test("the saved log holds the nematic order, and the saved trajectory plots the same when it is played", async () => {
  const live = await open(SCENES.find(({ id }) => id === "liquid-crystal").text);
  const order = (await runTo(live, 70))[0].map(({ values }) => values.nematicOrder);
  const [names, ...rows] = (await live.save("log").text())
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const close = (values) => values.map((value) => expect.closeTo(value, 8));
  expect(rows.map((row) => Number(row[names.indexOf("nematicOrder")]))).toEqual(close(order));

  const playback = await Playback.open([{ name: "a.xyz", data: live.save("trajectory") }], "reduced", () => undefined);
  await vi.waitUntil(() => !playback.show(LOOK).playback.counting, { timeout: 100_000 });
  const [{ lines, across }] = chartsOf([], playback.contents, playback.show(LOOK));
  expect([across, lines[0].x.at(-1), lines[0].y]).toEqual(["time", expect.closeTo(70 * 0.003, 8), close(order)]);
  // The lattice starts in perfect layers.
  expect([lines[1].y[0], lines[1].y.at(-1) < 0.99]).toEqual([expect.closeTo(1, 8), true]);
});

test("dropped files are in reduced units if they say so, or are too dense for Å", async () => {
  const unitsOf = async (comment, edge) => {
    const atoms = Array.from({ length: 20 }, (_, k) => `A 0 0 ${k / 10}\n`).join("");
    const data = new Blob([`20\nLattice="${edge} 0 0 0 ${edge} 0 0 0 ${edge}" ${comment}\n${atoms}`]);
    return (await Playback.open([{ name: "a.xyz", data }], undefined, () => undefined)).contents.units;
  };
  expect([await unitsOf("", 9), await unitsOf("units=reduced", 9), await unitsOf("", 3)]).toEqual([
    "md",
    "reduced",
    "reduced",
  ]);
});

test("a refused choice changes nothing, and after a blow-up a shorter step starts again", async () => {
  const live = await open(dimer("integrator: { timestep: 500 fs }, steps: 100"));
  await expect(live.choose([{ timestep: -1 }])).rejects.toMatchObject({ name: "InputError" });
  await expect(runTo(live, 100)).rejects.toThrow("blew up");
  expect(live.show(LOOK).run.state).toBe("failed");
  await live.choose([{ timestep: 0.002 }]);
  expect((await runTo(live, 20))[0]).toHaveLength(5);
});

test.each([
  "{ pack: { tip4p: 1000000 }, density: 1000 }",
  "{ lattice: { model: tip4p, kind: sc, cells: 100, spacing: 0.3 } }",
  "{ bodies: [{ model: tip4p }], box: 2, replicate: [100, 100, 100] }",
])("%s is refused with its size", async (system) => {
  await expect(open(`system: ${system}`)).rejects.toThrow("4000000 sites");
});

test("a cache that keeps few frames still gives each one, in any order, and those added later", async () => {
  const file = Array.from({ length: 100 }, (_, step) => ({ positions: new Float64Array(3), box: null, step }));
  let reads = 0;
  const frames = {
    async *[Symbol.asyncIterator]() {
      for (const frame of file.slice()) yield (reads++, frame);
    },
  };
  const cache = new FrameCache(frames, file[0], 8);
  const stepAt = async (index) => {
    let found;
    while (found?.index !== index) found = await cache.get(index);
    return found.frame.step;
  };
  await cache.scan();
  expect([await stepAt(96), await stepAt(32), reads]).toEqual([96, 32, 100]);
  for (const index of [99, 3, 4, 50, 49, 0]) expect(await stepAt(index)).toBe(index);
  file.push({ ...file[0], step: 100 });
  await cache.scan();
  expect([cache.count, await stepAt(100)]).toEqual([101, 100]);
});

test("the settings of a native run play in a page, as those of any other do", async () => {
  const text = dimer("steps: 20");
  expect(await runTo(await open(`backend: native\nlanes: 16\n${text}`), 10)).toEqual(await runTo(await open(text), 10));
});
