import { readFileSync } from "node:fs";
import { RunningAverage } from "@rb/analysis";
import { totalMomentum } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { inspectFile } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { describe, expect, test } from "vitest";
import { folder } from "#testing";
import { checkBarostat } from "../src/conformance/barostats.js";
import { Registry } from "../src/registry.js";
import { samplesOf, simulate, sitesOf, SMALL_WATER } from "./support.js";

const BAROSTATS = new Registry().ofKind("barostat");
const SCALINGS = [{}, { scaling: "semi-isotropic" }, { scaling: "by-axis" }, { axes: ["z"] }];
/** Moves of a twentieth of the relaxation time in the checks' gas. */
const BRISK = { "cell-rescaling": { compressibility: 0.2 } };
const ATOM = { atom: { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] } };
const WATER = { ...SMALL_WATER, forces: { lj: { cutoff: 0.45 }, coulomb: { cutoff: 0.45 } } };
const RELAX = { minimize: { steps: 30 } };

/** 100 Lennard-Jones atoms above their critical point. */
function fluid(barostat, { lj = {}, stage = {}, system = { density: 0.5 }, forces = {} } = {}) {
  const dynamics = { integrator: { timestep: 0.005 }, thermostat: "langevin", barostat, steps: 500, ...stage };
  return {
    units: "reduced",
    models: ATOM,
    system: { pack: { atom: 100 }, temperature: 2, ...system },
    forces: { lj: { cutoff: 2.2, ...lj }, ...forces },
    stages: [RELAX, { ...dynamics, steps: 400 }, dynamics],
    output: { log: { every: 10 } },
  };
}

const averagesOf = async (runFile) => (await (await simulate(runFile)).run()).stages.at(-1).averages;
const failures = (checks) => checks.filter(({ verdict }) => verdict !== "pass");

async function warningsOf(runFile) {
  const simulation = await simulate(runFile);
  await simulation.run();
  return simulation.warnings.map(({ reason }) => reason).join("\n");
}

describe.each(BAROSTATS)("the barostat $name", (method) => {
  const { name } = method;

  test.each(SCALINGS)("samples its ensemble with %j", (options) => {
    expect(failures(checkBarostat(method, { ...BRISK[name], ...options }, 8000))).toEqual([]);
  });

  test("keeps water rigid, and resumes bit for bit", async () => {
    const stage = { thermostat: "langevin", barostat: { method: name, scaling: "by-axis", every: 5 }, steps: 100 };
    const runFile = { ...WATER, stages: [RELAX, stage], output: { log: { every: 10 } } };
    const [whole, broken] = [0, 1].map(() => folder({ "run.yaml": runFile }));
    const simulation = await loadSimulation(whole("run.yaml"));
    const volume = simulation.state.box.volume;
    await simulation.run();
    // Stops fall just before a move, and between two.
    for (const steps of [35, 22, undefined])
      await (await loadSimulation(broken("run.yaml"), { resume: true })).run({ steps });
    for (const file of ["log.csv", "state.rbc"]) {
      expect(readFileSync(broken("out", file), "latin1")).toBe(readFileSync(whole("out", file), "latin1"));
    }
    expect(simulation.state.box.volume).not.toBe(volume);
    const { positions } = sitesOf(simulation);
    for (let oxygen = 0; oxygen < positions.length; oxygen += 12) {
      const bond = Math.hypot(...[0, 1, 2].map((axis) => positions[oxygen + 3 + axis] - positions[oxygen + axis]));
      expect(bond).toBeCloseTo(0.09572, 11);
    }
  });

  test("moves only the axes that it is given, and keeps a triclinic cell's tilt", async () => {
    const box = [
      [6, 0, 0],
      [1.5, 6, 0],
      [-1, 2, 6],
    ];
    const stretches = async (options) => {
      const simulation = await simulate(fluid({ method: name, ...options }, { system: { box }, stage: { steps: 1 } }));
      await simulation.run();
      const { vectors } = simulation.state.box;
      expect(vectors[1][0] / vectors[0][0]).toBeCloseTo(0.25, 12);
      return vectors[2].map((entry, axis) => Number((entry / box[2][axis]).toFixed(11)));
    };
    expect(new Set(await stretches({})).size).toBe(1);
    const [x, y, z] = await stretches({ scaling: "semi-isotropic" });
    expect([x === y, x === z]).toEqual([true, false]);
    expect((await stretches({ scaling: "by-axis", axes: ["x", "z"] })).map((s) => s === 1)).toEqual([
      false,
      true,
      false,
    ]);
  });

  test("costs one evaluation of the forces a move, accepted or not", async () => {
    const { stages } = await (await simulate(fluid({ method: name, every: 10 }))).run();
    const { steps, forceEvaluations, averages } = stages.at(-1);
    expect(averages.volume.std).toBeGreaterThan(0);
    // A stage starts with an evaluation, and has no move before its first step.
    expect(forceEvaluations).toBe(steps + steps / 10);
  });

  test("keeps the conserved quantity", async () => {
    const stage = { integrator: { timestep: 0.002 }, steps: 1000 };
    const { conserved, total, volume } = await averagesOf(
      fluid({ method: name, every: 5 }, { lj: { modifier: "force-shift" }, stage }),
    );
    expect(volume.std).toBeGreaterThan(1);
    // The step alone leaves about 0.3% of the energy's own spread.
    expect(conserved.std).toBeLessThan(0.02 * total.std);
  });

  test("stops, with the checkpoint kept, when the box would be under two cut-offs wide", async () => {
    const runFile = fluid({ method: name, pressure: 30, every: 5 }, { lj: { cutoff: 2.6 }, stage: { steps: 5000 } });
    const at = folder({ "run.yaml": { ...runFile, output: { checkpoint: { every: 5 } } } });
    const failure = await (await loadSimulation(at("run.yaml"))).run().catch((error) => error);
    expect(failure.name).toBe("RunError");
    expect(failure.message).toMatch(/stopped at step \d+\. The box has shrunk.*"lj" is 2\.6.*shorter cut-off/);
    const { frame } = await inspectFile(fileSource(at("out", "state.rbc")));
    expect(frame.step).toBeGreaterThan(0);
    expect(frame.box.widths[0]).toBeGreaterThan(5.2);
  });

  test("refuses bodies that are held still, and an empty list of axes", async () => {
    const top = { mass: 1, inertia: [1, 1, 1], pivot: [0, 0, 1], sites: [{ name: "T" }] };
    const pinned = { ...fluid(name), models: { ...ATOM, top } };
    pinned.system.bodies = [{ model: "top" }];
    await expect(simulate(pinned)).rejects.toThrow(/body 0 \(top\) is held still/);
    await expect(simulate(fluid({ method: name, axes: [] }))).rejects.toThrow(/no axis/);
  });
});

test("the checks reject a barostat that counts one molecule too few, or forgets itself", () => {
  const [monteCarlo] = BAROSTATS;
  const failed = (create) => failures(checkBarostat({ ...monteCarlo, create }, {}, 6000)).map(({ name }) => name);
  const miscounting = (options, context) => {
    const molecules = { ...context.system.molecules, count: context.system.molecules.count - 1 };
    return monteCarlo.create(options, { ...context, system: { ...context.system, molecules } });
  };
  expect(failed(miscounting)).toContain("mean volume");
  const hot = (options, context) => monteCarlo.create(options, { ...context, temperature: () => 1.5 });
  expect(failed(hot)).toContain("two pressures");
  expect(failed((...given) => Object.assign(monteCarlo.create(...given), { restore() {} }))).toEqual(["resume"]);
});

// One barostat reads the tail's energy and the other its virial. The tail is a quarter of the pressure or more.
test.each(["none", "shift", "force-shift", "switch"])(
  "both barostats find one volume with lj's %s",
  async (modifier) => {
    const results = [];
    for (const barostat of [{ method: "monte-carlo" }, { method: "cell-rescaling", couplingTime: 0.2 }]) {
      const stage = { steps: 5000, thermostat: { method: "langevin", friction: 5 } };
      const options = { lj: { modifier }, stage, system: { density: 0.65 } };
      const rows = await samplesOf(await simulate(fluid({ ...barostat, pressure: 3, every: 2 }, options)));
      // So short a run may be denied an error bar. The lower bound that stands in for it makes the test stricter.
      const [volume, pressure] = ["volume", "pressure"].map((column) => {
        const average = new RunningAverage();
        for (const { values } of rows.slice(-500)) average.add(values[column]);
        return { mean: average.result().mean, error: average.leastError };
      });
      results.push({ volume, pressure });
    }
    const [a, b] = results.map(({ volume }) => volume);
    expect(Math.hypot(a.error, b.error)).toBeLessThan(0.015 * a.mean);
    expect(Math.abs(a.mean - b.mean)).toBeLessThan(4 * Math.hypot(a.error, b.error));
    for (const { pressure } of results) expect(Math.abs(pressure.mean - 3)).toBeLessThan(4 * pressure.error);
  },
);

describe("warnings", () => {
  const brief = { stage: { steps: 1 } };

  test("a jump at the cut-off, unless a tail or a modifier makes up for it", async () => {
    const heard = async (lj, barostat = "monte-carlo") => (await simulate(fluid(barostat, { lj }))).warnings;
    expect((await heard({ modifier: "none", tail: false }))[0].reason).toMatch(/"lj" jumps at its cut-off/);
    expect(await heard({ modifier: "none" })).toEqual([]);
    for (const modifier of ["shift", "force-shift", "switch"])
      expect(await heard({ modifier, tail: false })).toEqual([]);
  });

  test("a trap, but not a field on neutral molecules", async () => {
    const trapped = fluid("monte-carlo", { ...brief, forces: { trap: { stiffness: 1, select: "0" } } });
    expect(await warningsOf(trapped)).toMatch(/"trap" depends on where molecules are/);
    const forces = { ...WATER.forces, electricField: { field: [0, 0, "1 V/nm"] } };
    const stages = [RELAX, { thermostat: "langevin", barostat: "monte-carlo", steps: 1 }];
    expect(await warningsOf({ ...WATER, forces, stages })).toBe("");
  });

  test("cell rescaling that is too quick, and an error if it is wild", async () => {
    const coupled = (couplingTime) => fluid({ method: "cell-rescaling", couplingTime }, brief);
    expect(await warningsOf(coupled(2))).toBe("");
    expect(await warningsOf(coupled(0.1))).toMatch(/moves are too large/);
    await expect(warningsOf(coupled(1e-4))).rejects.toThrow(/by half or more in one move.*couplingTime/);
  });
});

test("at its default pace, cell rescaling slows down to a stiff crystal's own fluctuations", async () => {
  const spread = async (barostat) => {
    const stage = { integrator: { timestep: 0.004 }, thermostat: { friction: 20 }, barostat };
    const simulation = await simulate({
      units: "reduced",
      models: { atom: { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 40 }] } },
      system: { lattice: { model: "atom", kind: "fcc", cells: 3, spacing: 1.125 }, temperature: 1 },
      forces: { lj: { cutoff: 1.35, tail: false } },
      stages: [1000, 8000].map((steps) => ({ ...stage, steps })),
      output: { log: { every: 10 } },
    });
    const { volume } = (await simulation.run()).stages[1].averages;
    expect(simulation.warnings).toEqual([]);
    return volume.std;
  };
  const exact = await spread({ method: "monte-carlo", every: 5 });
  const found = await spread({ method: "cell-rescaling", every: 5 });
  expect(Math.abs(found / exact - 1)).toBeLessThan(0.25);
});

describe("stages", () => {
  test("finalTemperature ramps the bath linearly, also across a resume", async () => {
    // With this friction each step forgets the last, so 3,000 momenta read the bath's temperature to 2.6%.
    const thermostat = { method: "langevin", friction: 1e6, temperature: 1, finalTemperature: 5 };
    const runFile = {
      units: "reduced",
      models: { atom: { sites: [{ name: "A", mass: 1 }] } },
      system: { bodies: new Array(1000).fill({ model: "atom" }) },
      stages: [{ thermostat, steps: 40 }],
      output: { log: { every: 1 } },
    };
    const samples = (await samplesOf(await simulate(runFile))).slice(1);
    const ratios = samples.map(({ step, values }) => values.temperature / (1 + (4 * (step - 0.5)) / 40));
    const spread = Math.sqrt(2 / 3000);
    for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(4 * spread);
    expect(Math.abs(ratios.reduce((a, b) => a + b) / 40 - 1)).toBeLessThan((3 * spread) / Math.sqrt(40));

    const at = folder({ "run.yaml": runFile });
    await (await loadSimulation(at("run.yaml"))).run({ steps: 17 });
    const resumed = await samplesOf(await loadSimulation(at("run.yaml"), { resume: true }));
    expect(resumed).toEqual(samples.slice(17));
  });

  test("start: mean stretches only the axes that the barostat moved", async () => {
    const runFile = fluid({ method: "monte-carlo", axes: ["z"], every: 5 }, { stage: { steps: 100 } });
    runFile.stages.push({ start: "mean", steps: 0 });
    const simulation = await simulate(runFile);
    const [x, y] = simulation.state.box.widths;
    const [before, after] = (await simulation.run()).stages.slice(-2).map(({ averages }) => averages.volume);
    expect(before.std).toBeGreaterThan(1);
    expect(after.mean).toBeCloseTo(before.mean, 10);
    expect(simulation.state.box.widths[0]).toBeCloseTo(x, 12);
    expect(simulation.state.box.widths[1]).toBeCloseTo(y, 12);
  });

  test("start: mean begins at the mean volume and energy of the stage before, also across a resume", async () => {
    const runFile = { ...fluid("monte-carlo"), precision: "double" };
    runFile.stages.push({ start: "mean", steps: 0 });
    const simulation = await simulate(runFile);
    const stages = (await simulation.run()).stages.slice(-2);
    const [before, after] = stages.map(({ averages }) => averages);
    expect(before.volume.std).toBeGreaterThan(1);
    expect(after.volume.mean).toBeCloseTo(before.volume.mean, 10);
    // The energy of the drift goes with it: the other motions keep theirs.
    const [bathed, free] = stages.map(({ degreesOfFreedom }) => degreesOfFreedom);
    expect(bathed - free).toBe(3);
    expect(after.total.mean).toBeCloseTo(before.total.mean - (3 / bathed) * before.kinetic.mean, 9);
    expect(Math.hypot(...totalMomentum(simulation.state)), "the drift that the bath left").toBeLessThan(1e-12);

    const at = folder({ "run.yaml": runFile });
    await (await loadSimulation(at("run.yaml"))).run({ steps: 900 });
    const resumed = await loadSimulation(at("run.yaml"), { resume: true });
    await resumed.run();
    expect(resumed.state).toEqual(simulation.state);
  });
});
