import { add, cross, norm, quaternionAt, rotate, subtract, vectorAt } from "@rb/math";
import { describe, expect, test } from "vitest";
import { maxDifference, closest, sitesOf } from "#testing";
import { build } from "./support.js";

const ATOM = { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] };
const ROD = { mass: 1, inertia: [0.5, 0.5, 0], sites: [{ name: "R" }] };
const reduced = (model, options) => build({ units: "reduced", models: { m: model }, ...options });

describe("lattices", () => {
  // Each kind's neighbours, and its density at unit spacing.
  test.each([
    ["sc", 6, 1],
    ["bcc", 8, (3 * Math.sqrt(3)) / 4],
    ["fcc", 12, Math.SQRT2],
    ["hcp", 12, Math.SQRT2],
    ["square", 4, 1],
    ["triangular", 6, 2 / Math.sqrt(3)],
  ])("%s has %i nearest neighbours", async (kind, neighbours, density) => {
    const start = await reduced(ATOM, { lattice: { model: "m", kind, cells: 3 }, density });
    const { count } = start.system.molecules;
    let contacts = 0;
    const least = closest(start, (apart) => ((contacts += Number(norm(apart) < 1.01)), norm(apart)));
    expect(least).toBeCloseTo(1, 12);
    expect((2 * contacts) / count).toBe(neighbours);
    expect(count / start.state.box.volume).toBeCloseTo(density, 12);
  });

  test("are stretched, turned and given a longer box, which moves nothing", async () => {
    const lattice = { model: "m", kind: "sc", cells: [8, 8, 4], spacing: 2, stretch: 3 };
    const aligned = await reduced(ROD, { lattice });
    const slab = await reduced(ROD, { lattice: { ...lattice, orientation: "random" }, box: [16, 16, 50] });
    expect(
      maxDifference(
        [aligned.state.box.widths, slab.state.box.widths],
        [
          [16, 16, 24],
          [16, 16, 50],
        ],
      ),
    ).toBeLessThan(1e-13);
    expect(slab.state.position).toEqual(aligned.state.position);
    const meanSquare = ({ state }) =>
      Array.from({ length: 256 }, (_, i) => rotate(quaternionAt(state.orientation, i), [0, 0, 1])[2] ** 2 / 256).reduce(
        (a, b) => a + b,
      );
    expect(meanSquare(aligned)).toBe(1);
    // Three standard errors: the square of a uniform cosine has a deviation of 0.3.
    expect(Math.abs(meanSquare(slab) - 1 / 3)).toBeLessThan((3 * 0.3) / 16);
  });

  test.each([
    [{ lattice: { model: "m", cells: 2 } }, /no size/],
    [{ lattice: { model: "m", cells: 2, spacing: 1 }, density: 1 }, /no effect/],
    [{ lattice: { model: "m", kind: "square", cells: [2, 2, 2], spacing: 1 } }, /one layer/],
    [{ lattice: { model: "m", cells: 1e4, spacing: 1 } }, /4000000000000 sites/],
    [{ pack: { m: 5 }, box: 9, replicate: [2, 2, 2] }, /nothing to replicate/],
    [{ bodies: [{ model: "m" }], replicate: [2, 2, 2] }, /no cell/],
  ])("refuse what has no meaning (%#)", (system, reason) => expect(reduced(ATOM, system)).rejects.toThrow(reason));
});

test("a listed body has its model's frame turned by [w, x, y, z], and each site moves at V + ω × r", async () => {
  const sites = [
    [0.2, 0, 0],
    [0, 0.1, 0],
    [0, 0, 0.3],
    [-0.2, -0.1, -0.3],
  ].map((position) => ({ name: "A", position, mass: 1 }));
  const body = { model: "top", position: [1, 2, 3], velocity: [0.1, 0.2, 0.3], angularVelocity: [3, -2, 5] };
  const start = await build({
    models: { top: { sites } },
    bodies: [{ ...body, orientation: [0.70711, 0, 0, 0.70711] }],
  });
  const { positions, velocities } = sitesOf(start);
  expect(maxDifference(positions, [1, 2.2, 3, 0.9, 2, 3, 1, 2, 3.3, 1.1, 1.8, 2.7])).toBeLessThan(1e-14);
  const rigid = sites.map((_, s) =>
    add(body.velocity, cross(body.angularVelocity, subtract(vectorAt(positions, s), body.position))),
  );
  expect(maxDifference(velocities, rigid)).toBeLessThan(1e-13);
});
