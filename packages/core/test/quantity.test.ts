import { fileURLToPath } from "node:url";
import { mdUnits, parseQuantity, reducedUnits, UNITS_OF } from "@rb/core";
import fc from "fast-check";
import ts from "typescript";
import { expect, test } from "vitest";

test.each([
  ["2fs", "time", 0.002],
  ["1E-3", "none", 0.001],
  ["9 Å", "length", 0.9],
  ["9 \u212b", "length", 0.9],
  ["9 Angstrom", "length", 0.9],
  ["0.155 kcal/mol", "energy", 0.64852],
  ["100 kB K", "energy", 0.831446261815324],
  ["180 degrees", "angle", Math.PI],
  ["0.997 g/cm³", "density", 997],
  ["18 g/mol", "mass", 18],
  ["1 /ps", "rate", 1],
  ["5/ps", "rate", 5],
  ["2 1/fs", "rate", 2000],
  ["3 ps^-1", "rate", 3],
  ["1 atm", "pressure", 1.01325],
  ["1 kcal/(mol Å^2)", "stiffness", 418.4],
  ["1 V/nm", "electricField", 96.48533212331],
])("%s", (text, dimension, value) => {
  expect(parseQuantity(text, dimension, mdUnits).value / value).toBeCloseTo(1, 13);
});

test("any number in a dimension's own unit comes back unchanged", () => {
  const dimensions = fc.constantFrom(...Object.keys(UNITS_OF));
  fc.assert(
    fc.property(fc.double({ min: 1e-30, max: 1e30, noNaN: true }), dimensions, (value, dimension) => {
      expect(parseQuantity(`${value} ${UNITS_OF[dimension][0]}`, dimension, mdUnits).value).toBe(value);
    }),
  );
});

test.each([
  ["0.65 kJ", "energy", mdUnits, "not a unit of energy"],
  ["0.65 kJ", "any", mdUnits, "cannot be the unit"],
  ["120 K", "any", mdUnits, "kB*K"],
  ["1 constructor", "length", mdUnits, "not known"],
  ["0,9 nm", "length", mdUnits, "decimal point"],
  ["2 fs", "time", reducedUnits, "reduced units"],
])("%s is refused", (text, dimension, units, message) => {
  expect(() => parseQuantity(text, dimension, units)).toThrow(message);
});

test("a unit of one dimension is refused for any other", () => {
  const named = Object.keys(UNITS_OF).filter((dimension) => UNITS_OF[dimension][0]);
  // Radians may be left out of these two.
  const implied = ["rate as angularVelocity", "energy as angleStiffness"];
  for (const own of named) {
    for (const other of named.filter((each) => each !== own && !implied.includes(`${own} as ${each}`))) {
      expect(() => parseQuantity(`1 ${UNITS_OF[own][0]}`, other, mdUnits), `${own} as ${other}`).toThrow(
        "not a unit of",
      );
    }
  }
});

test("every unit that compiles can be read, and every unit that a message offers compiles", () => {
  const file = fileURLToPath(new URL("../src/options/unit-names.ts", import.meta.url));
  const program = ts.createProgram([file], { noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const names = checker.getTypeAtLocation(program.getSourceFile(file).statements.find(ts.isInterfaceDeclaration));
  expect(names.getProperties()).toHaveLength(Object.keys(UNITS_OF).length - ["none", "any"].length);
  for (const dimension of names.getProperties()) {
    const type = checker.getTypeOfSymbol(dimension);
    const units = (type.types ?? [type]).map(({ value }) => value);
    expect(units).toEqual(expect.arrayContaining(UNITS_OF[dimension.name]));
    for (const unit of units) expect(parseQuantity(`2 ${unit}`, dimension.name, mdUnits).value).toBeGreaterThan(0);
  }
});
