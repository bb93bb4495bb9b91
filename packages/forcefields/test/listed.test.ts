import { createForceBuffer, createMoleculeType, createState, createSystem, placeSites, reducedUnits } from "@rb/core";
import { spreadVirtualForces } from "@rb/core";
import { add, cross, dot, norm, normalizeQuaternion, Random, scale, subtract, vectorAt } from "@rb/math";
import { range, Team } from "@rb/simd";
import { maxDifference, relativeRms } from "#testing";
import { describe, expect, test, vi } from "vitest";
import { bodyField } from "../src/listed/body-field.js";
import { excludedPart } from "../src/listed/excluded.js";
import { TermTable } from "../src/listed/term-table.js";
import { boys } from "../src/terms/boys.js";
import { makeTerm, planOf, setUp } from "./setups.js";

const random = new Random("listed");
const between = (low, high) => low + (high - low) * random.uniform();
const pick = (count) => Math.floor(count * random.uniform());
const total = (numbers) => numbers.reduce((sum, x) => sum + x, 0);
const randomSite = (extent) => ({
  name: "S",
  position: range(3).map(() => between(0, extent)),
  mass: between(1, 9),
  charge: pick(4) > 0 ? between(-1, 1) : 0,
});

/** Terms join any sites at all, so that the stretches of the threads have many in common. */
function tangle(name, count, terms) {
  const sitesOf = (size) => {
    const chosen = new Set();
    while (chosen.size < size) chosen.add(pick(count));
    return [...chosen];
  };
  const some = (size, forms) =>
    range(terms).flatMap(() =>
      [sitesOf(size)].flatMap((sites) => range(1 + pick(2)).map(() => ({ sites, ...forms[pick(forms.length)]() }))),
    );
  const k = () => between(1, 9);
  const ghosts = [
    { from: [2], weights: [] },
    { from: [1, 0, 5], weights: [0.3, -0.2], cross: 0.4 },
    { from: [1, 3, 4, 6], weights: [0.5, 0.4, 0.1], distance: 0.3 },
  ];
  return createMoleculeType({
    name,
    treatment: "flexible",
    sites: [...range(count).map(() => randomSite(2)), ...ghosts.map(() => ({ name: "V", charge: 0.4 }))],
    virtualSites: ghosts.map((ghost, n) => ({ site: count + n, ...ghost })),
    fragments: [[0, 2, 5]],
    bonds: range(count - 1).map((s) =>
      s % 3 > 0
        ? { sites: [s, s + 1], k: k(), length: 1 }
        : { sites: [s, s + 1], energy: "a*s^m;s=r-1.5;m=n;n=p", parameters: { a: k(), p: name === "small" ? 2 : 3 } },
    ),
    angles: some(3, [() => ({ k: k(), angle: between(1, 3) })]),
    torsions: some(4, [
      () => ({ k: k(), n: 1 + pick(7), phase: between(-3, 3) }),
      () => ({ k: k(), n: 1 + pick(3), phase: Math.PI }),
      () => ({ c: range(6).map(k) }),
    ]),
    impropers: some(4, [() => ({ k: k(), angle: between(-3, 3) })]),
  });
}

const rigid = (count) => createMoleculeType({ name: `rigid${count}`, sites: range(count).map(() => randomSite(2)) });
const types = [tangle("small", 7, 4), rigid(3), rigid(1)];
const system = createSystem(
  [tangle("large", 60, 400), ...range(330).map(() => types[pick(3)]), rigid(600)],
  reducedUnits,
);
const state = createState(system, null);
state.position.forEach((_, k) => (state.position[k] = between(0, 2)));
for (let i = 0; i < system.bodies.count; i++) {
  state.orientation.set(normalizeQuaternion(range(4).map(() => random.normal())), 4 * i);
}
const ALPHA = 1.3;

function bondedEnergy({ kind, k, length, angle, n, phase, c, parameters }, points) {
  const [a, b, last] = points.slice(1).map((point, s) => subtract(point, points[s]));
  if (parameters) return parameters.a * (norm(a) - 1.5) ** parameters.p;
  if (kind === "bonds") return (k / 2) * (norm(a) - length) ** 2;
  if (kind === "angles") return (k / 2) * (Math.acos(-dot(a, b) / norm(a) / norm(b)) - angle) ** 2;
  const phi = Math.atan2(norm(b) * dot(a, cross(b, last)), dot(cross(a, b), cross(b, last)));
  if (c) return total(c.map((each, power) => each * Math.cos(phi - Math.PI) ** power));
  return n ? k * (1 + Math.cos(n * phi - phase)) : (k / 2) * Math.acos(Math.cos(phi - angle)) ** 2;
}

/** The bonded energies, by central differences, and the exclusions, pair by pair; then the bodies' shares. */
function plainSum() {
  const position = new Float64Array(3 * system.sites.count);
  placeSites(position, system, state);
  const siteForce = new Float64Array(position.length);
  const energy = { bonds: 0, angles: 0, torsions: 0, impropers: 0, excluded: 0 };
  system.molecules.type.forEach((t, m) => {
    const { bonded = [], sites, ownPairs } = system.moleculeTypes[t];
    const first = system.molecules.firstSite[m];
    const own = sites.map((_, s) => vectorAt(position, first + s));
    for (const term of bonded) {
      const points = term.sites.map((s) => own[s]);
      energy[term.kind] += bondedEnergy(term, points);
      for (let k = 0; k < 3 * points.length; k++) {
        const [s, a] = [Math.floor(k / 3), k % 3];
        const moved = (by) => bondedEnergy(term, points.with(s, points[s].with(a, points[s][a] + by)));
        siteForce[3 * (first + term.sites[s]) + a] += (moved(-1e-6) - moved(1e-6)) / 2e-6;
      }
    }
    const bodyOf = (s) => (sites[s].mass > 0 ? system.sites.body[first + s] : NaN);
    for (let a = 0; a < sites.length; a++) {
      for (let b = a + 1; b < sites.length; b++) {
        const strength = (-2 * ALPHA * sites[a].charge * sites[b].charge) / Math.sqrt(Math.PI);
        if (strength === 0 || (bodyOf(a) !== bodyOf(b) && !ownPairs.excluded[a].includes(b))) continue;
        const d = subtract(own[a], own[b]);
        energy.excluded += strength * boys(0, ALPHA ** 2 * dot(d, d));
        scale(d, 2 * ALPHA ** 2 * strength * boys(1, ALPHA ** 2 * dot(d, d))).forEach((f, axis) => {
          siteForce[3 * (first + a) + axis] += f;
          siteForce[3 * (first + b) + axis] -= f;
        });
      }
    }
  });
  spreadVirtualForces(siteForce, position, system.virtualSites);
  const [force, torque] = [0, 1].map(() => new Float64Array(3 * system.bodies.count));
  system.sites.body.forEach((i, s) => {
    const [arm, f] = [subtract(vectorAt(position, s), vectorAt(state.position, i)), vectorAt(siteForce, s)];
    force.set(add(vectorAt(force, i), f), 3 * i);
    torque.set(add(vectorAt(torque, i), cross(arm, f)), 3 * i);
  });
  return { energy: Object.values(energy), siteForce, force, torque };
}

let wanted;

describe.each([
  [16, 1],
  [16, 2],
  [32, 5],
])("with vectors of %d bytes on %d threads", (vectorBytes, threads) => {
  const team = new Team({ vectorBytes, threads });
  const plan = { ...planOf(system, state), team };

  test("listed terms give the plain sum, and the same bits without energies and in place", async () => {
    const terms = {
      bonded: await makeTerm({ method: "bonded" }, plan),
      ewald: { parts: [excludedPart(system, ALPHA, 1e-3)] },
    };
    const { forces, at } = await setUp(terms, plan);
    const found = at();
    wanted ??= plainSum();
    found.energy.forEach((energy, k) => expect(energy / wanted.energy[k], forces.parts[k].name).toBeCloseTo(1, 12));
    // The error of the central differences.
    for (const key of ["siteForce", "force", "torque"]) {
      expect(relativeRms(found[key] ?? forces[key], wanted[key]), key).toBeLessThan(1e-7);
    }
    // Forces within molecules have no molecular virial. Its parts are about 1e4.
    expect(maxDifference(found.virial, new Float64Array(9))).toBeLessThan(1e-9);
    const mirror = (arrays, keys) =>
      Object.fromEntries(keys.map((key) => [key, team.store(Float64Array, arrays[key])]));
    const out = { ...createForceBuffer(system, forces), ...mirror(found, ["force", "torque"]) };
    forces.evaluate({ box: null, ...mirror(state, ["position", "orientation"]) }, out, "forces");
    expect([maxDifference(out.force, found.force), maxDifference(out.torque, found.torque)]).toEqual([0, 0]);
    forces.release();
  });

  test("the molecular virial is the work of a force's moving with the centres of mass", async () => {
    const push = (at, out) => {
      at.sitePosition.forEach((_, k) => (out.siteForce[k] += Math.sin(k)));
      out.force.forEach((_, k) => (out.force[k] += Math.cos(k)));
      out.siteForce.forEach((f, k) =>
        range(3).forEach((a) => (out.virial[3 * a + (k % 3)] += at.sitePosition[k - (k % 3) + a] * f)),
      );
      out.force.forEach((f, k) =>
        range(3).forEach((a) => (out.virial[3 * a + (k % 3)] += at.position[k - (k % 3) + a] * f)),
      );
      return 0;
    };
    const { forces, at } = await setUp({ push: { parts: [{ kind: "direct", name: "push", add: push }] } }, plan);
    const { firstBody, firstSite, type } = system.molecules;
    const virial = new Float64Array(9);
    type.forEach((t, m) => {
      const [bodies, sites] = [firstBody, firstSite].map((first) =>
        range(first[m + 1] - first[m]).map((k) => first[m] + k),
      );
      virial.forEach((_, ab) => {
        const [a, b] = [Math.floor(ab / 3), ab % 3];
        const moment = total(bodies.map((i) => system.bodies.mass[i] * state.position[3 * i + a]));
        const force = total(bodies.map((i) => Math.cos(3 * i + b))) + total(sites.map((s) => Math.sin(3 * s + b)));
        virial[ab] += (moment / system.moleculeTypes[t].mass) * force;
      });
    });
    expect(maxDifference(at().virial, virial)).toBeLessThan(1e-11);
    const lost = at({ ...state, orientation: state.orientation.with(-1, NaN) });
    expect([...lost.force.keys()].filter((k) => lost.force[k] !== 0)).toEqual(
      range(3).map((a) => lost.force.length - 3 + a),
    );
    forces.release();
  });
});

test.each([
  ["a rod", [40, 1.5, 1.5], 1e-5],
  ["a flat sheet", [12, 12, 0], 1e-3],
])("the field within %s of 3,000 charges is as accurate as was asked", (_, edges, accuracy) => {
  const points = Float64Array.from(
    range(3000).flatMap(() => [...edges.map((edge) => between(0, edge)), between(-1, 1)]),
  );
  const field = bodyField(new Team(), 3, accuracy)(points);
  const sample = range(12).map(() => pick(3000));
  const exact = sample.map((i) =>
    range(3000).reduce(
      (sum, j) => {
        const d = range(3).map((a) => points[4 * j + a] - points[4 * i + a]);
        const own = [...scale(d, 18 * boys(1, 9 * dot(d, d))), boys(0, 9 * dot(d, d))];
        return i === j ? sum : sum.map((x, k) => x + own[k] * points[4 * j + 3]);
      },
      [0, 0, 0, 0],
    ),
  );
  const error = relativeRms(
    sample.flatMap((i) => [...field.subarray(4 * i, 4 * i + 4)]),
    exact.flat(),
  );
  expect(error).toBeLessThan(accuracy);
  expect(error, "distant charges meet through grids").toBeGreaterThan(1e-12);
});

test("jobs that run at the same time share no site, and nearly all terms of a chain run at once", () => {
  const team = new Team({ threads: 4 });
  const post = vi.spyOn(team, "post").mockImplementation(() => {});
  const barrier = vi.spyOn(team, "barrier");
  const count = 3000;
  const lone = { molecules: { count: 1, type: [0], firstSite: [0, count + 1] } };
  for (const partner of [() => pick(count), (site) => site + 1]) {
    post.mockClear();
    const table = new TermTable(team, lone, {
      size: 2,
      width: 0,
      byType: [range(count).flatMap((s) => [s, partner(s)])],
    });
    table.post(undefined, new Float64Array(), new Float64Array(), false);
    const owners = new Map();
    post.mock.calls.forEach(([queue, , , , sites, parameters], call) => {
      const round = barrier.mock.invocationCallOrder.findLast((order) => order < post.mock.invocationCallOrder[call]);
      for (const site of new Int32Array(team.memory.buffer, sites, (parameters - sites) / 4).filter(Boolean)) {
        if (!owners.has(`${round} ${site}`)) owners.set(`${round} ${site}`, queue);
        if (owners.get(`${round} ${site}`) !== queue) expect.fail(`Two queues have the site ${site / 24}.`);
      }
    });
    expect(total(post.mock.calls.map((args) => args[6]))).toBe(count);
  }
  expect(post.mock.calls.map((args) => args[6])).toEqual([750, 749, 749, 749, 3]);
});

test("sites that meet give a bond no force, and a 1-4 pair one that is not finite", async () => {
  const sites = range(3).map((s) => ({ name: "S", position: [s, 0, 0], mass: 1, charge: 1 }));
  const bonds = range(2).map((s) => ({ sites: [s, s + 1], k: 1, length: 1 }));
  const model = { name: "m", treatment: "flexible", sites, bonds, pairs14: [{ sites: [0, 2] }] };
  const lone = createSystem([createMoleculeType(model)], reducedUnits);
  const forceOf = async (method) => [
    ...(await setUp({ term: { method } }, planOf(lone, createState(lone, null)))).at().force,
  ];
  expect(await forceOf("bonded")).toEqual(range(9).map(() => 0));
  expect((await forceOf("direct")).map(Number.isFinite)).toEqual(range(9).map((k) => k >= 3 && k < 6));
});

test.each([
  ["max(r - a, 0)^n", { a: 2, n: 2.5 }, 0, 0],
  ["(r - a)^(2 * n)", { a: 3, n: 1.5 }, -8, 12],
  ["(r - a)^((a - 1) * n)", { a: 3, n: 1 }, 4, -4],
  ["(r - a)^ -abs (n)", { a: 3, n: -1 }, -0.5, -0.25],
])(
  "a bond's parameters may be the exponent of a base that is not positive: %s",
  async (energy, parameters, value, slope) => {
    const sites = range(2).map((x) => ({ name: "S", position: [x, 0, 0], mass: 1 }));
    const model = { name: "pair", treatment: "flexible", sites, bonds: [{ sites: [0, 1], energy, parameters }] };
    const system = createSystem([createMoleculeType(model)], reducedUnits);
    const state = createState(system, null);
    state.position[3] = 1;
    const out = (await setUp({ bonded: { method: "bonded" } }, planOf(system, state))).at();
    expect(out.energy[0]).toBeCloseTo(value, 12);
    expect(out.force[0]).toBeCloseTo(slope, 12);
  },
);
