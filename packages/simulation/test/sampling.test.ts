import { describe, expect, test } from "vitest";
import { checkSampling } from "@rb/simulation/conformance";
import { Registry } from "../src/registry.js";
import { samplingCases } from "./sampling-cases.js";

const { find } = new Registry();
const thermostat = (method) => find("thermostat", { method });
const failed = (checks) => checks.filter(({ verdict }) => verdict === "fail");
const failedNames = (...given) => failed(checkSampling(...given)).map(({ name }) => name);

/** The variants are left to tools/checks/sampling.ts. */
for (const { method, options, integrator } of samplingCases().filter(({ isVariant }) => !isVariant)) {
  if (method.name === "berendsen") continue;
  test(
    `${method.name} samples what it claims${integrator ? ` under ${integrator.method}` : ""}`,
    { timeout: 120_000 },
    () => {
      // A step with a full friction matrix costs twenty of any other.
      const checks = checkSampling(method, options, { effort: method.name === "hydrodynamic" ? 0.5 : 1, integrator });
      expect(failed(checks)).toEqual([]);
      const passed = checks.filter(({ name, verdict }) => name === "Boltzmann ratio" && verdict === "pass");
      expect(passed).toHaveLength(method.serves?.includes("constraints") && !integrator ? 2 : 1);
    },
  );
}

describe("the checks reject", { timeout: 120_000 }, () => {
  /** On rigid molecules alone, with a fault in what it is given. */
  function spoilt(name, spoil) {
    const method = thermostat(name);
    return { ...method, serves: [], create: (options, context) => method.create(...spoil(options, context)) };
  }

  test("Berendsen's bath, whose mean is right", () => {
    const names = failedNames({ ...thermostat("berendsen"), serves: [] }, { couplingTime: 0.7 }, { effort: 3 });
    expect(names).toEqual(["gamma law", "Boltzmann ratio"]);
  });

  test("a bath that counts the three degrees of freedom of a conserved momentum", () => {
    const miscounting = spoilt("bussi", (options, context) => {
      const { translational, ...rest } = context.degreesOfFreedom;
      return [options, { ...context, degreesOfFreedom: { ...rest, translational: translational + 3 } }];
    });
    expect(failedNames(miscounting, { couplingTime: 0.7 })).toContain("gamma law");
  });

  test("a bath that heats one body axis too much and another too little", () => {
    const uneven = spoilt("langevin-b", (options, { system, ...context }) => {
      const inertia = system.bodies.inertia.map((moment, k) => moment * [1.5, 1, 0.7][k % 3]);
      return [options, { ...context, system: { ...system, bodies: { ...system.bodies, inertia } } }];
    });
    expect(failedNames(uneven, { friction: 2 })).toContain("equipartition");
  });

  test("a bath with half the mass that was asked for, although it conserves its own energy", () => {
    const light = spoilt("nose-poincare", (options, context) => [
      { ...options, mass: options.mass && options.mass / 2 },
      context,
    ]);
    expect(failedNames(light, { couplingTime: 0.7 }, { effort: 0.5 })).toEqual(["mass"]);
  });

  test("what is no thermostat, and a run too short to judge", () => {
    expect(() => checkSampling(find("rotor", { method: "dlm" }))).toThrow(/no heat bath/);
    expect(() => checkSampling(thermostat("bussi"), {}, { effort: 0 })).toThrow(/0.5 or more/);
  });
});
