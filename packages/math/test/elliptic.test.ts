import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { reference } from "#testing";
import { carlsonRC, carlsonRD, carlsonRF, carlsonRJ, ellipticF, ellipticK, ellipticPi, jacobi } from "@rb/math";

const table = reference("elliptic");
const integrals = {
  K: (c) => ellipticK(c.m),
  F: (c) => ellipticF(c.phi, c.m),
  Pi: (c) => ellipticPi(c.phi, c.n, c.m),
  RF: (c) => carlsonRF(c.x, c.y, c.z),
  RC: (c) => carlsonRC(c.x, c.y),
  RD: (c) => carlsonRD(c.x, c.y, c.z),
  RJ: (c) => carlsonRJ(c.x, c.y, c.z, c.p),
};

describe("against 60-digit values", () => {
  test.each(Object.keys(integrals))("%s", (name) => {
    for (const c of table[name]) {
      expect(Math.abs(integrals[name](c) - c.value), JSON.stringify(c)).toBeLessThanOrEqual(c.tolerance);
    }
  });

  test.each(["sn", "cn", "dn", "am"])("%s", (name) => {
    for (const c of table.jacobi) {
      expect(Math.abs(jacobi(c.u, c.m)[name] - c[name]), JSON.stringify(c)).toBeLessThanOrEqual(c.tolerance);
    }
  });
});

test("am inverts F", () => {
  fc.assert(
    fc.property(fc.double({ min: -30, max: 30, noNaN: true }), fc.nat(999), (phi, thousandths) => {
      const m = thousandths / 1000;
      // F is below 100 and am has slope at most 1, so this is some dozens of roundings.
      expect(Math.abs(jacobi(ellipticF(phi, m), m).am - phi)).toBeLessThan(2e-13);
    }),
  );
});

test("Π keeps its relative accuracy for a hugely negative n", () => {
  for (const n of [-2, -1e8, -1e40]) {
    const closedForm = Math.atan(Math.sqrt(1 - n) * Math.tan(1.1)) / Math.sqrt(1 - n);
    expect(ellipticPi(1.1, n, 0) / closedForm).toBeCloseTo(1, 14);
  }
});

test("Carlson's integrals hold at the ends of their range", () => {
  expect(carlsonRC(0, 1e-300) / 1e150).toBeCloseTo(Math.PI / 2, 14);
  expect(carlsonRC(1e300, 1e-300) * 1e150).toBeCloseTo(Math.log(2e300), 11);
  // RJ → 3 RF/p for a large p.
  expect(carlsonRJ(1, 1, 1, 1e300) * 1e300).toBeCloseTo(3, 13);
});

test("the integrals diverge at m = 1", () => {
  expect([ellipticK(1), ellipticF(2, 1), ellipticPi(-2, -3, 1)]).toEqual([Infinity, Infinity, -Infinity]);
});

test.each([
  [jacobi, [1, 1.1]],
  [jacobi, [1, -0.1]],
  [ellipticK, [2]],
  [ellipticF, [1, 2]],
  [ellipticPi, [1, 2, 0.5]],
  [ellipticPi, [3.1, 2, 0.5]],
  [ellipticPi, [2, 1, 0.5]],
  [carlsonRF, [-1, 1, 1]],
  [carlsonRF, [0, 0, 1]],
  [carlsonRF, [1, 1, Infinity]],
  [carlsonRC, [1, 0]],
  [carlsonRC, [1, -1]],
  [carlsonRD, [1, 1, 0]],
  [carlsonRJ, [1, 1, 1, -1]],
  [carlsonRJ, [0, 1, 0, 1]],
])("%o refuses %j", (f, args) => {
  expect(() => f(...args)).toThrow(RangeError);
});

test("NaN in any argument, or an infinite angle, gives NaN", () => {
  const sn = (u, m) => jacobi(u, m).sn;
  for (const f of [sn, ellipticK, ellipticF, ellipticPi, carlsonRF, carlsonRC, carlsonRD, carlsonRJ]) {
    for (let bad = 0; bad < f.length; bad++) {
      expect(f(...Array.from({ length: f.length }, (_, i) => (i === bad ? NaN : 0.5))), f.name).toBeNaN();
    }
  }
  expect([sn(Infinity, 0.5), ellipticF(Infinity, 0.5)]).toEqual([NaN, NaN]);
});
