import { expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { exactRotor } from "@rb/rotors";

test.each(reference("free-rotor").cases)("$name", (c) => {
  const [q, m] = [[...c.q0], [...c.m0]];
  exactRotor().advance(q, m, c.inertia, c.t);
  expect(maxDifference(m, c.m)).toBeLessThanOrEqual(c.toleranceM * Math.hypot(...c.m0));
  expect(maxDifference(q, c.q)).toBeLessThanOrEqual(c.toleranceQ);
});
