import { InputError, scaleCentres, totalMomentum } from "@rb/core";
import { lj, pme, qSpcFw, spce, trap } from "@rb/forcefields";
import { createDynamics, fincham, minimize, verlet } from "@rb/integrators";
import { bussi, cellRescaling, langevin, monteCarlo, noseHoover } from "@rb/thermostats";
import { describe, expect, test } from "vitest";
import { fromArrays, fromLattice } from "#testing/dependents";

const quiet = () => undefined;
const furthest = (a, b) => Math.max(...a.map((value, k) => Math.abs(value - b[k])));

/** A mass of 4 on a spring of stiffness 1, so ω = 1/2. */
function oscillator(options = {}) {
  const start = fromArrays({ positions: [1, 0, 0], masses: 4, units: "reduced" });
  const spring = (positions, forces) => {
    forces[0] = -positions[0];
    return positions[0] ** 2 / 2;
  };
  return { ...start, forces: { spring }, integrator: verlet({ timestep: 0.01 }), warn: quiet, ...options };
}

function water(treatment = "rigid", options = {}) {
  const model = { name: "water", from: spce(), treatment };
  const { system, state } = fromLattice({
    model,
    kind: "fcc",
    cells: 2,
    orientation: "random",
    density: 950,
    temperature: 300,
  });
  return {
    system,
    state,
    forces: { lj: lj({ cutoff: 0.45 }), coulomb: pme({ cutoff: 0.45 }) },
    warn: quiet,
    ...options,
  };
}

test("the steps move the caller's state, as the closed form says", async () => {
  const options = oscillator();
  const md = await createDynamics(options);
  const times = [];
  const stop = md.observe(100, ({ time }) => times.push(time));
  md.step(250);
  stop();
  md.step(50);
  expect(md.state).toBe(options.state);
  expect(() => (md.timestep = 1)).toThrow(TypeError);
  expect([md.steps, md.time, times]).toEqual([300, 3, [1, 2]]);
  // Verlet's phase errs by t ω³ h² / 24 = 1.6e-6.
  expect(options.state.position[0]).toBeCloseTo(Math.cos(1.5), 5);
  expect(md.measure()).toMatchObject({ step: 300, spring: options.state.position[0] ** 2 / 2 });
  expect(md.measure().total).toBeCloseTo(0.5, 5);
});

test("degrees of freedom and the default step follow the methods and the forces", async () => {
  const stiff = water("rigid");
  const made = await Promise.all([
    createDynamics(water("constrained")),
    createDynamics(water("rigid", { thermostat: langevin({ temperature: 300 }) })),
    createDynamics({ ...stiff, forces: { ...stiff.forces, held: trap({ stiffness: 1e7 }) } }),
  ]);
  expect(made.map((md) => md.degreesOfFreedom)).toEqual([6 * 32 - 3, 6 * 32, 6 * 32]);
  // The trap's period is 2π √(18 / 1e7) = 8.4 fs.
  expect(made.map((md) => md.timestep)).toEqual([0.002, 0.002, 0.0005]);
  expect(made[0].measure().temperature).toBeCloseTo(300, 8);
});

test.each([
  [{ timestep: 0.1 }, 'createDynamics has no key "timestep"', ["timestep"]],
  [{ saved: { state: { position: { 0: 1 } } } }, "not what save() gave", ["saved"]],
  [{ forces: undefined }, 'lacks "forces"', ["forces"]],
  [{ thermostat: langevin }, "thermostat is a function", ["thermostat"]],
  [{ integrator: fincham() }, "cannot work with constrained molecules", ["integrator"]],
  [{ barostat: monteCarlo({ pressure: 1 }) }, "A barostat needs a thermostat", ["barostat"]],
  [{ thermostat: bussi({ temperature: 1, finalTemperature: 2 }) }, "A ramp needs both", ["rampSteps"]],
  [
    { thermostat: noseHoover({ temperature: 300, mass: 5, couplingTime: 3 }) },
    "the same coupling",
    ["thermostat", "couplingTime"],
  ],
  [{ levels: [{ forces: ["lk"] }, { forces: ["coulomb"] }] }, 'no force "lk"', ["levels", 0, "forces", 0]],
  [{ forces: { potential: lj(), coulomb: false } }, "cannot label a force", ["forces", "potential"]],
  [{ state: oscillator().state }, "is not a Float64Array of 288 numbers", ["state", "position"]],
])("%# is refused with its path", async (options, reason, path) => {
  const error = await createDynamics(water("constrained", options)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.problem).toMatchObject({ reason: expect.stringContaining(reason), path });
});

test("a blow-up names its step, and the dynamics does not go on", async () => {
  const md = await createDynamics(water("rigid", { integrator: verlet({ timestep: 0.05 }) }));
  expect(() => md.step(100)).toThrow(/blew up at step \d+/);
  expect(() => md.step()).toThrow(/has failed/);
});

describe("steering", () => {
  test.each(["rigid", "constrained"])("%s water retraces its path with reversed site velocities", async (treatment) => {
    const md = await createDynamics(water(treatment, { precision: "double" }));
    const start = md.positions();
    md.step(10);
    expect(furthest(md.positions(), start)).toBeGreaterThan(0.01);
    md.setVelocities(Array.from(md.velocities(), (value) => -value));
    md.step(10);
    expect(furthest(md.positions(), start)).toBeLessThan(1e-10);
  });

  test.each(["rigid", "constrained"])("%s water keeps its shape, or the positions are refused", async (treatment) => {
    const md = await createDynamics(water(treatment));
    const positions = md.positions();
    md.setPositions(positions.with(0, positions[0] + 0.01));
    const moved = md.positions();
    expect(moved[0] - positions[0]).toBeGreaterThan(0.008);
    expect(Math.hypot(...[0, 1, 2].map((k) => moved[k] - moved[3 + k]))).toBeCloseTo(0.1, 12);
    expect(() => md.setPositions(positions.with(3, positions[3] + 0.3))).toThrow(/do not fit the molecules' shapes/);
    expect(() => md.setPositions([0, 0, 0])).toThrow(/are 3 numbers, and the system has 96 sites/);
    expect(md.positions()).toEqual(moved);
  });

  test("a write to the state takes effect, or throws", async () => {
    const options = oscillator();
    const md = await createDynamics(options);
    md.step(10);
    options.state.position[0] = 2;
    options.state.momentum.fill(0);
    expect(md.measure().total).toBe(2);
    md.observe(20, () => (md.state.momentum[1] += 4));
    md.step(110);
    expect(totalMomentum(md.state)[1]).toBe(24);
    md.state.angularMomentum[0] = 1;
    expect(() => md.step()).toThrow(/angularMomentum\[0\].*cannot move in this way/);

    const meddling = oscillator({ forces: { meddle: () => meddling.state.momentum[0]++ * 0 } });
    const meddled = await createDynamics(meddling);
    expect(() => meddled.step(2)).toThrow(/in the middle of a step/);
  });

  test("a box that is set has its Ewald sum tuned afresh at once", async () => {
    const tuned = (options) => ({
      ...options,
      precision: "double",
      forces: { lj: false, coulomb: pme({ cutoff: 0.45 }) },
    });
    const options = tuned(water());
    const md = await createDynamics(options);
    const { grid } = md.save().chosen.coulomb;
    scaleCentres(options.system, md.state, [2, 2, 2]);
    const fresh = await createDynamics(options);
    expect(md.save().chosen.coulomb.grid).not.toEqual(grid);
    expect(md.measure().coulomb).toBe(fresh.measure().coulomb);
    md.state.box = null;
    expect(() => md.step()).toThrow(/between a box and open space/);
  });
});

test("a saved run goes on bit for bit, past terms that are tuned afresh within a call of step", async () => {
  const expanding = () =>
    water("constrained", {
      thermostat: langevin({ temperature: 300 }),
      barostat: cellRescaling({ pressure: -2e4, couplingTime: 0.1, every: 2 }),
    });
  const whole = await createDynamics(expanding());
  const first = whole.save().chosen.coulomb;
  whole.step(21);
  const saved = structuredClone(whole.save());
  expect(saved.chosen.coulomb).not.toEqual(first);
  whole.step(10);
  const resumed = await createDynamics({ ...expanding(), saved });
  resumed.step(10);
  expect([resumed.state, resumed.measure()]).toEqual([whole.state, whole.measure()]);
  await expect(createDynamics({ ...expanding(), seed: 2, saved })).rejects.toThrow(/saved with other options/);
});

test("minimize finds the least energy of thirteen Lennard-Jones atoms", async () => {
  const golden = (1 + Math.sqrt(5)) / 2;
  const corners = [1, -1].flatMap((a) =>
    [golden, -golden].flatMap((b) => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  );
  const positions = [[0.05, 0, 0], ...corners.map((corner) => corner.map((x) => 0.62 * x))];
  const { system, state } = fromArrays({ positions, masses: 1, sigma: 1, epsilon: 1, units: "reduced" });
  const { converged, values } = await minimize({ system, state, forces: { lj: lj() }, precision: "double" });
  expect(converged).toBe(true);
  // Hoare & Pal's icosahedron.
  expect(values.lj).toBeCloseTo(-44.326801, 5);
  expect(Math.hypot(...[0, 1, 2].map((k) => state.position[k] - state.position[3 + k]))).toBeCloseTo(1.0818, 3);
});

test("each dynamics on a state has noise of its own, which a resume keeps", async () => {
  const gas = () => fromArrays({ positions: new Float64Array(3000), masses: 1, units: "reduced" });
  const methods = { forces: {}, integrator: verlet({ timestep: 0.2 }), thermostat: langevin({ temperature: 1 }) };
  const start = gas();
  let md;
  for (let leg = 0; leg < 10; leg++) (md = await createDynamics({ ...start, ...methods })).step(2);
  // The standard deviation is √(2/3000) = 0.026. The same noise in every leg gives 4.9.
  expect(Math.abs(md.measure().temperature - 1)).toBeLessThan(0.1);
  const resumed = await createDynamics({ ...gas(), ...methods, saved: md.save() });
  for (const each of [md, resumed]) each.step(2);
  expect(resumed.velocities()).toEqual(md.velocities());
});

test("a flexible molecule that is wrapped into the box is refused", async () => {
  const start = fromArrays({ positions: [0, 0, 0, 0.1, 0, 0, -0.038, 0.0925, 0], model: qSpcFw(), box: 2 });
  const md = await createDynamics({ ...start, forces: { lj: false, coulomb: false } });
  expect(() => md.setPositions(md.positions().map((x) => (x + 2.01) % 2))).toThrow(/site 2 .* do not wrap/);
  md.setPositions(md.positions().map((x) => x + 5));
});
