import {
  copyState,
  createMoleculeType,
  createState,
  createSystem,
  fitSites,
  kineticEnergy,
  placeSites,
  reducedUnits,
  siteVelocities,
  totalAngularMomentum,
  type Model,
} from "@rb/core";
import { add, cross, norm, normalizeQuaternion, Random, scale, subtract, vectorAt, type Vec3 } from "@rb/math";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";

const random = new Random(1, "bodies");
const vector = (): Vec3 => [random.normal(), random.normal(), random.normal()];

/** Of one to five point masses, so atoms and straight molecules are among them. */
const lumps = (count: number): Model[] =>
  Array.from({ length: count }, (_, m) => ({
    name: `lump${m}`,
    sites: Array.from({ length: 1 + (m % 5) }, () => ({ name: "A", mass: 1 + random.uniform(), position: vector() })),
  }));

function tumbling(models: readonly Model[]) {
  const system = createSystem(
    models.map((model) => createMoleculeType(model)),
    reducedUnits,
  );
  const state = createState(system, null);
  models.forEach((_, i) => {
    state.position.set(vector(), 3 * i);
    state.orientation.set(normalizeQuaternion([random.normal(), ...vector()]), 4 * i);
    state.momentum.set(vector(), 3 * i);
  });
  system.bodies.inertia.forEach((moment, k) => (state.angularMomentum[k] = moment && random.normal()));
  return { system, state };
}

function sitesOf({ system, state }: ReturnType<typeof tumbling>) {
  const [positions, velocities] = [0, 1].map(() => new Float64Array(3 * system.sites.count));
  placeSites(positions, system, state);
  siteVelocities(velocities, system, state);
  return { positions, velocities };
}

test("a rigid body has its model's shape, and the energy and angular momentum of its point masses", () => {
  for (const model of lumps(50)) {
    const start = tumbling([model]);
    const { positions, velocities } = sitesOf(start);
    let [energy, angularMomentum]: [number, Vec3] = [0, [0, 0, 0]];
    model.sites.forEach(({ mass, position }, s) => {
      const [r, v] = [vectorAt(positions, s), vectorAt(velocities, s)];
      energy += (mass * norm(v) ** 2) / 2;
      angularMomentum = add(angularMomentum, scale(cross(r, v), mass));
      const distance = norm(subtract(position, model.sites[0].position));
      expect(norm(subtract(r, vectorAt(positions, 0)))).toBeCloseTo(distance, 12);
    });
    const { translational, rotational } = kineticEnergy(start.system, start.state);
    expect((translational + rotational) / energy).toBeCloseTo(1, 11);
    expect(maxDifference(totalAngularMomentum(start.state), angularMomentum)).toBeLessThan(1e-11);
  }
});

test("fitSites undoes placeSites and siteVelocities, from any earlier state", () => {
  const models = lumps(50);
  const [wanted, { system, state }] = [sitesOf(tumbling(models)), tumbling(models)];
  fitSites(state, system, wanted);
  const found = sitesOf({ system, state });
  expect(maxDifference(found.positions, wanted.positions)).toBeLessThan(1e-12);
  expect(maxDifference(found.velocities, wanted.velocities)).toBeLessThan(1e-10);
  wanted.positions[3] += 5;
  expect(() => fitSites(state, system, wanted)).toThrow(/do not fit/);
  expect(() => fitSites(state, system, { velocities: [0, 0, 0] })).toThrow(/velocities are 3 numbers/);
});

test("fitSites keeps the turn and the spin that no site shows", () => {
  const onAxis = (...heights: number[]) => heights.map((z) => ({ name: "A", position: [0, 0, z] as Vec3 }));
  const start = tumbling([
    { name: "rod", mass: 1, inertia: [1, 1, 0], sites: onAxis(0) },
    { name: "top", mass: 1, inertia: [1, 1, 0.5], sites: onAxis(-1, 2) },
  ]);
  const before = createState(start.system, null);
  copyState(before, start.state);
  fitSites(start.state, start.system, sitesOf(start));
  for (const key of ["position", "orientation", "momentum", "angularMomentum"] as const) {
    expect(maxDifference(start.state[key], before[key]), key).toBeLessThan(1e-13);
  }
});
