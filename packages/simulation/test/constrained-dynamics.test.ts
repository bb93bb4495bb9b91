import { describe, expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { peerSystem, samplesOf, simulate, sitesOf } from "./support.js";

const peer = reference("peers/04-tip3p-cluster");
const { runFile, files } = peerSystem(peer);

function cluster(treatment, rest) {
  const models = { TIP3P: { ...runFile.models.TIP3P, treatment } };
  return simulate({ ...runFile, models, precision: "double", ...rest }, { files });
}

function worstBond({ system, state: { position } }) {
  const apart = ([a, b]) => Math.hypot(...[0, 1, 2].map((k) => position[3 * a + k] - position[3 * b + k]));
  return Math.max(...system.constraints.map(({ points, length }) => Math.abs(apart(points) / length - 1)));
}

const range = (samples, column) => {
  const values = samples.map((sample) => sample.values[column]);
  return Math.max(...values) - Math.min(...values);
};

describe("constrained TIP3P", () => {
  test.each(["verlet", "toxvaerd"])("approaches the rigid trajectory at second order under %s", async (method) => {
    const frame = peer.trajectory.frames.find(({ time }) => time === 0.1);
    const errors = [];
    for (const timestep of [0.001, 0.0005]) {
      const simulation = await cluster("constrained", {
        stages: [{ integrator: { method, timestep }, duration: 0.1 }],
      });
      await simulation.run();
      const { positions, velocities } = sitesOf(simulation);
      errors.push([maxDifference(positions, frame.positions), maxDifference(velocities, frame.velocities)]);
    }
    for (const k of [0, 1]) expect(Math.log2(errors[0][k] / errors[1][k])).toBeCloseTo(2, 1);
  });

  test("has the pressure and the temperatures of rigid TIP3P, up to an error of second order", async () => {
    const gaps = [];
    for (const timestep of [0.001, 0.0005]) {
      const [rigid, constrained] = await Promise.all(
        ["rigid", "constrained"].map(async (treatment) =>
          samplesOf(
            await cluster(treatment, {
              system: { ...runFile.system, box: 4 },
              forces: { lj: { cutoff: 2 }, coulomb: { method: "reaction-field", epsilon: 1, cutoff: 2 } },
              stages: [{ integrator: { timestep }, duration: 0.02 }],
              output: { log: { every: "20 fs" } },
            }),
          ),
        ),
      );
      const columns = ["pressure", "temperature", "temperatureTranslational", "temperatureRotational"];
      const gap = (row) => columns.map((key) => Math.abs(constrained[row].values[key] / rigid[row].values[key] - 1));
      // The structure file has 15 decimals.
      expect(Math.max(...gap(0))).toBeLessThan(1e-11);
      gaps.push(gap(1));
    }
    gaps[0].forEach((gap, k) => expect(Math.log2(gap / gaps[1][k])).toBeCloseTo(2, 1));
  });

  test("is minimised on its constraints, to the energy of the rigid dimer", async () => {
    const energies = [];
    for (const treatment of ["rigid", "constrained"]) {
      const simulation = await simulate({
        precision: "double",
        models: { water: { from: "tip3p", treatment } },
        system: { bodies: [{ model: "water" }, { model: "water", position: [0.05, 0.1, 0.3] }] },
        stages: [{ minimize: { tolerance: 1e-4 } }],
      });
      const [stage] = (await simulation.run()).stages;
      expect(stage.largestForce).toBeLessThan(1e-4);
      expect(worstBond(simulation)).toBeLessThan(1e-13);
      energies.push(stage.averages.potential.mean);
    }
    // A force of 1e-4 leaves some 1e-9 in the softest mode.
    expect(energies[1]).toBeCloseTo(energies[0], 7);
  });

  test("keeps its temperatures through a minimisation that turns it, as rigid TIP3P does", async () => {
    const simulation = await cluster("constrained", {
      system: { ...runFile.system, temperature: 300 },
      stages: [{ minimize: { steps: 40 } }, { integrator: { timestep: 1e-5 }, steps: 1 }],
      output: { log: { every: 1 } },
    });
    for (const { values } of (await samplesOf(simulation)).slice(-2)) {
      expect(values.temperatureTranslational).toBeCloseTo(300, 0);
      expect(values.temperatureRotational).toBeCloseTo(300, 0);
    }
  });

  test.each([
    [{ integrator: { timestep: 0.03 } }, /could not be solved.*Shorten the time step/],
    [{ integrator: { method: "toxvaerd", timestep: 0.03 } }, /could not be solved.*Shorten the time step/],
    [{ constraints: { method: "shake", maxIterations: 2 } }, /did not converge.*allow more iterations/],
  ])("stops with the molecule, the residual and the remedy under %j", async (stage, remedy) => {
    const run = async () => (await cluster("constrained", { stages: [{ ...stage, steps: 10 }] })).run();
    await expect(run()).rejects.toThrow(/molecule \d+ \(TIP3P\).*relative residual \d/);
    await expect(run()).rejects.toThrow(remedy);
  });

  test.each([
    [{ integrator: "s4-6" }, /cannot work with constrained molecules.*verlet/],
    [{ integrator: { method: "splitting", kicks: [7 / 24, 3 / 4, -1 / 24], drifts: [2 / 3, -2 / 3, 1] } }, /order 3/],
    [{ integrator: "toxvaerd", thermostat: { temperature: 300 } }, /toxvaerd-nose-hoover/],
    [{ thermostat: { method: "middle-sinr", temperature: 300 } }, /cannot work with constrained molecules/],
    [{ thermostat: { method: "nose-hoover-chain", temperature: 0 } }, /zero temperature/],
    [{ thermostat: { temperature: 300, localFriction: { all: 1, "TIP3P.H": 2 } } }, /different frictions/],
  ])("refuses %j", async (stage, reason) => {
    await expect(cluster("constrained", { stages: [{ ...stage, steps: 1 }] })).rejects.toThrow(reason);
  });
});

describe("the conserved quantity of a deterministic bath errs at second order, in a ramp too", () => {
  test.each([
    ["verlet", { method: "nose-hoover-chain" }],
    ["vv-side", { method: "nose-hoover-chain", couplingTime: undefined, mass: 0.5, length: 1 }],
    ["verlet", { method: "nose-hoover-chain", scope: "local" }],
    ["toxvaerd", { method: "toxvaerd-nose-hoover" }],
  ])("%s with %j", async (method, bath) => {
    const thermostat = { couplingTime: 0.03, temperature: 400, finalTemperature: 600, ...bath };
    const runs = [];
    for (const timestep of [0.001, 0.0005]) {
      const stages = [{ integrator: { method, timestep }, thermostat, duration: 0.06 }];
      runs.push(await samplesOf(await cluster("constrained", { stages, output: { log: { every: "2 fs" } } })));
    }
    expect(Math.log2(range(runs[0], "conserved") / range(runs[1], "conserved"))).toBeCloseTo(2, 0);
    expect(range(runs[0], "total")).toBeGreaterThan(100 * range(runs[0], "conserved"));
  });
});

test("of Toxvaerd's variants, only 1a forgets its round-off, and the linear equation drifts", async () => {
  const errors = {};
  for (const variant of ["1a", 1, 2, 0, "linear"]) {
    const simulation = await simulate({
      system: { pack: { "toluene-dumbbell": 4 }, density: 300, temperature: 320 },
      forces: { lj: { cutoff: 0.6 } },
      stages: [{ integrator: { method: "toxvaerd", variant, timestep: 0.00455 }, steps: 2000 }],
    });
    await simulation.run();
    errors[variant] = worstBond(simulation);
  }
  // A coordinate of a few nm is rounded by 1e-15 of a bond. Over n steps that adds up as √n, or for variant 0 as n^1.5.
  expect(errors["1a"]).toBeLessThan(5e-15);
  for (const variant of [1, 2]) expect(errors[variant]).toBeLessThan(5e-15 * Math.sqrt(2000));
  expect(errors[0]).toBeGreaterThan(10 * errors[1]);
  expect(errors[0]).toBeLessThan(5e-15 * 2000 ** 1.5);
  expect(errors.linear).toBeGreaterThan(1e-4);
});

test("verlet with langevin serves rigid and constrained molecules, levels and a barostat at once, and resumes", async () => {
  const all = {
    models: { held: { from: "tip4p", treatment: "constrained" } },
    system: { pack: { tip4p: 20, held: 20 }, density: 900, temperature: 300 },
    forces: { lj: { cutoff: 0.48 }, coulomb: { cutoff: 0.48 } },
    stages: [
      {
        levels: [{ forces: ["lj", "coulomb.real"], substeps: 2 }, { forces: ["coulomb.mesh"] }],
        thermostat: "langevin",
        barostat: { method: "cell-rescaling", pressure: 1, every: 5 },
        steps: 30,
      },
    ],
  };
  const whole = await simulate(all);
  const { volume } = whole.state.box;
  await whole.run({ steps: 13 });
  const resumed = await simulate(all, { checkpoint: whole.checkpoint() });
  await Promise.all([whole.run(), resumed.run()]);
  expect(whole.state.box.volume).not.toBe(volume);
  expect(worstBond(whole)).toBeLessThan(1e-13);
  expect(resumed.state).toEqual(whole.state);
});
