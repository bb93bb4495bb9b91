import { expect, test, vi } from "vitest";

test("the library example gives the energy of liquid TIP4P", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => undefined);
  await import("../water.js");
  const [energy, temperature] = log.mock.calls[0][0].match(/-?[\d.]+/g).map(Number);
  // -41.4 kJ/mol in a long run. One frame of 216 molecules scatters by 0.45 kJ/mol and 12 K, and 2 ps is hardly more.
  expect(Math.abs(energy + 41.4)).toBeLessThan(1);
  expect(Math.abs(temperature - 298)).toBeLessThan(25);
});
