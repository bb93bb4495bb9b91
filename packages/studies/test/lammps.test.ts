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
  [{ stages: [...WATER.stages, { minimize: {} }] }, ["a minimisation after dynamics"]],
  [{ stages: [...WATER.stages, { steps: 1, forces: { coulomb: false } }] }, ["forces that change"]],
  [withStage({ thermostat: { method: "langevin", friction: 0 } }), ["langevin with no friction"]],
])("the export refuses %#: all that it cannot express, by name", async (changes, names) => {
  const { message } = await exported(changes).catch((error) => error);
  for (const name of ["cannot express", ...names]) expect(message).toContain(name);
});
