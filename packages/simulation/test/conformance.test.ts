import { describe, expect, test } from "vitest";
import { checkConformance } from "@rb/simulation/conformance";
import { Registry } from "../src/registry.js";

const methods = new Registry().methods.filter(({ kind }) => ["rotor", "integrator", "thermostat"].includes(kind));

/** The defaults, then each other value of each option that has only a few, one option at a time. */
function variants({ options }) {
  const others = Object.entries(options).flatMap(([key, option]) => {
    const few = option.integer && option.max - option.min < 4;
    const range = few ? Array.from({ length: option.max - option.min + 1 }, (_, i) => option.min + i) : [];
    const values = option.choices ?? (option.type === "boolean" ? [false, true] : range);
    return values.filter((value) => value !== option.default).map((value) => ({ [key]: value }));
  });
  return [{}, ...others];
}

function expectConformance(method, options) {
  const checks = checkConformance(method, options);
  expect(checks.filter(({ verdict }) => verdict === "fail")).toEqual([]);
  const passed = (name) => checks.filter((check) => check.name === name && check.verdict === "pass");
  expect(passed("resume")).not.toEqual([]);
  if (method.kind !== "thermostat")
    expect(passed("order"), "a problem on which the order was measured").not.toEqual([]);
  return checks;
}

for (const method of methods) {
  describe(`${method.kind} ${method.name}`, () => {
    for (const options of variants(method)) {
      test(`conforms with ${JSON.stringify(options)}`, () => {
        const refused = expectConformance(method, options).filter(({ verdict }) => verdict === "refused");
        // Every method serves atoms and linear bodies at constant energy, whatever else it refuses.
        const bare = refused.filter(({ name }) => name === "order").map(({ problem }) => problem);
        expect(bare).not.toContain("linear bodies");
        expect(bare).not.toContain("point bodies");
      });
    }
  });
}

describe("claims follow options that are not enumerated", () => {
  test.each([
    ["s6-10", { rotor: "dmv4" }],
    ["forest-ruth", { rotor: "matubayasi-nakahara" }],
    ["rkn4-6", { rotor: { method: "qterec", terms: 3 } }],
    ["ps2", { rotor: "composition", epsilon: 1 / 12, bathEvery: 2 }],
    // The checks of a resume and of logging are shorter than the usual interval.
    ["ps1", { bathEvery: 3 }],
    ["gragg-bulirsch-stoer", { columns: 8 }],
    ["splitting", { kicks: [1], drifts: [1] }],
    // Ruth's unsymmetric table of order 3.
    ["splitting", { kicks: [7 / 24, 3 / 4, -1 / 24], drifts: [2 / 3, -2 / 3, 1] }],
  ])("%s with %j", (name, options) => {
    expectConformance(
      methods.find((method) => method.kind === "integrator" && method.name === name),
      options,
    );
  });
});
