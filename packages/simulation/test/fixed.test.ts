import { readFileSync } from "node:fs";
import { bytesSource } from "@rb/io";
import { expect, test } from "vitest";
import { maxDifference, relativeRms } from "#testing";
import { CO2, samplesOf, simulate, sitesOf } from "./support.js";

const files = { "a.cif": readFileSync(new URL("../../../examples/framework.cif", import.meta.url), "utf8") };
const types = { Si: { sigma: 0.23, epsilon: 0.18 }, O: { sigma: 0.33, epsilon: 0.44 } };
const models = { host: { file: "a.cif", treatment: "fixed", types }, co2: CO2 };
const GUESTS = [
  { model: "co2", position: [0.6, 0.6, 0.35], orientation: [0.8, 0, 0.36, 0.48] },
  { model: "co2", position: [0.5, 0.7, 0.8] },
];
const FORCES = { lj: { cutoff: 0.55 }, coulomb: { cutoff: 0.55 } };
const framework = (system, rest) =>
  simulate(
    { models, system: { bodies: [{ model: "host" }, ...GUESTS], ...system }, forces: FORCES, ...rest },
    { files },
  );

const waters = (water, stages) => ({
  models: { held: { from: "spce", treatment: "fixed" }, water: { from: "spce", treatment: water } },
  system: { pack: { held: 5, water: 5 }, box: 1.2, temperature: 300 },
  forces: { lj: { cutoff: 0.5 }, coulomb: { method: "reaction-field", cutoff: 0.5 } },
  stages,
});

test.each(["rigid", "constrained"])("10 waters with 5 held still have 30 degrees of freedom (%s)", async (water) => {
  const simulation = await simulate(
    waters(water, [{ minimize: { steps: 5 } }, { steps: 20, output: { log: { every: 1, columns: ["wholeStep"] } } }]),
  );
  const before = sitesOf(simulation).positions;
  expect((await simulation.energy()).degreesOfFreedom).toBe(30);
  const samples = await samplesOf(simulation);
  for (const { values } of samples.slice(1))
    expect(values.temperatureWholeStep).toBeCloseTo((2 * values.kinetic) / (30 * 0.00831446261815324), 9);
  expect(samples[0].values.temperature).toBeCloseTo(300, 9);
  const { positions, velocities } = sitesOf(simulation);
  expect(positions.slice(0, 45)).toEqual(before.slice(0, 45));
  expect(maxDifference(velocities.slice(0, 45), new Array(45).fill(0))).toBe(0);
  expect(maxDifference(positions.slice(45), before.slice(45))).toBeGreaterThan(0.01);
});

test("every integrator and thermostat leaves a fixed body where it is, or is refused as for a pivot", async () => {
  const model = { mass: 1, inertia: [1, 1.5, 2], sites: [{ name: "A", position: [0.3, 0.1, 0] }] };
  const { methods } = await simulate({ units: "reduced", models: { m: model }, system: { bodies: [{ model: "m" }] } });
  const stages = methods.flatMap(({ kind, name, takesOver }) => {
    if (kind !== "integrator" && kind !== "thermostat") return [];
    const integrator = { method: kind === "integrator" ? name : (takesOver?.[0] ?? "verlet"), timestep: 0.002 };
    return [{ integrator, thermostat: kind === "thermostat" ? name : undefined, steps: 4 }];
  });
  const start = (held, stage) =>
    simulate({
      units: "reduced",
      models: { held: { ...model, ...held }, m: model },
      system: {
        bodies: ["held", "m", "m"].map((name, k) => ({ model: name, position: [2 * k, 1, 0] })),
        temperature: 1,
      },
      forces: { gravity: { acceleration: [0, 0, -1] } },
      stages: [stage],
    });
  let served = 0;
  for (const stage of stages) {
    const simulation = await start({ treatment: "fixed" }, stage).catch(() => undefined);
    if (!simulation) {
      await expect(start({ pivot: [0, 0, 0] }, stage), JSON.stringify(stage)).rejects.toThrow();
      continue;
    }
    await simulation.run();
    const { position, orientation, momentum, angularMomentum } = simulation.state;
    const pose = [position.slice(0, 3), orientation.slice(0, 4), momentum.slice(0, 3), angularMomentum.slice(0, 3)];
    expect(
      maxDifference(pose, [
        [0, 1, 0],
        [1, 0, 0, 0],
        [0, 0, 0],
        [0, 0, 0],
      ]),
      JSON.stringify(stage),
    ).toBe(0);
    served++;
  }
  expect(served).toBeGreaterThan(stages.length / 2);
});

test.each(["ewald", "pme"])(
  "with %s, energies are those of all bodies less those of the fixed ones alone",
  async (method) => {
    // Two charged, polar bodies, so that the background, the tail and the dipoles' sum all have a share.
    const site = { ...CO2.sites[0], charge: 1, dipole: 0.03, axis: [1, 0, 0] };
    const host = { sites: [site, ...CO2.sites.slice(1)] };
    const hosts = [
      [0, 0, 0],
      [0.1, 0.4, 0.1],
    ].map((position) => ({ model: "host", position }));
    const waves = { cutoff: 0.55, alpha: 4, tolerance: 0.1 };
    const coulomb = { method, ...waves, ...(method === "pme" ? { grid: 12, order: 4 } : { kMax: 4 }) };
    const forces = { lj: { cutoff: 0.55 }, coulomb, dipole: coulomb };
    const report = async (treatment, bodies) => {
      const runFile = {
        precision: "double",
        models: { host: { ...host, treatment }, co2: CO2 },
        system: { bodies, box: 1.2 },
        forces,
      };
      return (await simulate(runFile)).energy();
    };
    const [fixed, all, alone] = [
      await report("fixed", [...hosts, ...GUESTS]),
      await report("rigid", [...hosts, ...GUESTS]),
      await report("rigid", hosts),
    ];
    // Round-off of the self energy, 1e3 kJ/mol.
    for (const key of Object.keys(all.energy))
      expect(fixed.energy[key], key).toBeCloseTo(all.energy[key] - alone.energy[key], 9);
    const less = (key) => all[key].flat().map((value, k) => value - (alone[key].flat()[k] ?? 0));
    for (const key of ["siteForces", "torques", "virial"])
      expect(maxDifference(fixed[key].flat(), less(key)), key).toBeLessThan(1e-8);
  },
);

test("a framework gives the same energy from bodies, from its file, as a supercell and from a checkpoint", async () => {
  const exact = (grid) => ({
    precision: "double",
    forces: { ...FORCES, coulomb: { cutoff: 0.55, alpha: 5, order: 6, grid } },
  });
  const cell = await framework({}, exact(16));
  const { energy, degreesOfFreedom } = await cell.energy();
  expect(degreesOfFreedom).toBe(10);
  const fromFile = await framework({ file: "a.cif", molecules: { host: 1 }, bodies: GUESTS }, exact(16));
  expect(maxDifference(sitesOf(fromFile).positions, sitesOf(cell).positions)).toBeLessThan(1e-12);
  const supercell = await framework({ replicate: [2, 1, 3] }, exact([32, 16, 48]));
  // Round-off of the framework's own sum over waves, 1e4 kJ/mol.
  expect(Math.abs((await supercell.energy()).energy.potential / 6 - energy.potential)).toBeLessThan(1e-9);
  const running = await framework({}, { ...exact(16), stages: [{ steps: 1 }] });
  const read = (name) => bytesSource(name, running.checkpoint());
  const restarted = await simulate({ system: { file: "a.rbc" }, ...exact(16) }, { read });
  expect((await restarted.energy()).energy).toEqual(energy);
});

test("guests in a framework feel its charges to the tolerance, and conserve their energy", async () => {
  const stages = [{ integrator: { timestep: 0.001 }, steps: 200, output: { log: { every: 10 } } }];
  const system = { bodies: [{ model: "host" }], pack: { co2: 6 }, temperature: 300 };
  const simulation = await framework(system, { stages });
  const coulomb = { method: "ewald", cutoff: 0.55, tolerance: 1e-7 };
  const converged = await framework(system, { precision: "double", forces: { ...FORCES, coulomb } });
  const onGuests = async (each) => (await each.energy()).forces.slice(1).flat();
  // The default tolerance, which is an estimate, and is here sampled by only six molecules.
  expect(relativeRms(await onGuests(simulation), await onGuests(converged))).toBeLessThan(2e-3);
  const samples = await samplesOf(simulation);
  const range = (key) =>
    Math.max(...samples.map(({ values }) => values[key])) - Math.min(...samples.map(({ values }) => values[key]));
  expect(range("total")).toBeLessThan(0.02 * range("potential"));
});

test("what a framework cannot serve is refused, or warned of", async () => {
  const stages = [{ thermostat: "langevin", barostat: "monte-carlo", steps: 1 }];
  await expect(framework({ temperature: 300 }, { stages })).rejects.toThrow(/held still/);
  const alongZ = [{ ...stages[0], barostat: { method: "monte-carlo", axes: ["z"] } }];
  await expect(framework({ box: [1.1919, 1.1919, 4], temperature: 300 }, { stages: alongZ })).resolves.toBeDefined();
  await expect(framework({ bodies: [{ model: "host", angularVelocity: [0, 0, 1] }] })).rejects.toThrow(/is fixed/);
  await expect(
    framework({}, { forces: { lj: { cutoff: 0.5, cutoffBy: "molecule", modifier: "none" } } }),
  ).rejects.toThrow(/wider than/);
  const warningsFor = async (box) =>
    (await framework({ box }, { forces: { lj: false, coulomb: false } })).warnings.map(({ reason }) => reason);
  expect((await warningsFor(1.5)).join()).toMatch(/does not join up/);
  expect(await warningsFor([1.1919, 1.1919, 4])).toEqual([]);
});

test.each([
  { method: "monte-carlo", every: 1 },
  { method: "cell-rescaling", every: 1, compressibility: 10, couplingTime: 0.2 },
])("$method leaves a fixed body in place, and gives an ideal gas around it the right volume", async (barostat) => {
  const point = { sites: [{ name: "P", mass: 1 }] };
  const simulation = await simulate({
    units: "reduced",
    models: { held: { ...point, treatment: "fixed" }, gas: point },
    system: { bodies: [{ model: "held", position: [3, 2, 1] }], pack: { gas: 10 }, box: 5, temperature: 1 },
    forces: { pair: { between: ["held", "gas"], energy: "10 * (1 - r)^2", cutoff: 1 } },
    stages: [
      {
        integrator: { timestep: 0.02 },
        thermostat: "langevin",
        barostat: { ...barostat, pressure: 0.1 },
        steps: 12_000,
        output: { log: { every: 5 } },
      },
    ],
  });
  const { mean, error } = (await simulation.run()).stages[0].averages.volume;
  let excluded = 0;
  for (let r = 0.0005; r < 1; r += 0.001) excluded += 4 * Math.PI * r * r * -Math.expm1(-10 * (1 - r) ** 2) * 0.001;
  // (N + 1) kT/P, and the room that the body takes. Counting it among the N would add 10.
  expect(Math.abs(mean - 110 - excluded)).toBeLessThan(3 * error);
  expect(error).toBeLessThan(2.5);
  expect([...simulation.state.position.slice(0, 3)]).toEqual([3, 2, 1]);
});
