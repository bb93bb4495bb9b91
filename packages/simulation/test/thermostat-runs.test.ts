import { describe, expect, test } from "vitest";
import { samplesOf, simulate } from "./support.js";

const NAMES = [
  "bussi",
  "berendsen",
  "nose-hoover",
  "nose-poincare",
  "dey-nose-hoover",
  "langevin-a",
  "langevin-b",
  "gradient-langevin",
  "isokinetic-leapfrog",
  "gaussian",
];

// prettier-ignore
const CORNERS = [[0, 0, 0], [0.5, 0, 0.05], [0.2, 0.5, 0], [0.25, 0.2, 0.5]];
const AT_REST = { bodies: CORNERS.map((position) => ({ model: "ch2cl2-stand-in", position })), box: "none" };
const CLUSTER = { system: { ...AT_REST, temperature: 290 }, forces: { lj: {} }, precision: "double" };

function runFile(thermostat, stage = {}, base = CLUSTER) {
  const integrator = { method: (thermostat.method ?? thermostat) === "gaussian" ? "gear" : "verlet", timestep: 0.002 };
  return { ...base, stages: [{ integrator, thermostat, steps: 100, ...stage }], output: { log: { every: 5 } } };
}

const column = (samples, name) => samples.map((sample) => sample.values[name]);
const range = (values) => Math.max(...values) - Math.min(...values);

describe.each(NAMES)("%s", (method) => {
  test("follows a ramp from its name alone, and books the heat", async () => {
    const simulation = await simulate(runFile({ method, finalTemperature: 3000 }));
    const samples = await samplesOf(simulation);
    const total = column(samples, "total");
    expect(total.at(-1)).toBeGreaterThan(total[0]);
    // Heat that was not booked would show in full. A step of 2 fs errs by about (ωh)², some thousandths.
    expect(range(column(samples, "conserved"))).toBeLessThan(0.02 * range(total));
    const isWarned = simulation.warnings.some(({ reason }) => reason.includes("canonical"));
    expect(isWarned).toBe(["berendsen", "isokinetic-leapfrog", "gaussian"].includes(method));
  });

  test("goes on from a checkpoint in a ramp, bit for bit", async () => {
    const input = runFile({ method, finalTemperature: 500 }, { steps: 12 });
    const whole = await simulate(input);
    let checkpoint;
    await whole.run({ onSample: ({ step }) => step === 5 && (checkpoint = whole.checkpoint()) });
    const resumed = await simulate(input, { checkpoint });
    expect((await samplesOf(resumed))[0].step).toBe(10);
    expect(resumed.state).toEqual(whole.state);
  });

  test("starts from rest", async () => {
    const samples = await samplesOf(
      await simulate(runFile({ method, temperature: 290 }, { steps: 10 }, { ...CLUSTER, system: AT_REST })),
    );
    expect(column(samples, "temperature")[0]).toBe(0);
    expect(column(samples, "temperature").at(-1)).toBeGreaterThan(0);
  });
});

test.each(["gaussian", "isokinetic-leapfrog"])("the log reads the temperature that %s holds", async (method) => {
  const samples = await samplesOf(await simulate(runFile({ method, temperature: 350 }, { steps: 20 })));
  for (const temperature of column(samples, "temperature").slice(1)) expect(temperature).toBeCloseTo(350, 9);
});

test.each([
  ["gaussian", { integrator: { timestep: 0.002 } }, /Set integrator.method to gear/],
  ["nose-poincare", { integrator: { method: "gear" } }, /Set integrator.method to verlet/],
  ["bussi", { integrator: { method: "gear" } }, /verlet.*or the thermostat gaussian/],
  [{ method: "nose-hoover", couplingTime: 0.001 }, {}, /under 2 time steps/],
  [{ method: "nose-poincare", mass: 1e-4 }, {}, /under 2 time steps/],
  [{ method: "dey-nose-hoover", rotationalRate: 1000 }, {}, /under 2 time steps/],
  [{ method: "nose-poincare", temperature: 0 }, {}, /zero temperature/],
  [{ method: "gaussian", finalTemperature: 0 }, {}, /held at zero/],
  [{ method: "langevin-b", rotationalFriction: 1, sharedFriction: 1 }, {}, /Give one/],
  [{ method: "gradient-langevin", friction: 1, relaxationTime: 1 }, {}, /Give one/],
])("%j with %j is refused, with the cure", async (thermostat, stage, message) => {
  await expect(simulate(runFile(thermostat, stage))).rejects.toThrow(message);
});

test("a Nosé bath that is tight but stable runs, with a warning", async () => {
  const simulation = await simulate(runFile({ method: "nose-hoover", couplingTime: 0.003 }));
  expect(simulation.warnings.map(({ reason }) => reason).join()).toContain("may be distorted");
  expect((await simulation.run()).finished).toBe(true);
});

test("langevin-a warns of a friction that it cannot follow", async () => {
  const { warnings } = await simulate(runFile({ method: "langevin-a", friction: 500 }));
  // 1 − 1/sinh 1.
  expect(warnings.map(({ reason }) => reason).join()).toContain("15% too cold");
});

test("the stand-in for dichloromethane is a tetrahedral molecule of the stated shape", async () => {
  const { sites, mass } = (await simulate(runFile("bussi"))).system.moleculeTypes[0];
  const angle = (a, b) => {
    const [u, v] = [sites[a].position, sites[b].position];
    return (
      (Math.acos(u.reduce((sum, x, k) => sum + x * v[k], 0) / Math.hypot(...u) / Math.hypot(...v)) * 180) / Math.PI
    );
  };
  expect(mass).toBeCloseTo(84.933, 10);
  expect(angle(1, 2)).toBeCloseTo(107.8, 10);
  expect(angle(3, 4)).toBeCloseTo(111.7, 10);
  for (const h of [1, 2]) for (const cl of [3, 4]) expect(angle(h, cl)).toBeCloseTo(109.3, 1);
});
