import { createMoleculeType } from "@rb/core";
import { add, norm, scale } from "@rb/math";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";
import { modelMethods } from "../src/index.js";

const typeOf = (name) =>
  createMoleculeType({ name, ...modelMethods.find((m) => m.name === name).create({}, undefined) });

// Name, charge, mass, and the number of axes that it turns about.
test.each([
  ["co2", 0, 44.01, 2],
  ["n2", 0, 28.01, 2],
  ["methanol", 0, 32.04, 3],
  ["benzene", 0, 78.11, 3],
  ["argon", 0, 39.95, 0],
  ["na", 1, 22.99, 0],
  ["cl", -1, 35.45, 0],
])("%s has its charge, its mass and its rotations", (name, charge, mass, axes) => {
  const type = typeOf(name);
  expect(type.sites.reduce((sum, site) => sum + site.charge, 0)).toBeCloseTo(charge, 14);
  expect(type.mass).toBeCloseTo(mass, 2);
  expect(type.bodies[0].inertia.filter((moment) => moment > 0)).toHaveLength(axes);
});

test("carbon dioxide and nitrogen have the well depths of FEASST's TraPPE files, and the former its moments", () => {
  const depths = [...typeOf("co2").sites.slice(0, 2), typeOf("n2").sites[0]].map(({ epsilon }) => epsilon);
  expect(maxDifference(depths, [0.2244904906901375, 0.6568425468341059, 0.2993206542535167])).toBeLessThan(1e-14);
  expect(Math.max(...typeOf("co2").bodies[0].inertia)).toBeCloseTo(0.43058, 5);
});

test("methanol has the dipole of its charges and shape, and benzene is a flat symmetric top", () => {
  const dipole = typeOf("methanol").sites.reduce((sum, site) => add(sum, scale(site.position, site.charge)), [0, 0, 0]);
  expect(norm(dipole) / 0.020819433).toBeCloseTo(2.22, 2);
  const [a, b, c] = typeOf("benzene").bodies[0].inertia.toSorted();
  expect(maxDifference([b, c], [a, 2 * a])).toBeLessThan(1e-12);
});
