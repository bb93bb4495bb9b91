import { createBox, createMoleculeType, createState, createSystem, kineticEnergy, reducedUnits } from "@rb/core";
import {
  andersen,
  berendsen,
  bussi,
  createThermostat,
  hydrodynamic,
  langevin,
  langevinA,
  langevinB,
  noseHoover,
  noseHooverChain,
  thermostatMethods,
} from "@rb/thermostats";
import { describe, expect, test } from "vitest";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
/** Cases whose titles can name their method. */
const named = (cases) => cases.map((each) => [each].flat()).map(([method, ...rest]) => [method.name, method, ...rest]);

/** Particles of three masses, each with m v² = `heat` along every axis. */
function gas(choice, { count = 3, heat = 1, ...more } = {}) {
  const masses = Float64Array.from({ length: count }, (_, i) => 1 + (i % 3));
  const massOf = (k) => masses[Math.floor(k / 3)];
  const velocities = Float64Array.from({ length: 3 * count }, (_, k) => Math.sqrt(heat / massOf(k)));
  const bath = createThermostat(choice, { masses, velocities, timestep: 0.1, units: "reduced", ...more });
  const scaled = () => velocities.map((v, k) => Math.sqrt(massOf(k)) * v);
  const run = (steps) => {
    for (let step = 0; step < steps; step++) bath.apply();
    return mean(scaled().map((y) => y * y));
  };
  return { bath, masses, velocities, scaled, run };
}

function bodies(inertia) {
  const types = inertia.map((moments) => createMoleculeType({ name: "top", mass: 2, inertia: moments, sites: [] }));
  const system = createSystem(types, reducedUnits);
  const state = createState(system, null);
  state.momentum.fill(1);
  state.angularMomentum.set(system.bodies.inertia.map(Math.sign));
  return { system, state, timestep: 0.1 };
}

describe.each(named(thermostatMethods))("%s", (_, method) => {
  const positions = [0, 0, 0, 2, 0, 0, 0, 3, 0];

  test("books its heat, and goes on bit for bit from what it saved", () => {
    const [whole, resumed] = [0, 1].map(() => gas(method({ temperature: 3 }), { positions }));
    const heat = whole.run(7);
    const gained = (9 * (heat - 1)) / 2;
    expect(Math.abs(gained)).toBeGreaterThan(0.1);
    // The Nosé baths err by (dt/τ)² of what they exchange, and the others by round-off.
    expect(Math.abs(gained + whole.bath.bathEnergy())).toBeLessThan(
      method.name.startsWith("nose") ? 0.01 * gained : 1e-12,
    );
    resumed.velocities.set(whole.velocities);
    resumed.bath.restore(structuredClone(whole.bath.save()));
    expect(resumed.run(5)).toBe(whole.run(5));
  });
});

// 30,000 components give their mean to 0.006 of their spread, and their variance to 0.8%. The bounds are four times that.
test.each(named([langevin, langevinB]))("%s is the exact Ornstein–Uhlenbeck flow at any step", (_, method) => {
  const { scaled, run } = gas(method({ temperature: 2, friction: 7 }), { count: 10_000 });
  run(1);
  const variance = 2 * (1 - Math.exp(-1.4));
  expect(Math.abs(mean(scaled()) - Math.exp(-0.7))).toBeLessThan(0.024 * Math.sqrt(variance));
  expect(Math.abs(mean(scaled().map((y) => (y - Math.exp(-0.7)) ** 2)) / variance - 1)).toBeLessThan(0.033);
});

test("langevin-a holds free particles at γh/sinh γh of the temperature, and says so", () => {
  const warnings = [];
  const { run } = gas(langevinA({ temperature: 2, friction: 10 }), {
    count: 10_000,
    warn: (each) => warnings.push(each),
  });
  expect(Math.abs(run(6) / (2 / Math.sinh(1)) - 1)).toBeLessThan(0.033);
  expect(warnings[0].reason).toContain("15% too cold");
});

test("Andersen's collisions spare exp(−νt) of the components", () => {
  const { scaled, run } = gas(andersen({ temperature: 2, frequency: 5 }), { count: 10_000 });
  run(2);
  // Four standard errors of the binomial law.
  expect(Math.abs(mean(scaled().map((y) => Number(Math.abs(y - 1) < 1e-12))) - Math.exp(-1))).toBeLessThan(0.011);
});

test("Berendsen's bath relaxes the temperature in its coupling time, to one that may be changed", () => {
  const { bath, run } = gas(berendsen({ temperature: 2, couplingTime: 0.5 }));
  const warm = run(10);
  expect(warm).toBeCloseTo(2 - Math.exp(-2), 12);
  bath.temperature = 0.5;
  expect(run(5)).toBeCloseTo(0.5 + (warm - 0.5) * Math.exp(-1), 12);
  expect(() => (bath.temperature = NaN)).toThrow(/temperature is NaN/);
});

test.each([1, 2, 3, 9])("Bussi's bath is exact for %i degrees of freedom at a long step", (freedom) => {
  const { system, state } = bodies([
    [1, 1, 1],
    [1, 1, 1],
    [1, 1, 1],
  ]);
  // Bodies that cannot move, and turn about so many axes.
  system.bodies.inverseMass.fill(0);
  system.bodies.inertia.fill(0, freedom);
  const bath = createThermostat(bussi({ temperature: 1, couplingTime: 1 }), { system, state, timestep: 1 });
  const draws = 20_000;
  const energies = Array.from({ length: draws }, () => {
    state.angularMomentum.fill(0).set([2]);
    state.momentum.fill(0);
    bath.apply();
    return kineticEnergy(system, state).rotational;
  });
  // From K = 2, 2K′/(1 − c) is a non-central χ². Its cumulants of order n are 2ⁿ⁻¹ (n − 1)! (g + nλ).
  const c = Math.exp(-1);
  const cumulant = (n) => ([1, 1, 2, 6][n - 1] / 2) * (1 - c) ** n * (freedom + (n * 4 * c) / (1 - c));
  const average = mean(energies);
  const variance = mean(energies.map((energy) => (energy - average) ** 2));
  expect(Math.abs(average - cumulant(1))).toBeLessThan(4 * Math.sqrt(cumulant(2) / draws));
  expect(Math.abs(variance - cumulant(2))).toBeLessThan(4 * Math.sqrt((cumulant(4) + 2 * cumulant(2) ** 2) / draws));
});

test.each(
  named([
    [noseHoover, {}],
    [noseHooverChain, { length: 1 }],
    [noseHooverChain, { length: 1, scope: "local" }],
  ]),
)("under %s, case %#, the temperature swings about the bath's at √2/τ", (_, method, options) => {
  const { run } = gas(method({ temperature: 1, couplingTime: 10, ...options }), { heat: 1 + 1e-6 });
  // The step errs by (ω dt)², which is 2e-4.
  expect((run(150) - 1) / 1e-6).toBeCloseTo(Math.cos(1.5 * Math.SQRT2), 3);
});

test("a drift that the forces conserve is no heat, and takes three degrees of freedom", () => {
  const { masses, velocities, run } = gas(berendsen({ temperature: 2, couplingTime: 0.001 }), {
    conservesMomentum: true,
  });
  const momentum = () => masses.reduce((sum, mass, i) => sum + mass * velocities[3 * i], 0);
  const before = momentum();
  expect(9 * run(1) - (3 * before ** 2) / 6).toBeCloseTo(6 * 2, 10);
  expect(momentum()).toBeCloseTo(before, 12);
});

describe.each(named([langevinA, langevinB]))("on rigid bodies, %s", (_, method) => {
  const SHAPES = [
    [1, 2, 2.5],
    [3, 3, 0],
  ];

  test("shares Γ out in proportion to 1/I", () => {
    const setup = bodies(SHAPES);
    createThermostat(method({ temperature: 0, sharedFriction: 2 }), setup).apply();
    const shares = [1 / 1.9, 0.5 / 1.9, 0.4 / 1.9, 0.5, 0.5];
    shares.forEach((share, k) => expect(setup.state.angularMomentum[k]).toBeCloseTo(Math.exp(-0.2 * share), 14));
  });

  test.each([
    [{ friction: 0, rotationalFriction: 1 }, "translational", "rotational"],
    [{ rotationalFriction: 0 }, "rotational", "translational"],
  ])("with %j leaves the %s motion alone", (options, kept, stirred) => {
    const setup = bodies(SHAPES);
    const before = kineticEnergy(setup.system, setup.state);
    createThermostat(method({ temperature: 1, ...options }), setup).apply();
    const after = kineticEnergy(setup.system, setup.state);
    expect(after[kept]).toBeCloseTo(before[kept], 12);
    expect(after[stirred]).not.toBeCloseTo(before[stirred], 2);
  });
});

test("in the default units, Langevin's bath gives argon kT in kJ/mol", () => {
  const [masses, velocities] = [new Array(10_000).fill(39.948), new Float32Array(30_000)];
  createThermostat(langevin({ temperature: "300 K", friction: "10 /fs" }), {
    masses,
    velocities,
    timestep: "2 fs",
  }).apply();
  expect(Math.abs((39.948 * mean(velocities.map((v) => v * v))) / 2.494339 - 1)).toBeLessThan(0.033);
});

test.each(
  named([
    [langevin, {}, { velocities: [0, 0] }, /velocities has 2 numbers.*each of 3 particles/],
    [langevin, {}, { velocities: new Array(9).fill(NaN) }, /velocities has a value that is no finite number/],
    [langevin, {}, { masses: [1, 0, 1] }, /masses\[1\] is 0/],
    [langevin, {}, { masses: undefined }, /no masses/],
    [langevin, {}, { timestep: undefined }, /lacks "timestep"/],
    [langevin, {}, { sead: 3 }, /no key "sead".*seed/],
    [langevin, { finalTemperature: 2 }, {}, /set temperature as the steps go by/],
    [noseHoover, { couplingTime: 0.01 }, {}, /too fast to follow/],
    [noseHoover, { couplingTime: 3, mass: 5 }, {}, /both set the same coupling/],
    [hydrodynamic, {}, {}, /Give their positions/],
    [
      hydrodynamic,
      { radius: 3 },
      { positions: new Array(9).fill(0), box: createBox(4) },
      /overlaps its own periodic image/,
    ],
  ]),
)("%s refuses bad input, case %#", (_, method, options, setup, message) => {
  expect(() => gas(method({ temperature: 1, ...options }), setup)).toThrow(message);
});

test("a velocity that turns to NaN later is an error", () => {
  const { velocities, run } = gas(langevin({ temperature: 1 }));
  velocities[4] = NaN;
  expect(() => run(1)).toThrow(/no finite number/);
});

test("each thermostat on an array has noise of its own, which a restore keeps", () => {
  const setup = { masses: new Float64Array(1000).fill(1), timestep: 0.4, units: "reduced" };
  const on = (velocities) => createThermostat(langevin({ temperature: 1 }), { ...setup, velocities });
  const velocities = new Float64Array(3000);
  let bath;
  for (let step = 0; step < 10; step++) (bath = on(velocities)).apply();
  // The standard deviation is √(2/3000) = 0.026. The same noise at every step gives 4.9.
  expect(Math.abs(mean(velocities.map((v) => v * v)) - 1)).toBeLessThan(0.1);
  const copy = velocities.slice();
  const resumed = on(copy);
  resumed.restore(bath.save());
  for (const each of [bath, resumed]) each.apply();
  expect(copy).toEqual(velocities);
});
