import { createMoleculeType } from "@rb/core";
import { norm, subtract, vectorAt } from "@rb/math";
import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { chain, DEGREE } from "./molecule-support.js";
import { CO2, extendedXyz, samplesOf, simulate, sitesOf } from "./support.js";

const lone = (model, rest = {}) => simulate({ models: { m: model }, system: { bodies: [{ model: "m" }] }, ...rest });
const atoms = (name, mass, positions) => positions.map((position) => ({ name, mass, position }));
const ring = (radius) =>
  [0, 1, 2, 3, 4, 5].map((k) => [radius * Math.cos(60 * DEGREE * k), radius * Math.sin(60 * DEGREE * k), 0]);
const BENZENE = [...atoms("C", 12.011, ring(0.14)), ...atoms("H", 1.008, ring(0.248))];
const CORNERS = [
  [1, 1, 1],
  [1, -1, -1],
  [-1, 1, -1],
  [-1, -1, 1],
].map((corner) => corner.map((x) => 0.063 * x));
const METHANE = [...atoms("C", 12.011, [[0, 0, 0]]), ...atoms("H", 1.008, CORNERS)];
const distanceIn = (simulation, a, b) => {
  const { positions } = sitesOf(simulation);
  return norm(subtract(vectorAt(positions, a), vectorAt(positions, b)));
};

describe("constraints", () => {
  test.each([
    ["benzene", BENZENE],
    ["methane", METHANE],
    ["a flat ring with a group that stands out of it", [...BENZENE, ...atoms("X", 15, [[0.3, 0.1, 0.09]])]],
  ])("make %s, given by coordinates alone, tumble like the rigid body", async (_, sites) => {
    const system = { bodies: [{ model: "m", angularVelocity: [3, -5, 4], velocity: [0.1, 0, 0] }] };
    const errors = [];
    for (const timestep of [0.002, 0.001]) {
      const [rigid, constrained] = await Promise.all(
        ["rigid", "constrained"].map(async (treatment) => {
          const stages = [{ integrator: { timestep }, duration: 0.2 }];
          const simulation = await lone({ treatment, sites }, { system, stages });
          expect((await simulation.energy()).degreesOfFreedom).toBe(3);
          await simulation.run();
          return sitesOf(simulation).positions;
        }),
      );
      errors.push(maxDifference(constrained, rigid));
    }
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 1);
  });

  test("are on all bonds, on those to hydrogen, or as listed, and take the place of those bonds' energies", () => {
    const sites = chain(4).sites.map((site, s) => (s === 0 ? { ...site, name: "HA", mass: 1 } : site));
    const summary = (constraints) => {
      const type = createMoleculeType({ ...chain(4, { treatment: "constrained", sites, constraints }), name: "m" });
      return [type.constraints.map(({ points }) => points.join("")), type.bonded.map(({ sites }) => sites.join(""))];
    };
    expect(summary(undefined)).toEqual([
      ["01", "12", "23"],
      ["012", "123", "0123"],
    ]);
    expect(summary("h-bonds")).toEqual([["01"], ["12", "23", "012", "123", "0123"]]);
    expect(summary(["h-bonds", { sites: [1, 2] }, { sites: [0, 1, 2] }])).toEqual([
      ["01", "12", "02"],
      ["23", "123", "0123"],
    ]);
  });

  test("on an angle put q-SPC/Fw in another shape", async () => {
    const simulation = await lone({
      from: "q-spc-fw",
      treatment: "constrained",
      constraints: ["bonds", { sites: [1, 0, 2], angle: "109.47 deg" }],
    });
    expect(distanceIn(simulation, 1, 2)).toBeCloseTo(0.2 * Math.sin((109.47 * DEGREE) / 2), 13);
    expect((await simulation.energy()).energy.bonded).toBeUndefined();
  });

  test("in a ring with a branch count once each, and exclude as bonds do", async () => {
    const sites = atoms("A", 77, [
      [0, 0, 0],
      [0.4, 0, 0],
      [0.2, 0.35, 0],
      [0.2, 0.6, 0.1],
    ]);
    const constraints = [
      [0, 1],
      [1, 2],
      [0, 2],
      [2, 3],
    ].map((sites) => ({ sites }));
    const simulation = await lone({ treatment: "constrained", sites, constraints });
    // It neither drifts nor turns, which leaves the two angles of the branch.
    expect((await simulation.energy()).degreesOfFreedom).toBe(12 - 4 - 6);
    expect(simulation.system.moleculeTypes[0].ownPairs.excluded).toEqual([[1, 2, 3], [2, 3], [3], []]);
  });

  test("that are linear make two trapped particles one oscillator", async () => {
    const model = {
      treatment: "constrained",
      sites: atoms("A", 1, [
        [0, 0, 0],
        [0, 0, 0],
      ]),
      constraints: [{ sites: [0, 1], coefficients: [1, -1] }],
    };
    const simulation = await lone(model, {
      units: "reduced",
      system: { bodies: [{ model: "m", position: [1, 0, 0] }] },
      forces: { trap: { stiffness: 1, on: "sites", points: [0, 0, 0] } },
      stages: [{ integrator: { timestep: 0.1 }, steps: 20 }],
    });
    expect((await simulation.energy()).degreesOfFreedom).toBe(3);
    await simulation.run();
    const x = Math.cos(20 * 2 * Math.asin(0.05)); // Verlet's own frequency
    expect(maxDifference(sitesOf(simulation).positions, [x, 0, 0, x, 0, 0])).toBeLessThan(1e-13);
  });
});

test("a virtual site is excluded as the site that it follows is, and a fragment from itself", () => {
  const sites = [...chain(6).sites, { name: "X" }];
  const model = chain(6, {
    name: "m",
    sites,
    virtualSites: [{ site: 6, from: [0, 1], weights: [0.3] }],
    fragments: [[2, 3, 4, 5]],
  });
  const { excluded, pairs14 } = createMoleculeType(model).ownPairs;
  expect(pairs14.map(({ sites }) => sites.join(""))).toEqual(["03", "14", "36"]);
  expect(excluded.map((later) => later.join(""))).toEqual(["1236", "2346", "346", "456", "5", "", ""]);
});

describe("a mixture of all treatments", () => {
  const runFile = {
    precision: "double",
    models: {
      held: { from: "tip4p", treatment: "constrained" },
      hinge: chain(6, {
        fragments: [
          [0, 1, 2],
          [3, 4, 5],
        ],
      }),
      butane: chain(4, { treatment: "constrained" }),
    },
    system: {
      pack: { tip3p: 3, held: 3, "q-spc-fw": 3, hinge: 2, butane: 2, "toluene-dumbbell": 1 },
      box: 1.6,
      temperature: 300,
    },
    forces: {
      lj: { cutoff: 0.8, modifier: "force-shift" },
      coulomb: { method: "direct", cutoff: 0.8, modifier: "force-shift" },
    },
  };
  const dynamics = (timestep, duration) => ({
    stages: [{ integrator: { timestep }, duration }],
    output: { log: { every: { time: 0.002 } } },
  });

  test("has the right degrees of freedom, and conserves energy to second order", async () => {
    const spreads = [];
    for (const timestep of [0.0002, 0.0001]) {
      const simulation = await simulate({ ...runFile, ...dynamics(timestep, 0.04) });
      expect((await simulation.energy()).degreesOfFreedom).toBe(3 * 6 + 3 * 6 + 3 * 9 + 2 * 12 + 2 * 9 + 5 - 3);
      const totals = (await samplesOf(simulation)).map(({ values }) => values.total);
      spreads.push(Math.max(...totals) - Math.min(...totals));
    }
    expect(Math.log2(spreads[0] / spreads[1])).toBeCloseTo(2, 1);
  });

  test("comes back from its recorded settings, and from a checkpoint", async () => {
    const first = await simulate({ ...runFile, ...dynamics(0.0005, 0.004) });
    const again = await simulate(JSON.parse(JSON.stringify(first.settings)));
    await Promise.all([first.run(), again.run()]);
    expect(again.state.position).toEqual(first.state.position);
    const files = { "state.rbc": first.checkpoint() };
    const next = await simulate({ system: { file: "state.rbc" }, forces: runFile.forces }, { files });
    // The start is projected on the constraints again.
    expect(maxDifference(next.state.position, first.state.position)).toBeLessThan(1e-13);
    expect(maxDifference(next.state.momentum, first.state.momentum)).toBeLessThan(1e-12);

    const models = { held: { from: "tip4p" } };
    const rigid = await simulate({ models, system: { file: "state.rbc" }, forces: runFile.forces }, { files });
    expect(rigid.system.bodies.count).toBe(first.system.bodies.count - 6);
    expect(maxDifference(sitesOf(rigid).positions, sitesOf(first).positions)).toBeLessThan(1e-12);
    expect(maxDifference(sitesOf(rigid).velocities, sitesOf(first).velocities)).toBeLessThan(1e-11);
  });
});

test("packing keeps the cores of flexible molecules apart", async () => {
  const simulation = await simulate({
    models: { m: chain(4) },
    system: { pack: { m: 30 }, density: 700 },
    forces: { lj: { cutoff: 0.6 } },
  });
  const pairs = Array.from({ length: 120 * 120 }, (_, k) => [k % 120, Math.floor(k / 120)]).filter(
    ([a, b]) => a >> 2 < b >> 2,
  );
  const { positions } = sitesOf(simulation);
  const nearest = Math.min(...pairs.map(([a, b]) => norm(subtract(vectorAt(positions, a), vectorAt(positions, b)))));
  expect(nearest).toBeGreaterThan(0.95 * 0.92 * 0.3); // what packing promises
});

test("a chain longer than the box is made whole along its bonds, in any order of its sites", async () => {
  const order = [0, 5, 2, 7, 4, 1, 6, 3];
  const bonds = order
    .slice(1)
    .map((_, k) => ({ sites: [order.indexOf(k), order.indexOf(k + 1)], k: 1000, length: 0.2 }));
  const models = { m: { treatment: "flexible", sites: order.map(() => ({ name: "C", mass: 12 })), bonds } };
  const box = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const files = {
    "c.xyz": extendedXyz(
      order.map(() => "C"),
      order.map((k) => [(0.2 * k) % 1, 0, 0]),
      { box },
    ),
  };
  const { energy } = await (await simulate({ models, system: { file: "c.xyz" } }, { files })).energy();
  expect(energy.bonded).toBeLessThan(1e-20);
});

test("bonded terms are on unless they are turned off or given another label", async () => {
  const terms = async (forces) =>
    Object.keys((await (await lone(chain(4), { forces: { coulomb: false, ...forces } })).energy()).energy);
  expect(await terms({ lj: {} })).toEqual(["bonded", "lj", "potential"]);
  expect(await terms({ lj: {}, bonded: false })).toEqual(["lj", "potential"]);
  expect(await terms({ springs: { kind: "bonded" } })).toEqual(["springs", "lj", "potential"]);
  await expect(lone(chain(4, { treatment: undefined }))).rejects.toThrow(/has bonds but no treatment/);
});

describe("a bad model is refused at its line", () => {
  const sites = chain(4).sites;
  const held = (constraints, more) => ({ treatment: "constrained", constraints, ...more });
  const ghost = (virtual) => ({
    sites: [...sites, { name: "X" }],
    virtualSites: [{ site: 4, from: [0, 1], weights: [0.5], ...virtual }],
  });
  const bare = { bonds: undefined, angles: undefined, torsions: undefined };
  test.each([
    [{ bonds: [{ sites: [0, 4], k: 1, length: 0.1 }] }, "bonds", /no site 4.*from 0 to 3/],
    [{ angles: [{ sites: [0, 1, 0], k: 1, angle: 2 }] }, "angles", /repeats the site 0/],
    [{ angles: [{ sites: [0, 1], k: 1, angle: 2 }] }, "angles", /2 sites.*Give this one 3/],
    [{ angles: [{ sites: [0, 1, 2], k: 1, angle: 114 }] }, "angles", /means radians.*"114 deg"/],
    [{ angles: [{ sites: [0, 1, 2], energy: "cos(phi)" }] }, "angles", /"phi" is unknown/],
    [{ angles: [{ sites: [0, 1, 2], energy: "theta", parameters: { theta: 1 } }] }, "angles", /own coordinate/],
    [{ torsions: [{ sites: [0, 1, 2, 3], k: 1 }] }, "torsions", /give it k, n, \[phase\]; or c/],
    [{ bonds: [...chain(4).bonds, { sites: [0, 3] }] }, "bonds", /neither an energy nor a constraint/],
    [{ bonds: chain(3).bonds }, "sites", /nothing that holds its site 3/],
    [{ ...bare, sites: undefined, from: "tip4p" }, "m", /nothing that holds its site 1/],
    [{ ...bare, ...CO2, treatment: "constrained" }, "treatment", /is straight.*Make it rigid/],
    [{ constraints: "bonds" }, "constraints", /Set treatment: constrained/],
    [held([{ sites: [1, 2] }], { fragments: [[0, 1]] }), "constraints", /in a rigid fragment/],
    [held([{ sites: [0, 1, 2] }]), "constraints", /not both of its arms/],
    [held(["bonds", { sites: [0, 1, 2], angle: "180 deg" }]), "constraints", /straight angle/],
    [held([{ sites: [0, 1] }, { sites: [1, 0], length: 0.2 }]), "constraints", /twice/],
    [held([{ sites: [0, 1], coefficients: [1, 1] }]), "constraints", /add up to zero/],
    [held(["shape", "bonds"]), "constraints", /whole shape/],
    [
      {
        fragments: [
          [0, 1],
          [1, 2],
        ],
      },
      "fragments",
      /places the site 1 \(C\) twice/,
    ],
    [{ exclusions: [[0, 1, 2]] }, "exclusions", /Give this one 2/],
    [{ pairs14: [{ sites: [0, 3], sigma: 0.3 }] }, "pairs14", /sigma, epsilon/],
    [{ pivot: [0, 0, 0] }, "pivot", /Only a rigid model/],
    [ghost({ weights: [0.5, 0.5] }), "virtualSites", /Give 1/],
    [ghost({ site: 3 }), "virtualSites", /with a mass/],
    [ghost({ weights: [0], distance: 0.1 }), "virtualSites", /no direction/],
    [{ sites: sites.map((site) => ({ ...site, dipole: 0.01 })) }, "sites", /no rigid body to turn with/],
    [{ sites: sites.map((site) => ({ ...site, position: undefined })) }, "sites", /no file supplies them/],
    [{ sites: [...sites.slice(1), { name: "C", mass: 1 }] }, "sites", /no position for its site 3/],
  ])("case %#", async (change, key, message) => {
    const entries = Object.entries(chain(4, change)).filter(([, value]) => value !== undefined);
    const lines = [
      "system: { bodies: [{ model: m }] }",
      "models:",
      "  m:",
      ...entries.map(([name, value]) => `    ${name}: ${JSON.stringify(value)}`),
    ];
    const error = await simulate(lines.join("\n")).catch((caught) => caught);
    expect(error.name).toBe("InputError");
    expect(error.message).toMatch(message);
    expect(lines[error.problem.location.line - 1].trim().split(":")[0]).toBe(key);
  });
});
