import { createMoleculeType, createSystem, mdUnits, selectSites } from "@rb/core";
import { Random } from "@rb/math";
import { expect, test } from "vitest";

test("sites are selected by model, by type and by range of molecules", () => {
  const model = (name, ...names) =>
    createMoleculeType({ name, sites: names.map((site, k) => ({ name: site, mass: 1, position: [k, 0, 0] })) });
  const [pair, atom] = [model("pair", "A", "B"), model("atom", "A")];
  const system = createSystem([pair, atom, pair], mdUnits);
  const select = (selection) => [...selectSites(system, selection)];
  expect(select("pair")).toEqual([0, 1, 3, 4]);
  expect(select(["pair.B", "atom"])).toEqual([1, 2, 4]);
  expect(select("1-2")).toEqual([2, 3, 4]);
  expect(() => select("1-3")).toThrow("within 0-2");
});

test("a list of selectors takes the sites that any of them names, in order", () => {
  const random = new Random(1, "selections");
  const pick = (items) => items[Math.floor(random.uniform() * items.length)];
  const types = ["m0", "m1", "m2", "m3"].map((name) => {
    const site = (k) => ({
      name: pick("ABC"),
      type: pick("xyz"),
      residue: pick("RS"),
      mass: 1,
      position: [k, k * k, 0],
    });
    return createMoleculeType({ name, sites: [0, 1, 2].map(site) });
  });
  const molecules = Array.from({ length: 20 }, () => pick(types));
  const system = createSystem(molecules, mdUnits);
  const selectors = molecules.flatMap(({ name: model, sites }, m) =>
    sites.map(({ name, type, residue }) => [
      `name ${name}`,
      `type ${type}`,
      `resname ${residue}`,
      `model ${model}`,
      model,
      `${m}`,
    ]),
  );
  for (let trial = 0; trial < 50; trial++) {
    const list = [0, 1].map(() => pick(pick(selectors)));
    const named = [...selectors.keys()].filter((site) => list.some((selector) => selectors[site].includes(selector)));
    expect([...selectSites(system, list)], list.join()).toEqual(named);
  }
  expect(() => selectSites(system, "name Z")).toThrow(/matches nothing. Use one of: [ABC], /);
});
