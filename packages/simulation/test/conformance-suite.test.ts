import { InputError } from "@rb/core";
import { describe, expect, test } from "vitest";
import { checkConformance } from "@rb/simulation/conformance";
import { maxDifference, reference } from "#testing";
import { CLUSTER } from "../src/conformance/cluster-values.js";
import { convergedMotion } from "../src/conformance/converged-motion.js";
import { PlainForces } from "../src/conformance/plain-forces.js";
import { heavyTop, waterCluster } from "../src/conformance/problems.js";
import { distance, siteMotion } from "../src/conformance/site-motion.js";
import { FREE_BODY, HEAVY_TOP } from "../src/conformance/spin-values.js";
import { Registry } from "../src/registry.js";

const { find } = new Registry();
const integrator = (method) => find("integrator", { method });
const verlet = integrator("verlet");

function failures(method, options?) {
  const failed = checkConformance(method, options).filter(({ verdict }) => verdict === "fail");
  return [...new Set(failed.map(({ name }) => name))].sort();
}

/** A plug-in's Verlet, with some of its functions replaced. */
function sabotaged(replace) {
  const create = (options, context) => {
    const sound = verlet.create(options, context);
    const names = ["start", "step", "observe", "save", "restore"];
    const bound = Object.fromEntries(names.map((name) => [name, sound[name].bind(sound)]));
    return { working: sound.working, ...bound, ...replace(sound, context) };
  };
  const refuse = (_, { dynamics }) => dynamics.thermostat && { reason: "No thermostat.", cure: "Remove it." };
  return { ...verlet, name: "plug-in", serves: [], claims: () => ({ order: 2 }), create, refuse };
}

describe("the suite catches", () => {
  test("claims that do not hold", () => {
    const conserves = ["energy", "momentum", "angularMomentum"];
    const boaster = { ...verlet, claims: () => ({ order: 4, reversible: true, symplectic: true, conserves }) };
    expect(failures(boaster, { rotor: { method: "qterec", terms: 2 } })).toEqual([
      "conserves angularMomentum",
      "conserves energy",
      "order",
      "reversible",
      "symplectic",
    ]);
  });

  test("a fourth-order step that is reversible but not quite symplectic", () => {
    const method = integrator("gradient-like");
    expect(failures({ ...method, claims: () => ({ order: 4, reversible: true, symplectic: true }) })).toEqual([
      "symplectic",
    ]);
  });

  test("a rotor that spins backwards, although it keeps every invariant", () => {
    const exact = find("rotor", { method: "exact" });
    const create = (options, plan) => {
      const rotor = exact.create(options, plan);
      return { advanceRange: (q, m, inertia, dt, first, end) => rotor.advanceRange(q, m, inertia, -dt, first, end) };
    };
    expect(failures({ ...exact, name: "backwards", create })).toEqual(["order"]);
  });

  test("a variable that is left out of the checkpoint", () => {
    const forgetful = sabotaged((sound) => {
      let steps = 0;
      const step = (want) => {
        if (++steps === 3) sound.working.position[0] += 1e-14;
        sound.step(want);
      };
      return { step };
    });
    expect(failures(forgetful)).toEqual(["resume"]);
  });

  test("an observer that evaluates forces where it should probe them", () => {
    const intrusive = sabotaged((sound, { forces }) => ({
      observe(out, want) {
        sound.observe(out, "forces");
        if (want === "all") forces.evaluate(out.state, out.forces, want);
      },
    }));
    expect(failures(intrusive)).toEqual(["logging"]);
  });

  test("energies that are not those of the observed state", () => {
    const stale = sabotaged((sound) => ({
      observe(out, want) {
        sound.observe(out, want);
        out.forces.energy[0] *= 1 + 1e-9;
      },
    }));
    expect(failures(stale)).toEqual(["observation"]);
  });

  test("a thermostat that is accepted and then ignored", () => {
    const create = (options, context) => verlet.create(options, { ...context, thermostat: undefined });
    expect(failures({ ...verlet, create })).toEqual(["heat balance with a thermostat"]);
  });

  test("a method that offers to serve a barostat, but loses by starting afresh", () => {
    expect(failures({ ...integrator("gear"), serves: ["barostat"] })).toEqual(["fresh start"]);
  });

  test("a method that throws, and reports what it said", () => {
    const broken = sabotaged(() => ({
      step() {
        throw new Error("Not written yet.");
      },
    }));
    const checks = checkConformance(broken).filter(({ verdict }) => verdict !== "refused");
    expect(new Set(checks.map(({ verdict, message }) => `${verdict} ${message}`))).toEqual(
      new Set(["fail Error: Not written yet."]),
    );
  });
});

test("a method that does not move bodies, or a wrong option, is an error and not a pass", () => {
  expect(() => checkConformance(find("model", { method: "tip3p" }))).toThrow(InputError);
  expect(() => checkConformance(verlet, { rotor: "dml" })).toThrow(/dlm/);
});

describe("the suite's own truth", () => {
  test("the embedded values are those of the reference files", () => {
    const { inertia, q0, m0, t, q, m } = reference("free-rotor").cases[0];
    expect(FREE_BODY).toEqual({ inertia, gravity: [0, 0, 0], q0, m0, t, q, m });
    const top = reference("torqued-tops").cases[1];
    const { amplification, ...end } = top.states[2];
    expect(amplification).toBeLessThan(10);
    expect(HEAVY_TOP).toEqual({ inertia: top.inertia, gravity: top.gravity, q0: top.q0, m0: top.m0, ...end });
    const cluster = reference("peers/04-tip3p-cluster");
    const [frame] = cluster.trajectory.frames;
    expect(CLUSTER.duration).toBe(frame.time);
    for (const key of ["positions", "velocities"]) {
      // They are rounded to 13 decimals.
      expect(maxDifference(CLUSTER.start[key], cluster[key])).toBeLessThan(1e-13);
      expect(maxDifference(CLUSTER.end[key], frame[key].slice(0, 12))).toBeLessThan(1e-13);
    }
  });

  test("its forces and its Runge–Kutta solution reach the references", () => {
    const errorOn = ({ system, potential, state, duration, expected }) =>
      distance(
        siteMotion(system, convergedMotion(system, new PlainForces(system, potential), state, duration)),
        expected(),
      );
    // The suite's floor for errors. The top runs four times longer than the problems that rely on this solution.
    expect(errorOn(waterCluster())).toBeLessThan(1e-10);
    expect(errorOn(heavyTop())).toBeLessThan(4 ** 5 * 1e-12);
  });
});
