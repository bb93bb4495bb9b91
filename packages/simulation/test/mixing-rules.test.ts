import { describe, expect, test } from "vitest";
import { simulate } from "./support.js";

const ruleOf = ({ settings }) => settings.stages[0].forces.lj.mixing;

describe("mixing rules", () => {
  const beside = (models, lj = {}, rest = {}) => {
    const bodies = models.map((model, k) => ({ model, position: [0, 0, 0.4 * k] }));
    return simulate({
      precision: "double",
      system: { bodies },
      forces: { lj, coulomb: false },
      stages: [{ steps: 0 }],
      ...rest,
    });
  };

  test("benzene has OPLS's geometric mean", async () => {
    // Argon on the axis of the ring is equally far from all carbons, and from all hydrogens.
    const ring = (sigma, epsilon, radius) => {
      const x = (Math.sqrt(sigma * 0.34) / Math.hypot(radius, 0.4)) ** 6;
      return 6 * 4 * Math.sqrt(epsilon * 120 * 0.00831446261815324) * (x * x - x);
    };
    const { energy } = await (await beside(["benzene", "argon"])).energy();
    expect(energy.lj).toBeCloseTo(ring(0.355, 0.29288, 0.14) + ring(0.242, 0.12552, 0.248), 9);
  });

  test.each([
    [["ch2cl2-stand-in"], "geometric"],
    [["benzene", "tip4p"], "geometric"],
    [["co2", "na", "spce"], "lorentz-berthelot"],
  ])("%j take %s", async (models, rule) => expect(ruleOf(await beside(models))).toBe(rule));

  test.each(["co2", "n2", "methanol", "na", "cl", "toluene-dumbbell", "alanine-dipeptide"])(
    "benzene beside %s needs a choice",
    (other) => expect(beside(["benzene", other])).rejects.toThrow(/"benzene" with geometric.*mixing: geometric/),
  );

  test("a choice settles it, and none is needed where a rule changes nothing", async () => {
    expect(ruleOf(await beside(["benzene", "na"], { mixing: "lorentz-berthelot" }))).toBe("lorentz-berthelot");
    const overrides = [{ between: ["na", "benzene"], sigma: 0.3 }];
    expect(ruleOf(await beside(["benzene", "na"], { overrides }))).toBe("geometric");
    expect(ruleOf(await beside(["benzene", "co2"], { between: ["benzene", "benzene"] }))).toBe("geometric");
  });
});
