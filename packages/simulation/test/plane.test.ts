import { readFileSync } from "node:fs";
import { createAnalysis } from "@rb/analysis";
import { createPlanarBox, defineMethod } from "@rb/core";
import { Random } from "@rb/math";
import { maxDifference, publicFile, reference, testWithPublicFiles } from "#testing";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { DISC, flat, HOOK, HOOKS, outOfPlane } from "./plane-support.js";
import { extendedXyz, samplesOf, simulate } from "./support.js";

const TRIMERS = readFileSync(new URL("../../../examples/trimers.yaml", import.meta.url), "utf8");

describe("pressure", () => {
  const energyAt = async (stretch, lj) => {
    const system = { lattice: { ...HOOKS.lattice, kind: "triangular", cells: [4, 2], spacing: 1.9 * stretch } };
    return (await flat({ system, forces: { lj: { cutoff: 3, ...lj } } })).energy();
  };

  test("is the fall of the energy with the area, tail included", async () => {
    const lj = { modifier: "switch", switchStart: 2 };
    const [less, here, more] = await Promise.all([1 - 1e-6, 1, 1 + 1e-6].map((each) => energyAt(Math.sqrt(each), lj)));
    const area = 8 * Math.sqrt(3) * 1.9 ** 2;
    // A central difference of 1e-6 leaves round-off of 1e-9.
    expect((less.energy.potential - more.energy.potential) / (2e-6 * area) / here.pressure).toBeCloseTo(1, 7);
    expect(here.pressureTensor[2]).toEqual([0, 0, 0]);
  });

  test.each(["none", "shift", "force-shift"])(
    "the tail with the modifier %s is the integral over the plane",
    async (modifier) => {
      const system = { lattice: { model: "disc", kind: "square", cells: 2, spacing: 4 } };
      const { energyParts, pressure } = await (
        await flat({ system, forces: { lj: { cutoff: 2, modifier } } })
      ).energy();
      const [u, slope] = [(r) => 4 * (r ** -12 - r ** -6), (r) => -48 * r ** -13 + 24 * r ** -7];
      const inside = { none: () => 0, shift: () => u(2), "force-shift": (r) => u(2) + (r - 2) * slope(2) }[modifier];
      let [energy, virial] = [0, 0];
      for (let k = 0, step = 1e-3; k < 200_000; k++) {
        const r = (k + 0.5) * step;
        energy += step * r * (r < 2 ? inside(r) : u(r));
        virial -= step * r * r * (r > 2 ? slope(r) : modifier === "force-shift" ? slope(2) : 0);
      }
      // The midpoint rule errs by 1e-6.
      expect(energyParts["lj.tail"] / ((Math.PI * 16 * energy) / 64)).toBeCloseTo(1, 5);
      expect(pressure / ((Math.PI * 16 * virial) / (2 * 64 ** 2))).toBeCloseTo(1, 5);
    },
  );
});

describe("starts", () => {
  test("packing gives a square of the density, with no overlap, even for molecules that bend", async () => {
    const bonds = [
      [0, 1],
      [1, 2],
    ].map((sites, k) => ({ sites, k: 200, length: [0.6, 0.4][k] }));
    const simulation = await flat({
      models: { hook: HOOK, disc: DISC, chain: { ...HOOK, treatment: "flexible", bonds } },
      system: { pack: { hook: 10, disc: 10, chain: 5 }, density: 0.4, temperature: 2 },
      stages: [{ thermostat: "bussi", steps: 100 }],
    });
    expect(simulation.state.box).toEqual(createPlanarBox(Math.sqrt(25 / 0.4)));
    expect(outOfPlane(simulation.state)).toBe(0);
    const { degreesOfFreedom, energy, kineticEnergy } = await simulation.energy();
    expect(degreesOfFreedom).toBe(10 * 3 + 10 * 2 + 5 * 6 - 2);
    expect(kineticEnergy.translational + kineticEnergy.rotational).toBeCloseTo(degreesOfFreedom, 10);
    // A pair on the verge of overlap has 12 ε.
    expect(energy.wca / 25).toBeLessThan(12);
    await simulation.run();
    expect(outOfPlane(simulation.state)).toBe(0);
    expect((await simulation.checkForces()).filter(({ verdict }) => verdict === "fail")).toEqual([]);
  });

  test("copies of an oblique cell have its energy, and a field along z lifts nothing", async () => {
    const bodies = [
      { model: "hook", orientation: [0.6, 0, 0, 0.8], angularVelocity: [0, 0, 2] },
      { model: "disc", position: [1.5, 3.9, 0], velocity: [1, 0, 0] },
    ];
    const system = {
      bodies,
      box: [
        [5, 0],
        [1, 5],
      ],
    };
    const forces = { lj: { cutoff: 2.4 }, gravity: { acceleration: [0, 0, -1] } };
    const stages = [{ minimize: { steps: 20 } }, { steps: 20 }];
    const [one, six] = await Promise.all(
      [1, 0].map((isOne) => flat({ system: isOne ? system : { ...system, replicate: [2, 3, 1] }, forces, stages })),
    );
    const [small, large] = [await one.energy(), await six.energy()];
    expect(large.energy.lj / small.energy.lj).toBeCloseTo(6, 10);
    expect(large.pressure).toBeCloseTo(small.pressure, 12);
    const [minimum] = await samplesOf(one);
    expect(minimum.values.lj).toBeLessThan(small.energy.lj);
    expect(outOfPlane(one.state)).toBe(0);
    expect(one.frame().dimensions).toBe(2);
  });

  const xyz = (points) => ({
    files: {
      "a.xyz": extendedXyz(
        ["A", "B", "C"],
        points.map((p) => p.map((x) => x / 10)),
      ),
    },
  });
  const fromFile = { system: { file: "a.xyz", molecules: { hook: 1 } } };

  test("a file's molecule is turned about z, and never turned over", async () => {
    const turned = await flat(
      fromFile,
      xyz([
        [0, 0, 0],
        [0, 0.6, 0],
        [-0.4, 0.6, 0],
      ]),
    );
    expect(maxDifference(turned.state.orientation, [Math.SQRT1_2, 0, 0, Math.SQRT1_2])).toBeLessThan(1e-14);
    await expect(
      flat(
        fromFile,
        xyz([
          [0, 0, 0],
          [0.6, 0, 0],
          [0.6, -0.4, 0],
        ]),
      ),
    ).rejects.toThrow("does not fit");
    await expect(
      flat(
        fromFile,
        xyz([
          [0, 0, 1],
          [0.6, 0, 1],
          [0.6, 0.4, 1],
        ]),
      ),
    ).rejects.toThrow("is at z = 1.00");
  });
});

describe("refusals", () => {
  const stage = (more) => ({ stages: [{ steps: 1, ...more }] });
  const body = (more) => ({ system: { bodies: [{ model: "hook", ...more }] } });
  const hook = (more) => ({ models: { hook: { ...HOOK, ...more } } });
  test.each([
    [hook({ sites: HOOK.sites.with(2, { ...HOOK.sites[2], position: [0, 1, 1] }) }), /site .* at z = 1/],
    [hook({ mass: 1, inertia: [1, 1, 0], sites: [{ name: "R" }] }), "cannot turn about z"],
    [hook({ treatment: "constrained" }), "no constraint solver works in two dimensions"],
    [body({ position: [0, 0, 1] }), "position leaves the plane"],
    [body({ velocity: [0, 0, 1] }), "velocity leaves the plane"],
    [body({ angularVelocity: [0, 1, 0] }), "angularVelocity leaves the plane"],
    [body({ orientation: [0, 1, 0, 0] }), "orientation leaves the plane"],
    [{ system: { lattice: { ...HOOKS.lattice, orientation: [0.8, 0.6, 0, 0] } } }, "is tilted"],
    [{ system: { lattice: { model: "hook", cells: 2, spacing: 2 } } }, "square or triangular"],
    [{ system: { ...HOOKS, replicate: [1, 1, 2] } }, "third count 1"],
    [{ system: { ...HOOKS, box: [9, 9, 9] } }, "has 3 edges"],
    [{ system: { ...HOOKS, box: [9, 9] }, dimensions: 3 }, "has 2 edges"],
    [
      {
        system: {
          ...HOOKS,
          box: [
            [0, 9],
            [9, 0],
          ],
        },
      },
      "to the left of its first",
    ],
    [{ forces: { lj: { cutoff: 2.1 } } }, "at most 2,"],
    [{ forces: { coulomb: { cutoff: 2 } } }, /pme cannot work with two dimensions. These can: direct, damped/],
    [{ forces: { dipole: { cutoff: 2 } } }, /pme cannot work with two dimensions. These can: direct\./],
    [stage({ integrator: "rshake" }), /rshake cannot work with two dimensions. These can: verlet/],
    [
      stage({ thermostat: { method: "hydrodynamic", radius: 0.1, viscosity: 1 } }),
      /hydrodynamic cannot work with two dimensions. These can: .*langevin/,
    ],
    [stage({ thermostat: "bussi", barostat: { method: "monte-carlo", axes: ["z"] } }), "no axis to act along"],
    [stage({ output: { analyses: { reorientation: {} } } }), /two dimensions. These can: averages/],
  ])("%# is refused before step one", async (runFile, message) => {
    await expect(flat(runFile)).rejects.toThrow(message);
  });

  test.each([
    ["force", { forces: { mine: {} } }],
    ["rotor", stage({ integrator: { rotor: "mine" } })],
    ["barostat", stage({ thermostat: "bussi", barostat: "mine" })],
  ])("so is a plug-in's %s that does not say that it serves", async (kind, runFile) => {
    const mine = defineMethod({
      kind,
      name: "mine",
      source: "None",
      citations: [],
      summary: "",
      options: {},
      create() {},
    });
    await expect(flat(runFile, { methods: [mine] })).rejects.toThrow("mine cannot work with two dimensions");
  });
});

describe("analyses", () => {
  const rods = { hook: { mass: 1, inertia: [0, 1, 1], sites: [{ name: "R", axis: [1, 0, 0], sigma: 1, epsilon: 1 }] } };
  const analyse = async (name, options, lattice, framesOf) => {
    const simulation = await flat({ models: rods, system: { lattice: { ...HOOKS.lattice, cells: 20, ...lattice } } });
    const { system } = simulation;
    const analysis = createAnalysis(name, options, { units: system.units, system, unwrapped: true });
    for (const frame of framesOf(simulation.frame())) analysis.addFrame(frame);
    return analysis.result();
  };
  const random = new Random("plane");
  const inPlane = (positions, value) => positions.map((x, k) => (k % 3 === 2 ? 0 : value(x)));

  test("g(r) of an ideal gas is 1", async () => {
    const { table } = await analyse("rdf", { bins: 4, range: 8 }, {}, (frame) =>
      Array.from({ length: 20 }, () => ({
        ...frame,
        positions: inPlane(frame.positions, () => 40 * random.uniform()),
      })),
    );
    // Four times the counting error of the first ring's 12,500 pairs.
    expect(maxDifference(table[1].values, [1, 1, 1, 1])).toBeLessThan(0.036);
  });

  test("a random walk has D = σ²/2τ", async () => {
    const { quantities } = await analyse("diffusion", {}, {}, (frame) =>
      Array.from(
        { length: 200 },
        (_, time) => (frame = { ...frame, time, positions: inPlane(frame.positions, (x) => x + random.normal()) }),
      ),
    );
    expect(Math.abs(quantities[0].value - 0.5)).toBeLessThan(4 * quantities[0].error);
    expect(quantities[0].error).toBeLessThan(0.02);
  });

  test("nematic order is 1 for aligned rods, and noise for random ones", async () => {
    const order = async (orientation, options = {}) =>
      (await analyse("nematic", options, { orientation }, (frame) => [frame])).quantities[0].value;
    expect(await order([0.8, 0, 0, 0.6])).toBeCloseTo(1, 12);
    // N S² is exponential with mean 1. The formula of three dimensions would give 1/4.
    expect(await order("random")).toBeLessThan(Math.sqrt(8 / 400));
    await expect(order("random", { axis: "z" })).rejects.toThrow("leaves the plane");
  });
});

describe("trimers", () => {
  test("the example runs in its plane", async () => {
    const simulation = await simulate(TRIMERS.replace("steps: 2000", "steps: 100"), { set: { steps: 100 } });
    await simulation.run();
    expect(simulation.warnings).toEqual([]);
    expect(outOfPlane(simulation.state)).toBe(0);
  });

  testWithPublicFiles(
    "HOOMD-blue's file has its energy, temperature and pressure, and stays in its plane",
    async () => {
      const hoomd = reference("hoomd-trimers");
      const { models, forces } = parse(TRIMERS);
      const system = { file: publicFile("gsd/dump-Trimer-13.50-3.00.gsd") };
      const stages = [{ steps: 0 }, { thermostat: { method: "langevin", temperature: 3 }, steps: 100 }];
      const simulation = await flat({ models, forces, system, stages });
      const { degreesOfFreedom, kineticEnergy, pressureTensor } = await simulation.energy();
      const [{ values }] = await samplesOf(simulation);
      const [xx, , , yy] = hoomd.pressureTensor;
      expect(degreesOfFreedom).toBe(hoomd.degreesOfFreedom);
      // The file's positions are rounded by 2e-6, against forces of 50: that adds up to 5e-6 a molecule.
      expect(Math.abs(values.potential - hoomd.potential) / 1250).toBeLessThan(5e-6);
      // HOOMD-blue counts the drift of the whole system as heat, which here is 6e-6 of it.
      const found = [
        values.temperature,
        kineticEnergy.translational,
        kineticEnergy.rotational,
        values.pressure,
        values.volume,
      ];
      const wanted = [hoomd.temperature, hoomd.translationalEnergy, hoomd.rotationalEnergy, hoomd.pressure, hoomd.area];
      found.forEach((value, k) => expect(Math.abs(value / wanted[k] - 1)).toBeLessThan(1e-5));
      expect(maxDifference([pressureTensor[0][0], pressureTensor[1][1]], [xx, yy]) / xx).toBeLessThan(1e-5);
      expect(outOfPlane(simulation.state)).toBe(0);
    },
  );
});
