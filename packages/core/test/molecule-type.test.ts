import { createMoleculeType } from "@rb/core";
import { add, cross, dot, normalizeQuaternion, rotate, subtract } from "@rb/math";
import fc from "fast-check";
import { expect, test } from "vitest";
import { maxDifference, reference } from "#testing";

const unit = fc.double({ min: -1, max: 1, noNaN: true });
const turns = fc
  .tuple(unit, unit, unit, unit)
  .filter((q) => Math.hypot(...q) > 0.1)
  .map(normalizeQuaternion);
const shifts = fc.tuple(unit, unit, unit);
const { CO2, CHFClBr } = reference("peers/05b-mixture-cluster").model.moleculeTypes;

function bodyOf(sites, turn, shift, round = (x) => x) {
  const moved = sites.map((site) => ({ ...site, position: add(rotate(turn, site.position), shift).map(round) }));
  return createMoleculeType({ name: "m", sites: moved }).bodies[0];
}

test("SPC/E has its known moments in any position and orientation", () => {
  const { sites } = reference("peers/09-ensemble-spce").model;
  fc.assert(
    fc.property(turns, shifts, (turn, shift) => {
      const inAngstrom = bodyOf(sites, turn, shift).inertia.map((moment) => 100 * moment);
      expect(maxDifference(inAngstrom, [0.59682, 1.34398, 1.9408])).toBeLessThan(1e-5);
    }),
  );
});

test("a chiral body comes back unmirrored", () => {
  const handedness = ([o, a, b, c]) => dot(subtract(a, o), cross(subtract(b, o), subtract(c, o)));
  const given = handedness(CHFClBr.sites.map(({ position }) => position));
  fc.assert(
    fc.property(turns, shifts, (turn, shift) => {
      expect(handedness(bodyOf(CHFClBr.sites, turn, shift).offsets) / given).toBeCloseTo(1, 10);
    }),
  );
});

test("CO2 is linear, also when tilted and rounded to 0.001 Å", () => {
  expect(maxDifference(bodyOf(CO2.sites, [1, 0, 0, 0], [0, 0, 0]).inertia, [0, 0.43058, 0.43058])).toBeLessThan(1e-5);
  fc.assert(
    fc.property(turns, shifts, (turn, shift) => {
      const { inertia, offsets } = bodyOf(CO2.sites, turn, shift, (x) => Math.round(1e4 * x) / 1e4);
      expect(inertia).toEqual([0, inertia[1], inertia[1]]);
      expect(offsets.flatMap(([, y, z]) => [y, z])).toEqual([0, 0, 0, 0, 0, 0]);
    }),
  );
});

test("a lone atom anywhere has no moments, and a pivot adds those of the parallel-axis theorem", () => {
  const sites = [{ name: "A", mass: 39.948, position: [0.1, 0.7, -0.3] }];
  expect(createMoleculeType({ name: "m", sites }).bodies[0].inertia).toEqual([0, 0, 0]);
  const top = createMoleculeType({ name: "m", mass: 2, inertia: [1, 2, 3], pivot: [0, 0, -3], sites: [] });
  expect(top.bodies[0]).toMatchObject({ inertia: [19, 20, 3], centreOfMass: [0, 0, 3], pivoted: true });
});

test.each([
  [{ sites: [{ name: "A", position: [0, 0, 0] }] }, "has no mass"],
  [{ mass: 1, inertia: [1, 2, 0], sites: [] }, "which no body has"],
  [{ sites: [...CO2.sites, { name: "M", position: [0.05, 0, 0] }] }, 'site "M" lies off'],
])("an impossible model is refused", (model, message) => {
  expect(() => createMoleculeType({ name: "m", ...model })).toThrow(message);
});
