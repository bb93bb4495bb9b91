import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { Random } from "@rb/math";
import { createSimulation } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { exchangeProfile, replicaExchange, temperatureLadder } from "@rb/studies";
import { runExchange } from "@rb/studies/node";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { coordinateOf } from "../src/exchange/coordinate.js";
import { Ladder, newRecord } from "../src/exchange/ladder.js";

const WELL = readFileSync(new URL("../../../examples/double-well.yaml", import.meta.url), "utf8");
const quiet = { warn: () => undefined };

function integral(f, from, to) {
  const step = (to - from) / 1000;
  return Array.from({ length: 1000 }, (_, k) => f(from + (k + 0.5) * step) * step).reduce((a, b) => a + b);
}

test("exchange and WHAM recover the free energy of a double well within their errors", async () => {
  const simulation = await createSimulation(WELL, { set: { steps: "60000" } });
  const plan = { temperatures: [1, 2, 4, 8], every: 10, coordinate: { kind: "x", sites: [0] } };
  const { temperatures, roundTrips } = await replicaExchange(simulation, plan);
  const profile = exchangeProfile(temperatures, { temperature: 1, boltzmann: 1, range: [-1.35, 1.35], bins: 9 });
  const weight = (x) => Math.exp(-10 * (x * x - 1) ** 2 - x);
  profile.centres.forEach((x, bin) => {
    const { value, error } = profile.freeEnergy[bin];
    const exact = -Math.log(integral(weight, x - 0.15, x + 0.15) / integral(weight, -2, 2) / 0.3);
    expect(Math.abs(value - exact), `at ${x}`).toBeLessThan(3 * error);
    expect(error).toBeLessThan(0.2);
  });
  expect(profile.areErrorsReliable).toBe(true);
  expect(roundTrips).toBeGreaterThan(100);
  // The particle began in the upper well. Only swaps bring the lowest temperature to the other, where it belongs.
  const left = temperatures[0].coordinate.filter((x) => x < 0).length / 6000;
  expect(Math.abs(left - integral(weight, -2, 0) / integral(weight, -2, 2))).toBeLessThan(0.04);
  for (const { temperature, averages } of temperatures) {
    expect(Math.abs(averages.temperature.mean / temperature - 1)).toBeLessThan(0.07);
  }
});

test("at constant pressure the swaps weigh the volume", async () => {
  const gas = {
    units: "reduced",
    models: { atom: { sites: [{ name: "A", mass: 1 }] } },
    system: { pack: { atom: 8 }, box: 2, temperature: 1 },
    stages: [
      {
        integrator: { timestep: 0.1 },
        thermostat: "langevin",
        barostat: { method: "monte-carlo", pressure: 0.5, every: 1 },
        steps: 10_000,
      },
    ],
  };
  const { temperatures } = await replicaExchange(await createSimulation(gas), { temperatures: [1, 2], every: 5 });
  const [cold, hot] = temperatures.map(({ averages }) => averages.volume);
  // An ideal gas. Swaps that saw no PV would all succeed, and make the two volumes alike.
  expect(Math.abs(hot.mean - 2 * cold.mean)).toBeLessThan(3 * Math.hypot(hot.error, 2 * cold.error));
  expect(hot.error / hot.mean).toBeLessThan(0.05);
});

test("swaps succeed as often as they should, rescale the momenta, and count round trips", async () => {
  const { system, state } = await createSimulation(WELL);
  const states = (count) => Array.from({ length: count }, () => ({ ...state, momentum: Float64Array.of(1, 0, 0) }));
  const [pair, random] = [new Ladder(system, [1, 0.25], 1, newRecord(2)), new Random(2, "energies")];
  const [down, up] = pair.swap(states(2), [1, 0]);
  expect([down.momentum[0], up.momentum[0]]).toEqual([0.5, 2]);
  for (let round = 0; round < 20_000; round++)
    pair.swap(
      states(2),
      [1, 4].map((T) => -T * Math.log(random.uniform())),
    );
  // For exponential energies it is 2 T₁ / (T₁ + T₂), here known to 0.005.
  expect(Math.abs(pair.record.swaps[0] / pair.record.attempts[0] - 0.4)).toBeLessThan(0.015);

  // If every swap succeeds, each of n replicas goes round once in 2n rounds.
  const free = new Ladder(system, [4, 3, 2, 1], 1, newRecord(4));
  const after = (rounds) => {
    for (let round = 0; round < rounds; round++) free.swap(states(4), [0, 0, 0, 0]);
    return free.record.roundTrips;
  };
  expect(-after(16) + after(80)).toBe(40);
});

test("ladders and torsions are as defined", async () => {
  expect(temperatureLadder(1, 8, 4, "geometric")).toEqual([1, 2, 4, 8]);
  expect(temperatureLadder(2, 6, 3, "inverse")).toEqual([2, 3, 6]);
  // Seen along the middle bond, a positive torsion turns clockwise from the near bond to the far one.
  const points = [
    [1, 0, 0],
    [0, 0, 0],
    [0, 0, 1],
    [1, Math.sqrt(3), 1],
  ];
  const { system, state } = await createSimulation({
    units: "reduced",
    models: { atom: { sites: [{ name: "A", mass: 1 }] } },
    system: { bodies: points.map((position) => ({ model: "atom", position })) },
  });
  expect(coordinateOf(system, { kind: "torsion", sites: [0, 1, 2, 3] })(state)).toBeCloseTo(60, 10);
  expect(coordinateOf(system, { kind: "distance", sites: [2, 3] })(state)).toBeCloseTo(2, 12);
});

const WATER = `variables: { steps: 120 }
system: { pack: { spce: 12 }, box: 1.3, temperature: 300 }
forces: { lj: { cutoff: 0.5 }, coulomb: { method: reaction-field, cutoff: 0.5 } }
stages: [{ steps: 10 }, { STAGE, steps: "\${steps}" }]
output: { log: { every: 7 }, trajectory: { file: frames.trr, every: 15 } }
`;

test.each([
  "thermostat: nose-hoover-chain",
  "thermostat: langevin, barostat: { method: monte-carlo, pressure: 1, every: 4 }",
])("an exchange with %s resumes bit for bit, after a stop and after a crash", async (stage) => {
  const at = folder({ "run.yaml": WATER.replace("STAGE", stage) });
  const go = async (name, { stopAt, set, ...more } = {}) => {
    const stop = new AbortController();
    const onProgress = (rounds) => rounds === stopAt && stop.abort();
    const plan = { runFile: at("run.yaml"), directory: at(name), temperatures: [300, 320, 340], every: 10, jobs: 1 };
    const simulation = await loadSimulation(at("run.yaml"), { ...quiet, set });
    return runExchange(simulation, { ...plan, signal: stop.signal, onProgress, ...more });
  };
  const files = (name) =>
    ["0", "1", "2"].flatMap((k) =>
      ["log.csv", "frames.trr"].map((file) => readFileSync(at(name, "temperatures", k, file), "hex")),
    );
  const whole = await go("whole");
  expect(whole.temperatures[0].acceptance).toBeGreaterThan(0);

  expect(await go("broken", { stopAt: 5 })).toMatchObject({ finished: false, rounds: 5 });
  const saved = readFileSync(at("broken", "exchange.json"));
  await expect(go("broken")).rejects.toThrow("--resume");
  await expect(go("broken", { resume: true, every: 20 })).rejects.toThrow("interval of swaps");
  await go("broken", { resume: true, stopAt: 9 });
  // A crash leaves output that is newer than the checkpoint.
  writeFileSync(at("broken", "exchange.json"), saved);
  expect(await go("broken", { resume: true })).toEqual(whole);
  expect(files("broken")).toEqual(files("whole"));

  await go("grown", { set: { steps: "60" } });
  const energies = ({ temperatures }) => temperatures.map(({ energy }) => energy);
  expect(energies(await go("grown", { resume: true }))).toEqual(energies(whole));
});

test.each([
  [{ temperatures: [2, 1] }, "", "do not make a ladder"],
  [{ every: 1e6 }, "", "every 1000000 steps"],
  [{ coordinate: { kind: "distance", sites: [0, 1] } }, "", 'no coordinate "distance"'],
  [{}, "thermostat: berendsen", "not known to sample"],
  [{}, "thermostat: { method: langevin, friction: 0 }", "not known to sample"],
  [{}, "thermostat: nose-poincare", "when a swap restarts it"],
  [{}, "thermostat: { method: langevin, finalTemperature: 2 }", "not known to sample"],
  [{}, "thermostat: langevin\n    output: { analyses: { diffusion: {} } }", "diffusion has no motion to follow"],
  [{}, "# none", "has no thermostat"],
])("an exchange refuses %j %s", async (change, thermostat, reason) => {
  const simulation = await createSimulation(thermostat ? WELL.replace(/thermostat.*/, thermostat) : WELL, quiet);
  await expect(replicaExchange(simulation, { temperatures: [1, 2], every: 10, ...change })).rejects.toThrow(reason);
});

test("an exchange that the first release began goes on as it would have there, under that release's defaults", async () => {
  const at = folder();
  cpSync(new URL("fixtures/first-exchange", import.meta.url), at(), { recursive: true });
  const [runFile, directory] = [at("run.yaml"), at("run.exchange")];
  const plan = { runFile, directory, temperatures: [300, 320], every: 5, jobs: 1, resume: true };
  const resume = async () => runExchange(await loadSimulation(runFile, quiet), plan);
  const { finished, temperatures } = await resume();
  expect(finished).toBe(true);
  expect(temperatures[0].energy[3]).toBeCloseTo(-80.3521, 2);
  expect((await resume()).temperatures).toEqual(temperatures);
  writeFileSync(runFile, readFileSync(runFile, "utf8").replace("steps: 4", "steps: 6"));
  await expect(resume()).rejects.toThrow("earlier stages");
});
