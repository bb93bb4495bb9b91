import { expect, test } from "vitest";
import { agrees } from "../src/reproduce/paper.js";
import { davidchack2017 } from "../src/reproduce/papers/davidchack-2017.js";
import { againstSquare, firstUnstable } from "../src/reproduce/systems/sampling.js";
import { RunError } from "@rb/core";

test("sedimenting spheres agree with HYDROLIB until lubrication matters", async () => {
  const { findings } = await davidchack2017.experiments[0].run("quick");
  expect(findings.filter((finding) => !agrees(finding)).map(({ name }) => name)).toEqual([
    "ω/U at l = 3.00",
    "ω/U at l = 2.50",
    "F/U at l = 2.08",
    "ω/U at l = 2.08",
  ]);
  // The closed form at l = 10. Extrapolation leaves the h⁴ term, below 1e-6.
  expect(Math.abs(findings[0].ours - 1.5 / (1 + 3 / 40 + 1 / 2000))).toBeLessThan(1e-6);
});

test("a slope against h² is free, or held to a known limit", () => {
  const averages = [5, 11].map((ours) => ({ ours, error: 0.3 }));
  const { intercept, slope } = againstSquare([1, 2], averages);
  expect([intercept.ours, slope.ours]).toEqual([expect.closeTo(3, 12), expect.closeTo(2, 12)]);
  // Σ x (y − 1) / Σ x², with the error 0.3 / √Σ x². The limit weighs 1e8 times a point.
  const held = againstSquare([1, 2], averages, 1).slope;
  expect([held.ours, held.error]).toEqual([expect.closeTo(44 / 17, 6), expect.closeTo(0.3 / Math.sqrt(17), 6)]);
});

test("only a failed run counts as unstable", async () => {
  const failingFrom = (limit, error) => (step) => (step < limit ? Promise.resolve({}) : Promise.reject(error));
  const blownUp = new RunError({ reason: "It blew up.", cure: "Shorten the step." });
  expect(await firstUnstable([1, 2, 3], failingFrom(2, blownUp))).toBe(2);
  expect(await firstUnstable([1, 2, 3], failingFrom(4, blownUp))).toBeNull();
  await expect(firstUnstable([1], failingFrom(0, new TypeError("a bug")))).rejects.toThrow("a bug");
});
