import { createBox, createMoleculeType, createSystem, mdUnits, minimumImage, selectSites } from "@rb/core";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";

test("a triclinic box knows its volume, its widths and the nearest image", () => {
  const box = createBox([
    [2, 0, 0],
    [3, 4, 0],
    [0, 0, 5],
  ]);
  expect(box.volume).toBe(40);
  expect(maxDifference(box.widths, [1.6, 4, 5])).toBeLessThan(1e-15);
  expect(maxDifference(minimumImage(box, [1.1, 4.2, -9.7]), [0.1, 0.2, 0.3])).toBeLessThan(1e-14);
  expect(() =>
    createBox([
      [1, 0, 0],
      [0, 1, 0],
      [1, 1, 0],
    ]),
  ).toThrow("no volume");
});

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
