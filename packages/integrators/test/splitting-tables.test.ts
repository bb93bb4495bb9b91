import { findMethod } from "@rb/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { orderOfTable } from "../src/splitting/order-conditions.js";
import * as published from "../src/splitting/published.js";
import { alternating, isSymmetric, palindrome } from "../src/splitting/table.js";

const plain = Object.values(published)
  .filter(({ table }) => !table.gradient)
  .map((method) => ({ name: method.name, table: method.table, order: method.claims(method(), findMethod).order }));
const weightsOf = (name) => plain.find((entry) => entry.name === name).table.substeps.map(({ weight }) => weight);

test.each(plain)("the weights of $name meet the conditions of order $order, and no more", ({ table, order }) => {
  expect(orderOfTable(table)).toBe(order);
  expect(isSymmetric(table)).toBe(true);
});

test("kicks and drifts may be exchanged in a general table, but not in a Nyström one", () => {
  expect(orderOfTable(alternating("kick", weightsOf("s6-10")))).toBe(6);
  expect(orderOfTable(alternating("kick", weightsOf("rkn6-14")))).toBe(4);
});

test("a slip of sign that leaves the sums at one shows in the order", () => {
  const outer = weightsOf("s4-6").slice(0, 5);
  expect(orderOfTable(palindrome("drift", outer))).toBe(4);
  expect(orderOfTable(palindrome("drift", outer.with(3, -outer[3])))).toBe(2);
});

test("unsymmetric tables have odd orders", () => {
  const ruth = alternating("kick", [7 / 24, 2 / 3, 3 / 4, -2 / 3, -1 / 24, 1]);
  expect([orderOfTable(ruth), isSymmetric(ruth)]).toEqual([3, false]);
  expect(orderOfTable(alternating("kick", [1, 1]))).toBe(1);
  expect(orderOfTable(alternating("kick", [1, 0.9]))).toBe(0);
});

test("any palindrome is symmetric, and of even order two or more", () => {
  const weight = fc.integer({ min: -100, max: 100 }).map((hundredths) => hundredths / 100);
  fc.assert(
    fc.property(fc.constantFrom("kick", "drift"), fc.array(weight, { maxLength: 6 }), (first, outer) => {
      const table = palindrome(first, outer);
      expect(isSymmetric(table)).toBe(true);
      expect([2, 4]).toContain(orderOfTable(table));
    }),
    { numRuns: 30 },
  );
});
