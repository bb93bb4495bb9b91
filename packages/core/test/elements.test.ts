import { asElement, atomicWeight, elementOfNumber, elementOfWeight } from "@rb/core";
import { expect, test } from "vitest";

const SYMBOLS = Array.from({ length: 98 }, (_, k) => elementOfNumber(k + 1));

test("numbers, symbols and weights line up from hydrogen to californium", () => {
  const known = [1, 8, 18, 26, 53, 79, 92].map((number) => [SYMBOLS[number - 1], atomicWeight(SYMBOLS[number - 1])]);
  expect(Object.fromEntries(known)).toEqual({
    H: 1.008,
    O: 15.999,
    Ar: 39.948,
    Fe: 55.845,
    I: 126.904,
    Au: 196.967,
    U: 238.029,
  });
  // The known inversions of the table, and no others.
  const lighter = SYMBOLS.filter((symbol, k) => k > 0 && atomicWeight(symbol) < atomicWeight(SYMBOLS[k - 1]));
  expect(lighter).toEqual(["K", "Ni", "I", "Pa", "Np", "Am"]);
  expect([0, 118, 119].map(elementOfNumber)).toEqual([undefined, "Og", undefined]);
  expect(["CL", "cl", "X", "Q", "constructor"].map(asElement)).toEqual(["Cl", "Cl", "X", undefined, undefined]);
});

test("a weight tells its element, unless it is that of a united atom or a bead", () => {
  expect([15.9994, 35.453, 14.01, 12].map(elementOfWeight)).toEqual(["O", "Cl", "N", "C"]);
  expect([14.027, 72, 1, 0].map(elementOfWeight)).toEqual([undefined, undefined, undefined, undefined]);
});
