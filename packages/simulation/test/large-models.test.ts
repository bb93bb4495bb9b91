import { createBox, createMoleculeType, minimumImage } from "@rb/core";
import { norm, Random, subtract } from "@rb/math";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { settingsAsYaml } from "../src/plan/settings-text.js";
import { createSimulation } from "../src/index.js";
import { nearestLinks } from "../../systems/src/fit/nearest-links.js";

const WORDS = ["", "O", "a: b", "x, y", "[z]", "#1", "- q", "1e3", "null", "true", "two\nlines", " Å ", "'", '"', "*r"];
const NUMBERS = [0, -0, 1, -2.5, 1e-14, 1e21, 0.1 + 0.2, Infinity, -Infinity];

test("the recorded settings read back as they were, whatever their words and nesting", () => {
  const random = new Random(1, "settings");
  const pick = (items) => items[Math.floor(random.uniform() * items.length)];
  const some = (make) => Array.from({ length: pick([0, 1, 2, 3]) }, make);
  const mapping = (depth) => Object.fromEntries(some(() => [pick(WORDS), value(depth + 1)]));
  const value = (depth) => {
    const kind = pick(depth > 5 ? ["scalar"] : ["scalar", "list", "mapping"]);
    if (kind === "scalar") return pick(pick([WORDS, NUMBERS, [true, false, null]]));
    return kind === "list" ? some(() => value(depth + 1)) : mapping(depth);
  };
  for (let trial = 0; trial < 150; trial++) {
    const settings = { version: 1, ...mapping(0) };
    expect(parse(settingsAsYaml({ ...settings, absent: undefined }))).toEqual(settings);
  }
});

test.each([
  null,
  createBox([
    [3, 0, 0],
    [1, 4, 0],
    [0.5, 1, 5],
  ]),
])("the nearest links are nearly Prim's tree", (box) => {
  const random = new Random(2, "points");
  // Three clouds of unlike density.
  const points = Array.from({ length: 240 }, (_, k) =>
    [0, 1, 2].map(() => (k % 3) * (1 + 0.4 * random.normal()) + 0.1 * random.normal()),
  );
  const apart = (a, b) => norm(minimumImage(box, subtract(points[a], points[b])));
  const gaps = new Map(points.map((_, k) => [k, k === 0 ? 0 : Infinity]));
  let shortest = 0;
  while (gaps.size > 0) {
    const [next, gap] = [...gaps].reduce((a, b) => (b[1] < a[1] ? b : a));
    gaps.delete(next);
    shortest += gap;
    for (const [k, known] of gaps) gaps.set(k, Math.min(known, apart(k, next)));
  }
  const links = nearestLinks(points, [[...points.keys()]], [], box);
  expect(links).toHaveLength(points.length - 1);
  expect(new Set(links.flat()).size).toBe(points.length);
  expect(links.reduce((sum, [a, b]) => sum + apart(a, b), 0) / shortest).toBeLessThan(1.02);
});

/** How often `run` reads a point of a rod, whose halves lie far apart. */
function readings(count, run) {
  let reads = 0;
  const points = Array.from({ length: count }, (_, k) => {
    const point = [0.1 * (k % 4), 0.1 * (Math.floor(k / 4) % 4), 0.1 * Math.floor(k / 16) + (2 * k < count ? 0 : 50)];
    return new Proxy(point, { get: (target, key) => (reads++, target[key]) });
  });
  run(points);
  return reads;
}

test("joining ten times the points takes about ten times the work", () => {
  const join = (points) => nearestLinks(points, [[...points.keys()]], [], null);
  expect(readings(3000, join) / readings(300, join)).toBeLessThan(15);
});

test("massless sites of a long chain follow their own nearest atoms", () => {
  const count = 300;
  const bead = (k) => [0.15 * k, 0.1 * Math.cos(2 * k), 0.1 * Math.sin(2 * k)];
  const sites = Array.from({ length: count }, (_, k) => [
    { name: "C", mass: 12, position: bead(k) },
    { name: "M", position: bead(k).map((x) => x + 0.01) },
  ]).flat();
  const bonds = Array.from({ length: count - 1 }, (_, k) => ({ sites: [2 * k, 2 * k + 2], k: 100, length: 0.2 }));
  const { virtualSites } = createMoleculeType({ name: "chain", treatment: "flexible", sites, bonds });
  for (const { site, from } of virtualSites) {
    const away = (s) => norm(subtract(sites[s].position, sites[site].position));
    const massive = [...sites.keys()].filter((s) => s % 2 === 0);
    expect(from).toEqual(massive.sort((a, b) => away(a) - away(b)).slice(0, 3));
  }
  expect(virtualSites).toHaveLength(count);
});

test("sites with names of their own share a kind, and a selection still tells them apart", async () => {
  // More names than there can be kinds, on a line that starts 0.4 nm from a probe.
  const sites = Array.from({ length: 2100 }, (_, k) => ({
    name: `C${k}`,
    type: k === 1 ? "odd" : "even",
    position: [0.4 + 0.1 * k, 0, 0],
    ...{ mass: 1, sigma: 0.3, epsilon: 1 },
  }));
  const simulation = await createSimulation({
    precision: "double",
    models: { rod: { sites }, probe: { sites: [{ name: "P", mass: 1, sigma: 0.3, epsilon: 1 }] } },
    system: { bodies: [{ model: "probe" }, { model: "rod", position: [0.4 + 0.05 * 2099, 0, 0] }] },
    forces: { lj: { cutoff: 0.65, modifier: "none", overrides: [{ between: ["probe", "odd"], epsilon: 3 }] } },
  });
  const well = (r) => 4 * ((0.3 / r) ** 12 - (0.3 / r) ** 6);
  expect((await simulation.energy()).energy.lj).toBeCloseTo(well(0.4) + 3 * well(0.5) + well(0.6), 9);
});
