import { maxDifference, reference, relativeRms } from "#testing";
import { expect, test } from "vitest";
import { arrange, ended, expectConsistent, expectTerms, fluid, forcesOf, particle } from "./pair-setups.js";

const rod = particle("rod");
const standard = { kind: "gayBerne", sigma0: 1, epsilon0: 1, kappa: 3, kappaPrime: 5, mu: 2, nu: 1, modifier: "none" };
const Z = [0, 0, 1];

test.each(["07a-gay-berne-mu2-nu1", "07b-gay-berne-mu1-nu2"])("agrees with %s in both precisions", async (name) => {
  const { model, positions, axes, box, expected, tolerance } = reference(`peers/${name}`);
  const scene = arrange(
    positions.map(() => rod),
    positions,
    axes,
    box,
  );
  const terms = [{ ...standard, ...model.gayBerne, formula: undefined }];
  const out = (await forcesOf(terms, scene))();
  expect(maxDifference(out.energy, [expected.energy.gayBerne])).toBeLessThan(tolerance.energy);
  expect(maxDifference(out.force, expected.forces)).toBeLessThan(tolerance.forces);
  expect(maxDifference(out.torque, expected.torques)).toBeLessThan(tolerance.torques);
  expect(maxDifference(out.virial, expected.virial)).toBeLessThan(tolerance.virial);
  const single = (await forcesOf(terms, scene, "mixed"))();
  // The gap is a difference of lengths three times its size, raised to the 13th power.
  expect(relativeRms([single.force, single.torque], [expected.forces, expected.torques])).toBeLessThan(2e-5);
});

test("has minima of -5/3 side by side and -1/3 end to end, and pushes deep overlaps apart", async () => {
  const scene = arrange(
    [rod, rod],
    [
      [0, 0, 0],
      [9, 0, 0],
    ],
    [Z, Z],
  );
  const at = await forcesOf([standard], scene);
  const apart = (...d) => at({ ...scene.state, position: Float64Array.of(0, 0, 0, ...d) });
  const [side, end] = [apart(2 ** (1 / 6), 0, 0), apart(0, 0, 2 + 2 ** (1 / 6))];
  expect(maxDifference([side.energy, end.energy], [-5 / 3, -1 / 3])).toBeLessThan(1e-14);
  expect(maxDifference([side.force, end.force], Array(12).fill(0))).toBeLessThan(1e-12);
  for (const z of [0.5, 1.9, 2, 2.3]) expect(apart(0, 0, z).force[5]).toBeGreaterThan(1e6);
});

/** As the manual has it for like particles. */
function documented({ sigma0, epsilon0, kappa, kappaPrime, mu, nu, width = sigma0, cutoff, modifier }) {
  const chi = (kappa ** 2 - 1) / (kappa ** 2 + 1);
  const chiPrime = (kappaPrime ** (1 / mu) - 1) / (kappaPrime ** (1 / mu) + 1);
  return (_i, _j, { r, cosI: a, cosJ: b, cosIJ: c }) => {
    const form = (x) => 1 - (x / 2) * ((a + b) ** 2 / (1 + x * c) + (a - b) ** 2 / (1 - x * c));
    const depth = epsilon0 * (1 - (chi * c) ** 2) ** (-nu / 2) * form(chiPrime) ** mu;
    const rho = (distance) => width / (distance - sigma0 / Math.sqrt(form(chi)) + width);
    return ended((distance) => 4 * depth * (rho(distance) ** 12 - rho(distance) ** 6), r, cutoff, modifier);
  };
}

test.each([
  { mu: 2, nu: 1, modifier: "none" },
  { mu: 1, nu: 3, modifier: "shift" },
  { mu: -1, nu: -1, modifier: "force-shift" },
  { mu: 0.6, nu: 1.3, modifier: "switch" },
  { sigma0: 4, kappa: 0.345, kappaPrime: 0.2, width: 1.38, mu: 1, nu: 2, modifier: "cubic-switch" },
])("has the documented energy and its derivatives with %o", (options) => {
  const term = { ...standard, sigma0: 1.7, epsilon0: 0.8, cutoff: 6.4, ...options };
  return expectTerms(fluid([rod], 13.5), [[term, documented(term)]]);
});

test("rods, discs and spheres mix as Gaussian ellipsoids overlap", async () => {
  // Five kinds, so that some share a kernel and look their parameters up.
  const shapes = { rod: [1, 3, 5], disc: [2.5, 0.4, 0.2], ball: [1.5, 1, 1], stub: [1.2, 1.5, 2], lens: [2, 0.7, 0.5] };
  const column = (k) => Object.fromEntries(Object.entries(shapes).map(([name, shape]) => [name, shape[k]]));
  const term = {
    ...standard,
    sigma0: column(0),
    kappa: column(1),
    kappaPrime: column(2),
    cutoff: 4,
    epsilon0: undefined,
  };
  const types = Object.keys(shapes).map((name, k) => particle(name, { epsilon: 1 + k }));
  const energy = (i, j, { r, cosI, cosJ, cosIJ }) => {
    const [[dI, kI, pI], [dJ, kJ, pJ]] = [i, j].map(({ type }) => shapes[type.split(".")[0]]);
    // e·M⁻¹e and det M for M = s + x u u + y v v, by Woodbury's identity.
    const inverse = (s, x, y) => {
      const determinant = (s + x) * (s + y) - x * y * cosIJ ** 2;
      const inPlane = x * (s + y) * cosI ** 2 + y * (s + x) * cosJ ** 2 - 2 * x * y * cosI * cosJ * cosIJ;
      return { along: (1 - inPlane / determinant) / s, crossed: determinant / ((s + x) * (s + y)) };
    };
    const shape = inverse(dI ** 2 + dJ ** 2, dI ** 2 * (kI ** 2 - 1), dJ ** 2 * (kJ ** 2 - 1));
    const depth = (2 * inverse(2, Math.sqrt(pI) - 1, Math.sqrt(pJ) - 1).along) ** 2 / Math.sqrt(shape.crossed);
    const width = Math.hypot(dI, dJ) / Math.SQRT2;
    const rho = width / (r - (2 * shape.along) ** -0.5 + width);
    return r < 4 ? 4 * Math.sqrt(i.epsilon * j.epsilon) * depth * (rho ** 12 - rho ** 6) : 0;
  };
  await expectTerms(fluid(types, 8.5), [[term, energy]]);
});

test("the straight wall within a deep overlap has consistent derivatives", async () => {
  const scene = arrange(
    [rod, rod],
    [
      [0, 0, 0],
      [0.1, 0.2, 1.5],
    ],
    [Z, [0, 0.28, 0.96]],
  );
  expect(expectConsistent(await forcesOf([standard], scene), scene).energy[0]).toBeGreaterThan(1e7);
});

test("a cut-off within the particles, or a site without a value, is refused", async () => {
  const scene = fluid([rod, particle("other")], 9);
  await expect(forcesOf([{ ...standard, cutoff: 2.5 }], scene)).rejects.toThrow(/can touch 3 apart/);
  await expect(forcesOf([{ ...standard, cutoff: 4, kappa: { rod: 3 } }], scene)).rejects.toThrow(
    /other.S has no kappa/,
  );
});
