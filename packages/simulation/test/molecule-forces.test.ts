import { copyState, createForceBuffer, createState, scaleCentres } from "@rb/core";
import { createForces, forceMethods } from "@rb/forcefields";
import { add, multiplyQuaternions, norm, quaternionAt, quaternionFromRotationVector, Random } from "@rb/math";
import { describe, expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { chain, DEGREE } from "./molecule-support.js";
import { extendedXyz, peerSystem, simulate, sitesOf } from "./support.js";

describe.each(["08a-alkanes-periodic", "08b-alkanes-charged-cluster"])("%s", (name) => {
  const peer = reference(`peers/${name}`);
  const { bond, angle, torsion, scale14, lj } = peer.model;
  const { c1, c2, c3 } = torsion;
  const forms = {
    periodic: (sites) => [c1, c2, c3].map((k, n) => ({ sites, k, n: n + 1, phase: n === 1 ? "180 deg" : 0 })),
    "Ryckaert–Bellemans": (sites) => [{ sites, c: [c1 + 2 * c2 + c3, 3 * c3 - c1, -2 * c2, -4 * c3] }],
  };

  test.each(Object.keys(forms))("agrees with %s torsions, and with shapes from the file", async (form) => {
    const { runFile, files } = peerSystem(peer);
    const models = Object.entries(runFile.models).map(([key, { sites, bonds, angles, torsions }]) => [
      key,
      {
        treatment: "flexible",
        sites,
        bonds: bonds.map((sites) => ({ sites, k: bond.k, length: bond.r0 })),
        angles: angles.map((sites) => ({ sites, k: angle.k, angle: angle.theta0 })),
        torsions: torsions.flatMap(forms[form]),
        scale14,
      },
    ]);
    const forces = peer.box ? { lj: { cutoff: lj.cutoff, modifier: "none", tail: false } } : { lj: {}, coulomb: {} };
    const input = { ...runFile, models: Object.fromEntries(models), precision: "double", forces };
    const report = await (await simulate(input, { files })).energy();
    const { expected } = peer;
    const bound = (quantity) => Math.max(1e-7 * peer.typicalSize[quantity], peer.tolerance[quantity]);
    const { energy, energyParts: parts } = report;
    const found = [
      parts["bonded.bonds"],
      parts["bonded.angles"],
      parts["bonded.torsions"],
      energy.lj,
      energy.coulomb ?? 0,
    ];
    const wanted = ["bond", "angle", "torsion", "lj", "coulomb"].map((key) => expected.energy[key]);
    expect(maxDifference(found, wanted)).toBeLessThan(bound("energy"));
    for (const quantity of ["siteForces", "forces", "torques", "virial"]) {
      expect(maxDifference(report[quantity], expected[quantity]), quantity).toBeLessThan(bound(quantity));
    }
    if (peer.box) expect(Math.abs(report.pressure - expected.pressure)).toBeLessThan(peer.tolerance.pressure);
  });
});

const POSES = [
  { position: [0.1, 0.2, 0.1], orientation: [0.5, 0.5, -0.5, 0.5] },
  { position: [0.7, 0.5, 0.6], orientation: [0.6, 0, 0.8, 0] },
];

/** Two molecules with their bodies shaken, in double precision. */
async function shakenPair(model, rest = {}) {
  const system = { bodies: POSES.map((pose) => ({ model: "m", ...pose })), ...rest.system };
  const simulation = await simulate({ precision: "double", models: { m: model }, ...rest, system });
  const random = new Random(1, "shake");
  const { position, momentum, angularMomentum } = simulation.state;
  position.forEach((x, k) => {
    position[k] = x + 0.004 * random.normal();
    momentum[k] = random.normal();
    angularMomentum[k] = simulation.system.bodies.inertia[k] * random.normal();
  });
  return simulation;
}

/** The bonded, Lennard-Jones and reaction-field terms of a simulation's system, at any configuration. */
async function evaluator({ system, state }) {
  const plan = { system, start: state, precision: "double", warn: () => {} };
  const create = (name, options) => forceMethods.find((method) => method.name === name).create(options, plan);
  const terms = {
    bonded: await create("bonded", {}),
    lj: await create("lj", { cutoff: 1.1, modifier: "shift", tail: false, mixing: "lorentz-berthelot" }),
    coulomb: await create("reaction-field", { cutoff: 1.1 }),
  };
  const forces = await createForces(terms, plan);
  const buffer = createForceBuffer(system, forces);
  return { system, state, evaluate: (at) => (forces.evaluate(at, buffer, "all"), buffer) };
}

const ghost = { name: "X", charge: 0.3, sigma: 0.1, epsilon: 0.1 };
const withGhost = (virtual) => chain(6, { sites: [...chain(6).sites, ghost], virtualSites: [{ site: 6, ...virtual }] });
const four = [0, 1, 2, 3];
const VARIANTS = {
  "harmonic and periodic terms": chain(6),
  "Ryckaert–Bellemans torsions": chain(6, {
    torsions: [{ sites: four, c: [9.28, 12.16, -13.12, -3.06, 26.24, -31.5] }],
  }),
  impropers: chain(6, {
    impropers: [
      { sites: [1, 0, 2, 3], k: 300, angle: "170 deg" },
      { sites: [1, 0, 2, 3], k: 300, angle: "-170 deg" },
      { sites: [0, 2, 1, 3], k: 4, n: 2, phase: "180 deg" },
    ],
  }),
  expressions: chain(6, {
    bonds: chain(6).bonds.map(({ sites }, k) => ({
      sites,
      energy: "D*(1 - exp(-20*(r - 0.15)))^2",
      parameters: { D: 300 + k },
    })),
    angles: [{ sites: [0, 1, 2], energy: "200 * (cos(theta) + 0.4)^2" }],
    torsions: [{ sites: four, energy: "7 * sin(phi)" }],
  }),
  fragments: chain(6, {
    fragments: [
      [0, 1, 2],
      [4, 5],
    ],
  }),
  "a site between two": withGhost({ from: [0, 1], weights: [0.3] }),
  "a site out of a plane": withGhost({ from: [1, 0, 2], weights: [-0.3, -0.2], cross: 3 }),
  "a site at a fixed distance": withGhost({ from: [1, 0, 2, 3], weights: [0.5, 0.4, 0.1], cross: 2, distance: 0.05 }),
  "a site that follows a fragment": {
    ...withGhost({ from: [2, 1, 3], weights: [0.2, 0.3], cross: 2 }),
    fragments: [[0, 1, 2]],
  },
};

describe.each(Object.keys(VARIANTS))("with %s", (variant) => {
  test("forces, torques and the virial are derivatives of the energy", async () => {
    const simulation = await shakenPair(VARIANTS[variant], { system: { box: 2.4 }, forces: {} });
    const { evaluate, system, state } = await evaluator(simulation);
    const { force, torque, virial } = structuredClone(evaluate(state));
    const moved = createState(system, null);
    const h = 1e-6;
    const descent = (move) => {
      const [up, down] = [h, -h].map((step) => {
        copyState(moved, state);
        move(step);
        return evaluate(moved).energy.reduce((sum, part) => sum + part);
      });
      return (down - up) / (2 * h);
    };
    const unit = (axis, size, other = 0) => [0, 1, 2].map((a) => other + (a === axis ? size : 0));
    const turn = (i, vector) =>
      moved.orientation.set(
        multiplyQuaternions(quaternionFromRotationVector(vector), quaternionAt(state.orientation, i)),
        4 * i,
      );
    // Round-off in an energy of 1e3 over a step of 1e-6 is 1e-7; the forces are about 1e3.
    expect(
      maxDifference(
        force,
        force.map((_, k) => descent((step) => (moved.position[k] += step))),
      ),
    ).toBeLessThan(1e-5);
    expect(
      maxDifference(
        torque,
        torque.map((_, k) => descent((step) => turn(Math.floor(k / 3), unit(k % 3, step)))),
      ),
    ).toBeLessThan(1e-5);
    const strained = [0, 1, 2].map((a) => descent((step) => scaleCentres(system, moved, unit(a, step, 1))));
    expect(maxDifference([virial[0], virial[4], virial[8]], strained)).toBeLessThan(1e-5);
  });
});

test.each(["a site out of a plane", "a site at a fixed distance"])("%s moves at its velocity", async (variant) => {
  const { system, state } = await shakenPair(VARIANTS[variant]);
  const [ahead, behind] = [1e-5, -1e-5].map((dt) => {
    const position = state.position.map(
      (x, k) => x + dt * state.momentum[k] * system.bodies.inverseMass[Math.floor(k / 3)],
    );
    return sitesOf({ system, state: { ...state, position } }).positions;
  });
  const rates = ahead.map((x, k) => (x - behind[k]) / 2e-5);
  // Round-off over the step is 1e-11.
  expect(maxDifference(sitesOf({ system, state }).velocities, rates)).toBeLessThan(1e-9);
});

async function lone(positions, terms) {
  const sites = positions.map((position) => ({ name: "A", position, mass: 1 }));
  const bonds = sites.slice(1).map((_, k) => ({ sites: [k, k + 1], energy: "0" }));
  const models = { m: { treatment: "flexible", sites, bonds, ...terms } };
  return (await simulate({ units: "reduced", models, system: { bodies: [{ model: "m" }] } })).energy();
}

test("a torsion has IUPAC's sign, and an improper goes the shorter way round", async () => {
  // Seen along the middle bond, from the second site, the last bond is turned clockwise from the first.
  const twisted = (phi) => [
    [1, 0, 0],
    [0, 0, 0],
    [0, 0, 1],
    [Math.cos(phi), Math.sin(phi), 1],
  ];
  expect((await lone(twisted(1), { torsions: [{ sites: four, energy: "phi" }] })).energy.bonded).toBeCloseTo(1, 14);
  for (const sign of [1, -1]) {
    const impropers = [{ sites: four, k: 2, angle: sign * 175 * DEGREE }];
    expect((await lone(twisted(-sign * 175 * DEGREE), { impropers })).energy.bonded).toBeCloseTo(
      (10 * DEGREE) ** 2,
      14,
    );
  }
});

test("straight angles and flat torsions have their limiting forces", async () => {
  const angles = [{ sites: [0, 1, 2], k: 3, angle: "180 deg" }];
  for (const bend of [0, 1e-9]) {
    const { siteForces } = await lone(
      [
        [-1, 0, 0],
        [0, 0, 0],
        [1, bend, 0],
      ],
      { angles },
    );
    // The angle is known to one rounding of π.
    expect(
      maxDifference(siteForces, [
        [0, -3 * bend, 0],
        [0, 6 * bend, 0],
        [0, -3 * bend, 0],
      ]),
    ).toBeLessThan(1e-14);
  }
  const torsions = [{ sites: four, k: 1, n: 1, phase: "90 deg" }];
  for (const side of [1, -1]) {
    const { siteForces } = await lone(
      [
        [1, 0, 0],
        [0, 0, 0],
        [0, 0, 1],
        [side, 0, 1],
      ],
      { torsions },
    );
    expect(maxDifference(siteForces[3], [0, -1, 0])).toBeLessThan(1e-14);
  }
  const { siteForces } = await lone(
    [
      [0, 0, -1],
      [0, 0, 0],
      [0, 0, 1],
      [1, 0, 1],
    ],
    { torsions },
  );
  expect(siteForces.flat().every(Number.isFinite)).toBe(true);
});

test.each(["tip4p", "tip5p"])("rigid and constrained %s have the same energy, forces and pressure", async (water) => {
  const forces = { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } };
  const packed = await simulate({ system: { pack: { [water]: 40 }, density: 997, temperature: 300 }, forces });
  const triples = (flat) => Array.from({ length: flat.length / 3 }, (_, k) => [...flat.subarray(3 * k, 3 * k + 3)]);
  const { positions, velocities } = sitesOf(packed);
  const { sites } = packed.system.moleculeTypes[0];
  const names = triples(positions).map((_, k) => sites[k % sites.length].name);
  const files = {
    "w.xyz": extendedXyz(names, triples(positions), { velocities: triples(velocities), box: packed.state.box.vectors }),
  };
  const [rigid, constrained] = await Promise.all(
    ["rigid", "constrained"].map(async (treatment) => {
      const runFile = {
        precision: "double",
        models: { w: { from: water, treatment } },
        system: { file: "w.xyz" },
        forces,
      };
      const simulation = await simulate(runFile, { files });
      return { ...(await simulation.energy()), ...sitesOf(simulation) };
    }),
  );
  expect(constrained.degreesOfFreedom).toBe(237);
  expect(rigid.kineticEnergy.rotational).toBeGreaterThan(0);
  // Round-off, in quantities of up to 1e4.
  for (const quantity of ["forces", "torques", "pressureTensor", "positions", "velocities"]) {
    expect(maxDifference(constrained[quantity], rigid[quantity]), quantity).toBeLessThan(1e-8);
  }
  for (const quantity of ["energy", "kineticEnergy"]) {
    expect(maxDifference(Object.values(constrained[quantity]), Object.values(rigid[quantity]))).toBeLessThan(1e-8);
  }
});

test.each(["ewald", "pme"])(
  "%s on flexible chains is the sum over bare ions, less the pairs left out",
  async (method) => {
    const model = chain(6, { exclusions: [[0, 5]] });
    const forces = { lj: false, bonded: false, coulomb: { method, cutoff: 0.48, tolerance: 1e-9, modifier: "none" } };
    // The ends of a chain are further apart than the cut-off, and near each other's images.
    const box = 1.1;
    const chains = await shakenPair(model, { system: { box }, forces });
    const { positions } = sitesOf(chains);
    const at = (s) => [...positions.subarray(3 * s, 3 * s + 3)];
    const charges = [...chains.system.sites.charge];
    const ion = (charge) => ({ sites: [{ name: "I", mass: 1, charge }] });
    const bodies = charges.map((charge, s) => ({ model: charge > 0 ? "plus" : "minus", position: at(s) }));
    const models = { plus: ion(0.2), minus: ion(-0.2) };
    const ions = await (await simulate({ precision: "double", models, system: { box, bodies }, forces })).energy();
    let energy = ions.energy.coulomb;
    const siteForces = ions.siteForces;
    charges.forEach((_, a) => {
      for (let b = a + 1; b < 6 * Math.floor(a / 6) + 6; b++) {
        const apart = at(a).map((x, k) => x - at(b)[k]);
        const lost = ([0, 1, 1, 0.2, 0, 1][b - a] * 138.93545764438198 * charges[a] * charges[b]) / norm(apart);
        energy -= lost;
        siteForces[a] = add(
          siteForces[a],
          apart.map((x) => (-lost * x) / norm(apart) ** 2),
        );
        siteForces[b] = add(
          siteForces[b],
          apart.map((x) => (lost * x) / norm(apart) ** 2),
        );
      }
    });
    const report = await chains.energy();
    // Each sum is good to about 1e-9 of forces of 1e2, with a margin for a system that is no liquid.
    expect(Math.abs(report.energy.coulomb - energy)).toBeLessThan(1e-5);
    expect(maxDifference(report.siteForces, siteForces)).toBeLessThan(1e-5);
  },
);

test("listed 1-4 pairs replace those of the bonds, and their own parameters are not scaled", async () => {
  const pairs14 = [{ sites: [0, 3], sigma: 0.25, epsilon: 2, chargeProduct: 0.1 }, { sites: [4, 0] }];
  const model = chain(6, { excludeWithin: 5, pairs14 });
  const simulation = await simulate({ models: { m: model }, system: { bodies: [{ model: "m" }] } });
  const [near, far] = [3, 4].map((s) => norm(model.sites[s].position.map((x, k) => x - model.sites[0].position[k])));
  const lj = (sigma, epsilon, r) => 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6);
  const { energy } = await simulation.energy();
  expect(energy.lj).toBeCloseTo(lj(0.25, 2, near) + 0.5 * lj(0.3, 0.4, far), 12);
  expect(energy.coulomb).toBeCloseTo(138.93545764438198 * (0.1 / near + (0.8 * 0.04) / far), 11);
});

test("q-SPC/Fw has its published stiffness, and the dumbbell Toxvaerd's state point", async () => {
  const files = {
    "w.xyz": extendedXyz(
      ["O", "H", "H"],
      [
        [0, 0, 0],
        [0.11, 0, 0],
        [0, 0.1, 0],
      ],
    ),
  };
  const water = await simulate({ system: { file: "w.xyz", molecules: { "q-spc-fw": 1 } } }, { files });
  const kilocalories = (1059.162 * 0.1 ** 2 + 75.9 * (22 * DEGREE) ** 2) / 2;
  expect((await water.energy()).energy.potential).toBeCloseTo(4.184 * kilocalories, 10);

  const { system } = await simulate({ system: { bodies: [{ model: "toluene-dumbbell" }] } });
  const [{ mass, sites, constraints }] = system.moleculeTypes;
  // 320 K and 1.166 g/cm³ in the units of the phenyl site, to the digits of the paper.
  expect((320 * system.units.boltzmann) / sites[0].epsilon).toBeCloseTo(0.4647, 4);
  expect(((1166 / 1.66053907) * sites[0].sigma ** 3) / mass).toBeCloseTo(0.9316, 3);
  expect(constraints).toEqual([{ points: [0, 1], length: 0.29 }]);
});

test("the Partridge–Schwenke molecule has the barriers of the full surface", async () => {
  const energyAt = async (degrees) => {
    const [x, z] = [Math.sin, Math.cos].map((part) => 0.095784 * part((degrees * DEGREE) / 2));
    const files = {
      "w.xyz": extendedXyz(
        ["O", "H", "H"],
        [
          [0, 0, 0],
          [x, 0, z],
          [-x, 0, z],
        ],
      ),
    };
    const system = { file: "w.xyz", molecules: { "partridge-schwenke": 1 } };
    return (await (await simulate({ system }, { files })).energy()).energy.potential / 0.01196265656;
  };
  const [least, ...others] = await Promise.all([104.508, 90, 120, 180].map(energyAt));
  // In cm⁻¹, to the two decimals given.
  expect(
    maxDifference(
      others.map((energy) => energy - least),
      [1224.61, 1166.87, 11403.48],
    ),
  ).toBeLessThan(0.02);
});
