import { copyState, createState, InputError } from "@rb/core";
import { describe, expect, test } from "vitest";
import { Registry } from "../src/registry.js";
import { samplesOf, simulate } from "./support.js";

const registry = new Registry();
/** A built-in method under the name "mine", given a context, and making a product, that a test may spoil. */
function mine(kind, method, { context = () => ({}), made = () => ({}) } = {}) {
  const original = registry.find(kind, { method });
  const create = (options, given) => {
    const inner = original.create(options, { ...given, ...context(given) });
    const changes = made(inner, given);
    const read = (key) => (typeof inner[key] === "function" ? inner[key].bind(inner) : inner[key]);
    return new Proxy(inner, { get: (_, key) => changes[key] ?? read(key) });
  };
  return { ...original, name: "mine", create };
}
const verlet = (context, made) => mine("integrator", "verlet", { context, made });
const withBath = (apply) =>
  verlet(({ system, thermostat }) => ({
    thermostat: { placement: "middle", bathEnergy: () => 0, apply: apply(thermostat, createState(system, null)) },
  }));

const OPEN = { pack: { spce: 3 }, box: 3, temperature: 30 };
const SPRING = { trap: { stiffness: 10 }, lj: false, coulomb: false };
const open = (method, stage, treatment = "rigid") =>
  simulate(
    {
      models: { w: { from: "spce", treatment } },
      system: { ...OPEN, pack: { w: 3 } },
      forces: { ...SPRING, gravity: { acceleration: [0, 0, 1] } },
      stages: [{ steps: 5 }, { steps: 20, ...stage }],
      output: { log: { every: 10 } },
    },
    { methods: [method] },
  );
const hot = { integrator: "mine", thermostat: { method: "langevin", temperature: 600 } };
const levels = [{ forces: ["trap"], substeps: 3 }, { forces: ["gravity"] }];
const idle = () => undefined;

describe("a method from outside that leaves out a part of a stage is refused before step one", () => {
  test.each([
    [/does not apply the thermostat langevin/, verlet(() => ({ thermostat: undefined })), hot],
    [/does not apply/, withBath((bath, copy) => (state, dt) => (copyState(copy, state), bath.apply(copy, dt))), hot],
    [
      /does not apply/,
      withBath((bath, copy) => (state, dt) => bath.apply({ ...state, angularMomentum: copy.angularMomentum }, dt)),
      hot,
    ],
    [/for 0.5 times the length/, withBath((bath) => (state, dt) => bath.apply(state, dt / 2)), hot],
    [
      /whatever its temperature/,
      mine("thermostat", "berendsen", { made: () => ({ apply: idle }) }),
      { thermostat: "mine" },
    ],
    [
      /whatever its temperature/,
      mine("thermostat", "langevin", { context: () => ({ temperature: () => 300 }) }),
      { thermostat: "mine" },
    ],
    [
      /whatever its finalTemperature/,
      mine("thermostat", "bussi", {
        context: ({ dynamics }) => ({ temperature: () => dynamics.thermostat.temperature }),
      }),
      { thermostat: { method: "mine", finalTemperature: 600 } },
    ],
    [
      /integrator.*keep the constraints/,
      verlet(() => ({ constraints: { constrainPositions() {}, projectMomenta() {} } })),
      { integrator: "mine" },
      "constrained",
    ],
    [
      /constraint.*keep the constraints/,
      mine("constraint", "shake", { made: () => ({ constrainPositions: idle }) }),
      { constraints: "mine" },
      "constrained",
    ],
    [/levels\[0\] 0 times/, verlet(() => ({ levels: undefined })), { integrator: "mine", levels }],
    [
      /rotor.*does not turn/,
      mine("rotor", "dlm", { made: () => ({ advanceRange: idle }) }),
      { integrator: { rotor: "mine" } },
    ],
    [
      /ignores the torques/,
      verlet(({ forces }) => ({
        forces: { ...forces, evaluate: (at, out, want) => (forces.evaluate(at, out, want), out.torque.fill(0)) },
      })),
      { integrator: "mine" },
    ],
    [
      /never calls the rotor/,
      verlet(() => ({ find: registry.find })),
      { integrator: { method: "mine", rotor: "exact" } },
    ],
    [
      /does not go on from the box/,
      verlet(undefined, (inner, _, calls = 0) => ({ start: (state) => void (calls++ || inner.start(state)) })),
      { ...hot, barostat: "monte-carlo" },
    ],
    [
      /never changes the box/,
      mine("barostat", "cell-rescaling", { made: (inner) => ({ apply: (present) => void inner.apply(present) }) }),
      { thermostat: "bussi", barostat: "mine" },
    ],
  ])("%s", async (message, method, stage, treatment) => {
    const error = await open(method, stage, treatment).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message).toContain('"mine" of this program');
  });
});

test.each([
  ["integrator", "verlet", { ...hot, barostat: "monte-carlo" }, "constrained"],
  ["integrator", "verlet", { ...hot, levels }],
  ["integrator", "leapfrog-matrix", hot],
  ["thermostat", "andersen", { thermostat: { method: "mine", scope: "global", frequency: 0.001 } }],
  ["thermostat", "nose-poincare", { thermostat: "mine" }],
  ["barostat", "monte-carlo", { thermostat: "bussi", barostat: { method: "mine", every: 5 } }],
])("a sound %s, a copy of %s, runs to the same bits as the original", async (kind, name, stage, treatment) => {
  const method = mine(kind, name);
  const original = JSON.parse(JSON.stringify(stage).replace('"mine"', `"${name}"`));
  const [ours, theirs] = [await open(method, stage, treatment), await open(method, original, treatment)];
  expect(await samplesOf(ours)).toEqual(await samplesOf(theirs));
});

test("a bath that is applied at every tenth step is accepted", async () => {
  const method = withBath(
    (bath, _, calls = 0) =>
      (state, dt) =>
        void (++calls % 10 || bath.apply(state, 10 * dt)),
  );
  expect((await samplesOf(await open(method, hot))).at(-1).values.temperature).toBeGreaterThan(35);
});

test("the conserved quantity holds the bath's energy, even if the integrator does not report it", async () => {
  const forgetful = verlet(undefined, (inner) => ({
    observe: (out, want) => void (inner.observe(out, want), (out.bathEnergy = 0)),
  }));
  const conserved = async (method) => (await samplesOf(await open(method, hot))).map((row) => row.conserved);
  expect(await conserved(forgetful)).toEqual(await conserved(verlet()));
});

test.each([
  [/"mine" is malformed: method.create must be a function/, { ...verlet(), create: undefined }],
  [/of this program has a bad default/, { ...verlet(), options: { k: { type: "number", above: 0, default: -1 } } }],
  [/of this program: step gave NaN/, verlet(undefined, (inner) => ({ step: () => inner.working.momentum.fill(NaN) }))],
])("a program's methods are checked like a plug-in's: %s", async (message, method) => {
  await expect(open(method, { integrator: "mine" }).then(samplesOf)).rejects.toThrow(message);
});
