import { bytesSource } from "@rb/io";
import { createSimulation } from "@rb/simulation";
import { exportLammps } from "@rb/studies";
import { expect, test } from "vitest";

// What LAMMPS makes of the files is tried by tools/checks/lammps-export.ts.
const warn = () => undefined;
const ending = { cutoff: 0.6, modifier: "none" };
const WATER = {
  precision: "double",
  system: { pack: { tip4p: 10 }, box: 1.5, temperature: 300 },
  forces: { lj: ending, coulomb: { ...ending, method: "ewald", tolerance: 1e-8 } },
  stages: [{ integrator: { timestep: 0.002 }, steps: 10 }],
};
const BUCKINGHAM = (between) => ({ between, A: "30000 kcal/mol", rho: "0.3 Å", C: "500 kcal/mol*Å^6" });
const withStage = (stage) => ({ stages: [{ ...WATER.stages[0], ...stage }] });

async function exported(changes) {
  const simulation = await createSimulation({ ...WATER, ...changes }, { warn });
  const { files, notes } = await exportLammps(simulation);
  const [script, data] = [files["in.lammps"], files["system.data"]].map((pieces) => [...pieces].join(""));
  return { simulation, script, data, notes };
}

test("the data file reads back with the same potential and kinetic energy", async () => {
  const { simulation, data } = await exported();
  const read = (path) => bytesSource(path, new TextEncoder().encode(data));
  const back = await createSimulation(
    { ...WATER, system: { file: "system.data", molecules: { tip4p: 10 } } },
    { read, warn },
  );
  const [ours, theirs] = [await simulation.energy(), await back.energy()];
  expect(theirs.energy.potential).toBeCloseTo(ours.energy.potential, 8);
  expect(theirs.kineticEnergy.rotational).toBeCloseTo(ours.kineticEnergy.rotational, 8);
  expect(theirs.kineticEnergy.translational).toBeCloseTo(ours.kineticEnergy.translational, 8);
});

test("the script is in kcal/mol, Å, fs and atm, and says which methods stand in", async () => {
  const { script, notes } = await exported({
    models: {
      pair: {
        sites: [
          { name: "A", mass: 10, sigma: 0.3, epsilon: 4.184 },
          { name: "B", mass: 10, sigma: 0.4, epsilon: 16.736, position: [0.1, 0, 0] },
        ],
      },
    },
    system: { pack: { pair: 4 }, box: 1.5, temperature: 300 },
    forces: { lj: ending },
    ...withStage({ thermostat: "bussi", barostat: { method: "monte-carlo", pressure: 2.0265 } }),
  });
  const fix = "fix move0 bodies rigid/npt/small molecule temp 300 300 200 iso 2 2 2000";
  expect(script.split("\n")).toEqual(
    expect.arrayContaining(["units real", "pair_style lj/cut 6", "pair_coeff 1 2 2 3.5", "timestep 2", fix, "run 10"]),
  );
  for (const ours of ["the integrator", "the thermostat bussi", "monte-carlo"]) {
    expect(notes.join("\n")).toContain(`stands in for ${ours}`);
  }
});

test("buckingham is written for every pair of types, in kcal/mol and Å", async () => {
  const { script } = await exported({
    models: { a: { sites: [{ name: "A", mass: 10, charge: 1 }] }, b: { sites: [{ name: "B", mass: 10, charge: -1 }] } },
    system: { bodies: [{ model: "a" }, { model: "b", position: [0.3, 0, 0] }], box: 1.5 },
    forces: { buckingham: { ...ending, tail: true, pairs: [BUCKINGHAM(["b", "a"])] }, coulomb: WATER.forces.coulomb },
  });
  const coefficients = ["1 1 0 1 0", "1 2 30000 0.3 500", "2 2 0 1 0"].map((each) => `pair_coeff ${each}`);
  expect(script).toContain(["pair_style buck/coul/long 6 6", ...coefficients, "pair_modify tail yes"].join("\n"));
});

const own = (...sites) => ({
  models: {
    m: {
      sites: sites.map(([name, x, charge]) => ({
        name,
        position: [x, 0, 0],
        charge,
        mass: 9,
        sigma: 0.3,
        epsilon: 4.184,
      })),
    },
  },
  system: { bodies: [{ model: "m" }], box: 2 },
});

test("sites at one point share one charge, and LAMMPS never measures their distance", async () => {
  const { script, data } = await exported(own(["A", 0, 0.25], ["Q", 0, -0.75], ["Q", 0.1, 0.5]));
  expect(script).toContain("group point0 type 1 2\nneigh_modify exclude molecule/intra point0");
  const atoms = data.split("Atoms # full\n\n")[1].split("\n").slice(0, 3);
  expect(atoms.map((row) => row.split(" ").slice(2, 4).join(" "))).toEqual(["1 -0.5", "2 0", "3 0.5"]);
});

test("the real-space cut-off spans a molecule's charges, and selections by name hold", async () => {
  const lj = { ...ending, between: ["name A", "name B"] };
  const { script } = await exported({ ...own(["A", 0, 1], ["B", 0.8, -1]), forces: { ...WATER.forces, lj } });
  expect(script).toContain("lj/cut/coul/long 6 8.008\npair_coeff 1 1 0 0\npair_coeff 1 2 1 3\npair_coeff 2 2 0 0");
});

test.each([
  [{ scaling: "semi-isotropic" }, "x 1 1 2000 y 1 1 2000 z 1 1 2000 couple xy"],
  [{ axes: ["z"] }, "200 z 1 1 2000 couple none"],
])("a barostat with %j keeps its axes", async (options, keywords) => {
  const barostat = { method: "monte-carlo", pressure: 1.01325, ...options };
  const { script } = await exported({
    ...own(["A", 0, 0], ["B", 0.1, 0]),
    ...withStage({ thermostat: { method: "bussi", temperature: 300 }, barostat }),
  });
  expect(script).toContain(`${keywords}\n`);
});

test("names stay text in the script and the data file", async () => {
  const name = 'x &\nprint "$(1)" $y';
  const { script, data } = await exported({
    models: { [name]: { sites: [{ name, mass: 1, sigma: 0.3, epsilon: 1 }] } },
    system: { pack: { [name]: 2 }, box: 1.5 },
    forces: { lj: ending },
    ...withStage({ name }),
  });
  expect(script.replace(/^fix log .*/m, "") + data).not.toMatch(/[$&"]|^print/m);
  expect(script).toMatch(/^# Stage 1: x/m);
});

test.each([
  [{ system: { pack: { "q-spc-fw": 4 }, box: 1.5 } }, ["the model q-spc-fw, which is flexible"]],
  [
    { forces: { lj: ending, buckingham: { ...ending, pairs: [BUCKINGHAM(["all", "all"])] } } },
    ["lj together with buckingham"],
  ],
  [{ system: { bodies: [{ model: "spce" }] }, forces: { lj: {} } }, ["open space"]],
  [
    {
      forces: {
        lj: { ...ending, modifier: "force-shift" },
        coulomb: { cutoff: 0.6, method: "reaction-field" },
        trap: { stiffness: 1 },
      },
    },
    ["lj with the modifier force-shift", "coulomb by the method reaction-field", "the force term trap"],
  ],
  [
    { ...own(["A", 0, 1]), ...withStage({ thermostat: { method: "bussi", temperature: 9 }, barostat: "monte-carlo" }) },
    ["a net charge"],
  ],
  [own(["A", 0, 1], ["B", 0, -1]), ["all at one point"]],
  [{ ...own(["A", 0, 1], ["B", 0.1, -1]), forces: { coulomb: { slab: "z" } } }, ["the slab correction"]],
  [{ stages: [...WATER.stages, { minimize: {} }] }, ["a minimisation after dynamics"]],
  [{ stages: [...WATER.stages, { steps: 1, forces: { coulomb: false } }] }, ["forces that change"]],
  [withStage({ thermostat: { method: "langevin", friction: 0 } }), ["langevin with no friction"]],
])("the export refuses %#: all that it cannot express, by name", async (changes, names) => {
  const { message } = await exported(changes).catch((error) => error);
  for (const name of ["cannot express", ...names]) expect(message).toContain(name);
});
