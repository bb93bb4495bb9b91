import fc from "fast-check";
import { expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { exactRotor, qTerecRotor, semiExactRotor } from "@rb/rotors";

test.each(reference("free-rotor").cases)("$name", (c) => {
  const [q, m] = [[...c.q0], [...c.m0]];
  exactRotor().advance(q, m, c.inertia, c.t);
  expect(maxDifference(m, c.m)).toBeLessThanOrEqual(c.toleranceM * Math.hypot(...c.m0));
  expect(maxDifference(q, c.q)).toBeLessThanOrEqual(c.toleranceQ);
});

test.each(reference("free-rotor").cases)("semi-exact steps reach $name", (c) => {
  const [q, m] = [[...c.q0], [...c.m0]];
  const rotor = semiExactRotor({ order: 20 });
  for (let n = 0; n < 256; n++) rotor.advance(q, m, c.inertia, c.t / 256);
  // Each step rounds its start, which is the perturbation that the tolerance allows for once.
  expect(maxDifference(q, c.q)).toBeLessThanOrEqual(16 * c.toleranceQ);
});

test("agrees with a long Taylor series for any body, also with equal moments or zero components", () => {
  const moment = fc.oneof(fc.constantFrom(1, 1 + 1e-12, 2), fc.double({ min: 0.5, max: 3, noNaN: true }));
  const component = fc.oneof(fc.constantFrom(0, 1, -1, 1e-9), fc.double({ min: -1, max: 1, noNaN: true }));
  const triple = (of) => fc.tuple(of, of, of);
  fc.assert(
    fc.property(triple(moment), triple(component), fc.constantFrom(0.01, -0.2, 0.3), (inertia, m0, dt) => {
      const [exact, series] = [exactRotor(), qTerecRotor({ terms: 30 })].map((rotor) => {
        const state = [[1, 0, 0, 0], [...m0]];
        rotor.advance(...state, inertia, dt);
        return state;
      });
      // The floor of the reference cases' tolerances: 64 roundings.
      expect(maxDifference(exact, series)).toBeLessThan(64 * Number.EPSILON);
    }),
    { numRuns: 3000 },
  );
});
