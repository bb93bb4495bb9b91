import { createMoleculeType } from "@rb/core";
import { norm, Random, subtract } from "@rb/math";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { settingsAsYaml } from "../src/plan/settings-text.js";
import { createSimulation } from "../src/index.js";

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
