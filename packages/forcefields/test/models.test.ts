import { createMoleculeType, createState, createSystem, mdUnits, reducedUnits } from "@rb/core";
import { add, cross, dot, norm, scale, subtract } from "@rb/math";
import { expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { modelMethods } from "../src/index.js";
import * as waters from "../src/models/water.js";

const DEBYE = 0.020819433; // e nm

const methodOf = (name) => modelMethods.find((method) => method.name === name);
const typeOf = (name) => createMoleculeType({ name, ...methodOf(name).create({}, undefined) });
const degreesBetween = (a, b) => (Math.acos(dot(a, b) / norm(a) / norm(b)) * 180) / Math.PI;

// Name, sites, dipole moment in D as published, H-H distance in nm as in GROMACS's `settles`.
const published = [
  ["spc", "OHH", "2.27", 0.1633],
  ["spce", "OHH", "2.35", 0.1633],
  ["tip3p", "OHH", "2.35", 0.15139],
  ["tip4p", "OHHM", "2.18", 0.15139],
  ["tip4p-2005", "OHHM", "2.305", 0.15139],
  ["tip4p-ew", "OHHM", "2.32", 0.15139],
  ["tip4p-ice", "OHHM", "2.426", 0.15139],
  ["opc", "OHHM", "2.48", 0.13712],
  ["tip5p", "OHHLL", "2.29", 0.15139],
];

test("every built-in rigid water is checked here", () => {
  const names = Object.values(waters).flatMap(({ kind, name }) => (kind ? [name] : []));
  expect(names.sort()).toEqual(published.map(([name]) => name).sort());
});

test.each(published)("%s is neutral and has its published shape and dipole", (name, names, debye, hh) => {
  const { sites, mass } = typeOf(name);
  expect(sites.map((site) => site.name).join("")).toBe(names);
  expect(sites.map((site) => site.element ?? "").join("")).toBe("OHH");
  expect(mass).toBeCloseTo(18.0154, 10);
  expect(sites.reduce((sum, site) => sum + site.charge, 0)).toBe(0);
  expect(norm(subtract(sites[1].position, sites[2].position))).toBeCloseTo(hh, 5);
  const dipole = sites.reduce((sum, site) => add(sum, scale(site.position, site.charge)), [0, 0, 0]);
  expect((norm(dipole) / DEBYE).toFixed(debye.length - 2)).toBe(debye);
});

test("TIP5P's lone pairs are where OpenMM's out-of-plane weights put them", () => {
  const [, first, second, ...lonePairs] = typeOf("tip5p").sites.map((site) => site.position);
  const built = [-6.4437903, 6.4437903].map((weight) =>
    add(scale(add(first, second), -0.34490826), scale(cross(first, second), weight)),
  );
  // The weights have eight digits.
  expect(maxDifference(lonePairs, built)).toBeLessThan(1e-8);
  expect(degreesBetween(...lonePairs)).toBeCloseTo(109.47, 10);
});

test.each([
  ["tip4p", "01-tip4p-ewald"],
  ["spce", "03-spce-triclinic-ewald"],
  ["tip3p", "04-tip3p-cluster"],
])("%s is the model of %s", (name, file) => {
  const numbers = ({ position, mass, charge, sigma, epsilon }) => [position, mass, charge, sigma, epsilon];
  const [expected] = Object.values(reference(`peers/${file}`).model.moleculeTypes);
  expect(maxDifference(typeOf(name).sites.map(numbers), expected.sites.map(numbers))).toBeLessThan(1e-15);
});

test("water is refused in reduced units", () => {
  const planIn = (units) => {
    const system = createSystem([typeOf("spce")], units);
    return { system, start: createState(system, null), precision: "mixed", warn: () => {} };
  };
  expect(methodOf("spce").refuse({}, planIn(mdUnits))).toBeUndefined();
  expect(methodOf("spce").refuse({}, planIn(reducedUnits)).reason).toMatch(/reduced units/);
});
