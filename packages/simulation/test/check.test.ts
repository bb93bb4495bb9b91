import { minimumImage } from "@rb/core";
import { checkForces } from "@rb/simulation/conformance";
import { describe, expect, test } from "vitest";
import { Registry } from "../src/registry.js";

const quiet = { warn: () => undefined };
const failures = (checks) => checks.filter(({ verdict }) => verdict === "fail");

const site = (name, position, charge) => ({
  name,
  position,
  charge,
  mass: 1,
  sigma: 0.6,
  epsilon: 0.5,
  bornRadius: 0.3,
  bornScreening: 0.8,
});
const bent = { sites: [site("A", [0.2, 0, 0], 0.4), site("B", [-0.1, 0.2, 0], -0.7), site("C", [0, 0, 0.1], 0.3)] };
const rod = {
  mass: 1,
  inertia: [0.1, 0.1, 0],
  sites: [{ name: "R", dipole: 0.8, sigma: 0.7, epsilon: 1 }],
};
const chain = {
  treatment: "flexible",
  sites: [
    site("A", [0, 0, 0], 0.2),
    site("B", [0.3, 0, 0], -0.2),
    site("C", [0.4, 0.3, 0], 0.3),
    site("D", [0.6, 0.3, 0.2], -0.3),
  ],
  bonds: [0, 1, 2].map((k) => ({ sites: [k, k + 1], k: 100, length: 0.3 })),
  angles: [0, 1].map((k) => ({ sites: [k, k + 1, k + 2], k: 10, angle: 1.9 })),
  torsions: [{ sites: [0, 1, 2, 3], k: 1, n: 3, phase: 0.4 }],
};
const SKEWED = [
  [5.2, 0, 0],
  [0.6, 5.2, 0],
  [-0.5, 0.7, 5.2],
];

/** On a lattice and aligned, so that the check must break the symmetry itself. */
function runFile(forces, { box = SKEWED, models = { bent }, units = "reduced", spacing = 1.7 } = {}) {
  const names = Object.keys(models);
  const bodies = Array.from({ length: 18 }, (_, k) => ({
    model: names[k % names.length],
    position: [k % 3, Math.floor(k / 3) % 3, Math.floor(k / 9)].map((x) => spacing * x),
  }));
  return { units, models, system: { bodies, box }, forces };
}

const MODIFIERS = ["none", "shift", "force-shift", "switch"];
const cutoff = 2.4;
const open = { box: "none" };
const polar = { models: { bent, rod } };
const flexible = { models: { bent, chain } };
const top = { models: { bent, rod, top: { ...bent, pivot: [0.1, 0.2, -0.2] } } };

/** By the key under `forces` and the method: options, and the system if it is not the usual one. */
const CASES = {
  lj: [...MODIFIERS.map((modifier) => [{ cutoff, modifier }]), [{}, open], [{ cutoff }, flexible]],
  "coulomb pme": [[{ cutoff }], [{ cutoff, modifier: "none" }, flexible]],
  "coulomb ewald": [[{ cutoff, tolerance: 1e-3 }]],
  "coulomb reaction-field": [[{ cutoff, epsilon: 20 }]],
  "coulomb direct": [[{}, open], [{ cutoff }]],
  "coulomb damped-shifted-force": [[{ cutoff, alpha: 0.8 }]],
  softSphere: [[{ cutoff, cutoffBy: "molecule", modifier: "switch" }], [{ cutoff }]],
  buckingham: [[{ cutoff, pairs: [{ between: ["bent", "bent.A"], A: 900, rho: 0.2, C: 1 }] }, flexible]],
  wca: [[{}, { models: { rod: { ...rod, sites: [{ name: "R", sigma: 1.7, epsilon: 1 }] } } }]],
  "dipole pme": [[{ cutoff, tolerance: 1e-3 }, polar]],
  "dipole ewald": [[{ cutoff, tolerance: 1e-4 }, polar]],
  "dipole reaction-field": [[{ cutoff, epsilon: 20 }, polar]],
  "dipole direct": [
    [{}, { ...polar, ...open }],
    [{ cutoff }, polar],
  ],
  gayBerne: [[{ sigma0: 0.5, epsilon0: 1, kappa: 3, kappaPrime: 5, mu: 2, nu: 1, cutoff }, { models: { rod } }]],
  pair: [
    [
      {
        table: [
          [0.1, 5],
          [0.6, 1],
          [1, -1],
          [2.4, 0.1],
        ],
        cutoff,
      },
    ],
    [{ energy: "exp(-r) * (1 + cosIJ^2 - cosI * cosJ)", cutoff }, polar],
  ],
  mwPotential: [[{}, { models: { bead: { from: "mw" } }, units: "md", spacing: 0.27 }]],
  "generalizedBorn obc2": [[{}, { ...flexible, ...open, units: "md" }]],
  "generalizedBorn hct": [[{}, { ...open, units: "md" }]],
  bonded: [[{}, flexible]],
  gravity: [[{ acceleration: [0.3, 0, -1] }, top]],
  electricField: [[{ field: [1, -2, 0.5] }, polar]],
  gravityGradient: [[{ mu: 20, radius: 2 }]],
  trap: [[{ stiffness: 3, angularStiffness: 2 }, top]],
  distance: [
    [{ between: ["0-1", "17"], stiffness: 5, length: 1, slack: 0.1 }, flexible],
    [
      { between: ["2", "bent.B"], stiffness: 5 },
      { ...top, ...open },
    ],
  ],
  "wall harmonic": [
    [{ stiffness: 4, normal: [1, 2, 2], point: [2, 2, 1] }],
    [{ stiffness: 4, radius: 3, on: "centres" }],
  ],
  "wall lj-9-3": [[{ epsilon: 1, sigma: 1, radius: 1, keep: "outside", point: [-1, -1, -1], cutoff: 3 }]],
  oneBody: [[{ energy: "k * sin(x * y) * uz^2 + charge * z * ux - uy", parameters: { k: 2 } }, polar]],
};

describe("every built-in term passes", () => {
  for (const { name, term } of new Registry().ofKind("force")) {
    const key = term ? `${term} ${name}` : name;
    test(key, async () => {
      expect(CASES[key], "a new term needs a case here").toBeDefined();
      for (const [options, system] of CASES[key]) {
        const tried = { kind: term ?? name, ...(term && { method: name }), ...options };
        const forces = { tried, lj: false, coulomb: false, dipole: false };
        const checks = (await checkForces(runFile(forces, system), quiet)).filter((check) => check.term === "tried");
        const allowed = ({ name, verdict }) => verdict === "pass" || (verdict === "note" && name === "cut-off");
        expect(
          checks.filter((check) => !allowed(check)),
          JSON.stringify(options),
        ).toEqual([]);
        expect(checks.map((check) => check.name)).toEqual(expect.arrayContaining(["force", "torque"]));
      }
    });
  }
});

const about = { kind: "force", source: "Me 2026", citations: [], summary: "Mine." };

/** U = Σ (c − r)² between sites, with faults to order. */
function springs({ force = 1, virial = 1, torque = 0, offset = 0, lazy = 1, wraps = true, field = 0, stray = 0 }) {
  const add = ({ sitePosition: x, box }, out, want, { sites }) => {
    let energy = field * x[2];
    out.siteForce[2] -= field;
    for (let k = 0; k < 3; k++) out.virial[3 * k + 2] -= field * x[k];
    for (let i = 0; i < sites.count; i++) {
      for (let j = 0; j < i; j++) {
        const d = minimumImage(
          wraps ? box : null,
          [0, 1, 2].map((a) => x[3 * i + a] - x[3 * j + a]),
        );
        const r = Math.hypot(...d);
        if (r >= cutoff || sites.molecule[i] === sites.molecule[j]) continue;
        energy += (cutoff - r) ** 2 + offset;
        for (let a = 0; a < 3; a++) {
          const f = (2 * (cutoff - r) * d[a]) / r;
          out.siteForce[3 * i + a] += force * f * (want === "all" ? 1 : lazy);
          out.siteForce[3 * j + a] -= force * f * (want === "all" ? 1 : lazy);
          for (let b = 0; b < 3; b++) out.virial[3 * b + a] += virial * d[b] * f;
        }
      }
    }
    out.torque[1] += torque;
    out.force[3 * 5] += stray;
    return energy;
  };
  return {
    ...about,
    name: "springs",
    options: { cutoff: { type: "number", default: cutoff } },
    create: (_, { system }) => ({ parts: [{ kind: "direct", name: "all", add: (...args) => add(...args, system) }] }),
  };
}

const atoms = { models: { bent, atom: { sites: [site("A", [0, 0, 0], 0)] } } };
const withSprings = (faults) =>
  checkForces(runFile({ lj: { cutoff }, springs: {} }, atoms), { ...quiet, methods: [springs(faults)] });

test.each([
  [{}, []],
  [{ torque: 0.001 }, ["torque"]],
  [{ force: 1.0001 }, ["force", "torque", "virial"]],
  [{ stray: 0.001 }, ["force"]],
  [{ virial: 1.0001 }, ["virial"]],
  [{ offset: 0.001 }, ["cut-off"]],
  [{ lazy: 1 + 1e-15 }, ["same forces"]],
  [{ wraps: false }, ["periodicity"]],
  [{ field: 0.1 }, ["translation", "rotation"]],
  [{ force: NaN }, ["evaluation"]],
])("the fault %o fails just %j", async (faults, names) => {
  const failed = failures(await withSprings(faults)).map(({ term, name }) => [term, name]);
  expect(failed).toEqual(names.map((name) => ["springs", name]));
});

test.each(["siteForce", "force", "torque", "virial"])("a part that assigns to %s fails", async (key) => {
  const add = (_, out) => (out[key][2] = 0);
  const parts = [{ kind: "direct", name: "all", add }];
  const methods = [{ ...about, name: "rude", options: {}, create: () => ({ parts }) }];
  expect(failures(await checkForces(runFile({ lj: { cutoff }, rude: {} }), { ...quiet, methods }))).toMatchObject([
    { term: "rude", name: "adding", message: expect.stringContaining(`into ${key}.`) },
  ]);
});

test("a jump is a note if it is asked for, and a failure if not", async () => {
  const part = { kind: "pair", name: "pairs", energy: "r^-6", cutoff, parameters: () => ({}) };
  const methods = [{ ...about, name: "cut", options: {}, create: () => ({ parts: [part] }) }];
  const checks = await checkForces(runFile({ lj: { cutoff, modifier: "none" }, cut: {} }), { ...quiet, methods });
  expect(checks.filter(({ verdict }) => verdict !== "pass")).toMatchObject([
    { term: "lj", name: "cut-off", verdict: "note" },
    { term: "cut", name: "cut-off", verdict: "fail", message: expect.stringContaining((cutoff ** -6).toPrecision(6)) },
  ]);
});

test("a liquid with many pairs near a bare cut-off of half the box raises no alarm", async () => {
  const forces = { lj: { cutoff: 0.9, modifier: "none" }, coulomb: { cutoff: 0.9, modifier: "none" } };
  const checks = await checkForces({ system: { pack: { spce: 180 }, box: 1.8 }, forces }, quiet);
  expect(checks.filter(({ verdict, name }) => verdict !== "pass" && name !== "cut-off")).toEqual([]);
});

test("a stage's own terms are checked, and one that does not act says so", async () => {
  const stages = [{ name: "late", steps: 1, forces: { wall: { stiffness: 1, radius: 100 } } }];
  const checks = await checkForces({ ...runFile({ lj: { cutoff } }), stages }, quiet);
  expect(checks.filter(({ verdict }) => verdict !== "pass")).toMatchObject([
    { term: "wall", stage: "late", verdict: "note" },
  ]);
});
