import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Algebra, differentiate, evaluate, ExpressionError, fitPolynomial, lower, parse, Team } from "../src/index.js";

function read(text: string) {
  const algebra = new Algebra();
  return { algebra, expression: parse(algebra, text, { x: algebra.variable("x"), y: algebra.variable("y") }) };
}

const valueOf = (text: string, x = 2, y = 3) => evaluate(read(text).expression, { x, y });

const team = new Team();

function compile(type, text: string, slopeIn?: string) {
  const { algebra, expression } = read(text);
  const wanted = slopeIn ? differentiate(algebra, expression, slopeIn) : expression;
  const lanes = team.lanes(type);
  const data = team.allocate(type === "f32" ? Float32Array : Float64Array, 3 * lanes);
  const kernel = team.kernel({ parameters: [`${type}[]`] }, (_, at) => {
    const [result] = lower([wanted], { x: at.load(lanes), y: at.at(lanes).load(lanes) });
    at.at(2 * lanes).store(result);
  });
  return (x: number, y = 0) => {
    data.fill(x, 0, lanes).fill(y, lanes, 2 * lanes);
    team.share(kernel, 1, data);
    return data[3 * lanes - 1];
  };
}

/** A smooth formula, with its value worked out apart from the parser and the algebra. */
interface Formula {
  text: string;
  at: (x: number, y: number) => number;
}
const unary =
  (text: (a: string) => string, f: (a: number) => number) =>
  (a: Formula): Formula => ({ text: text(a.text), at: (x, y) => f(a.at(x, y)) });
const UNARY = [
  unary(
    (a) => `-(${a})^2`,
    (a) => -(a ** 2),
  ),
  unary(
    (a) => `(2 * (${a}))^3 / 8`,
    (a) => a ** 3,
  ),
  unary(
    (a) => `sqrt(1 + (${a})^2)`,
    (a) => Math.hypot(1, a),
  ),
  unary(
    (a) => `(2 + sin(${a}))^-1.5`,
    (a) => (2 + Math.sin(a)) ** -1.5,
  ),
  unary(
    (a) => `log(2 + cos(${a}))`,
    (a) => Math.log(2 + Math.cos(a)),
  ),
  unary(
    (a) => `exp(tanh(${a}))`,
    (a) => Math.exp(Math.tanh(a)),
  ),
  unary(
    (a) => `x^tanh(${a}) * x^-tanh(${a}) + erf(${a}) + erfc(${a})`,
    () => 2,
  ),
  unary(
    (a) => `poly(${a}, 1, -0.5, 0.25)`,
    (a) => 1 - a / 2 + (a * a) / 4,
  ),
];
const BINARY: ((a: Formula, b: Formula) => Formula)[] = [
  (a, b) => ({
    text: `atan2(${a.text}, 1 + acos(sin(${b.text}) / 2))`,
    at: (x, y) => Math.atan2(a.at(x, y), 1 + Math.acos(Math.sin(b.at(x, y)) / 2)),
  }),
  (a, b) => ({ text: `${a.text} + ${b.text}`, at: (x, y) => a.at(x, y) + b.at(x, y) }),
  (a, b) => ({ text: `${a.text} - (${b.text})`, at: (x, y) => a.at(x, y) - b.at(x, y) }),
  (a, b) => ({ text: `(${a.text}) * (${b.text})`, at: (x, y) => a.at(x, y) * b.at(x, y) }),
  (a, b) => ({ text: `(${a.text}) / (1 + (${b.text})^2)`, at: (x, y) => a.at(x, y) / (1 + b.at(x, y) ** 2) }),
];
function formulas(depth: number): fc.Arbitrary<Formula> {
  const leaf = fc.constantFrom<Formula>(
    { text: "x", at: (x) => x },
    { text: "y", at: (_, y) => y },
    { text: "0.7", at: () => 0.7 },
    { text: "sqrt(x) / x^0.8", at: (x) => x ** -0.3 },
  );
  if (depth === 0) return leaf;
  const inner = formulas(depth - 1);
  return fc.oneof(
    leaf,
    { weight: 2, arbitrary: fc.tuple(fc.constantFrom(...UNARY), inner).map(([apply, a]) => apply(a)) },
    { weight: 3, arbitrary: fc.tuple(fc.constantFrom(...BINARY), inner, inner).map(([apply, a, b]) => apply(a, b)) },
  );
}
const between = (min: number, max: number) =>
  fc.integer({ min: 0, max: 1000 }).map((k) => min + (k * (max - min)) / 1000);
const samples = [formulas(3), between(0.5, 1.2), between(-1, 1)] as const;
const errorOf = (found: number, wanted: number) => Math.abs(found - wanted) / Math.max(1, Math.abs(wanted));

describe("the parser", () => {
  test.each([
    ["-x^2", -4],
    ["2^x^y", 256],
    ["x^-1*4", 2],
    ["x^-y^0", 0.5],
    ["12/x/y", 2],
    ["1-x-y", -4],
    ["x*-y", -6],
    ["+.5e1 + 1.", 6],
    ["abs(x - y) + min(x, y) * max(x, y)", 7],
    ["step(x - 2) + 2 * step(x - y)", 1],
    ["select(x - 2, 5, y) + select(x, 1, log(-x))", 4],
    ["poly(x, y, 1, y)", 17],
    ["sqrt((x - y)^2)", 1],
    ["((x - y)^2)^1.5", 1],
    ["(-x)^3", -8],
    ["(x - 2)^0", 1],
    ["a^2 - b; a = b + x; b = y - 1", 14],
    ["a^2 - b; b = y - 1; a = b + x;", 14],
    ["(-x)^n; n = 1 + 2", -8],
    ["acos(1 / x) + atan2(0, -1) + atan2(-x, x)", (13 * Math.PI) / 12],
  ])("reads %s as %d", (text, value) => expect(valueOf(text)).toBeCloseTo(value, 12));

  test.each([
    ["x + z", 4, /"z" is unknown. Use one of: x, y/],
    ["x +", 3, /ends early/],
    ["(x", 2, /"\)"/],
    ["2 x", 2, /out of place/],
    ["", 0, /ends early/],
    ["x ** 2", 3, /out of place/],
    ["min(x)", 0, /1 argument. Give it 2/],
    ["1e999", 0, /too large/],
    ["x; y", 4, /Put "="/],
    ["x;; a = 1", 2, /a definition/],
    ["a = x; a", 8, /Put "="/],
    ["x = 1", 2, /formula first/],
    ["a; a = ; b = 1", 7, /";" is out of place/],
    ["a; a = z", 7, /"z" is unknown. Use one of: x, y, a/],
    ["a; a = b; b = 1 + a", 18, /by itself: a → b → a/],
    ["a; a = x; a = y", 10, /twice/],
    ["x; a = b; b = a", 3, /"a" is not used/],
    ["x; x = 2", 3, /hide/],
    ["constructor", 0, /unknown/],
    ["__proto__", 0, /unknown/],
    ["toString(x)", 0, /unknown/],
    ["x valueOf y", 2, /out of place/],
    ["(".repeat(100), 65, /too deeply/],
    ["-".repeat(100), 65, /too deeply/],
    ["x+".repeat(2001), 4000, /Shorten/],
  ])("refuses case %# at its place", (text, position, message) => {
    expect(() => read(text)).toThrow(expect.objectContaining({ position, message: expect.stringMatching(message) }));
  });

  test("puts a caret under the place", () => expect(() => read("x *\n(y + #)")).toThrow("\nx * (y + #)\n         ^"));

  test("throws nothing but an ExpressionError, whatever the text", () => {
    const pieces = fc.constantFrom(..."xy0.1e+-*/^(), é;=", ";e=", "exp(", "poly(", "min(");
    fc.assert(
      fc.property(fc.string({ unit: pieces }), (text) => {
        try {
          expect(valueOf(text)).toBeTypeOf("number");
        } catch (error) {
          expect(error).toBeInstanceOf(ExpressionError);
        }
      }),
      { numRuns: 1000 },
    );
  });
});

describe("the algebra", () => {
  test("keeps a formula's value", () => {
    fc.assert(
      fc.property(...samples, ({ text, at }, x, y) => errorOf(valueOf(text, x, y), at(x, y)) < 1e-12),
      { numRuns: 400 },
    );
  });

  test("gives the derivatives that finite differences give", () => {
    const h = 1e-6;
    const matches = ({ text, at }: Formula, x: number, y: number) => {
      const { algebra, expression } = read(text);
      const slope = (name: string) => evaluate(differentiate(algebra, expression, name), { x, y });
      // Round-off over h is 1e-10 of the value, and truncation 1e-13 of the third derivative.
      expect(errorOf(slope("x"), (at(x + h, y) - at(x - h, y)) / (2 * h))).toBeLessThan(1e-7);
      expect(errorOf(slope("y"), (at(x, y + h) - at(x, y - h)) / (2 * h))).toBeLessThan(1e-7);
    };
    fc.assert(fc.property(...samples, matches), { numRuns: 300 });
  });

  test.each([
    ["4 * 0.6 * ((0.3/r)^12 - (0.3/r)^6)", 0],
    ["(0.3/r)^50 - exp(-r^2)", 0],
    ["1/r^12 - 1/r^6 + 2/r", 1],
  ])("gives %s and its slope with one division and %d roots", (text, roots) => {
    const algebra = new Algebra();
    const energy = parse(algebra, text, { r: algebra.power(algebra.variable("s"), 0.5) });
    const nodes = new Set();
    new Team().kernel({ parameters: ["f32"] }, (_, s) => {
      for (const { node } of lower([differentiate(algebra, energy, "s"), energy], { s })) nodes.add(node);
    });
    for (const { operands } of nodes) for (const operand of operands) nodes.add(operand);
    const count = (name) => [...nodes].filter(({ operation }) => operation === name).length;
    expect([count("div"), count("sqrt")]).toEqual([1, roots]);
  });
});

describe("definitions", () => {
  const chain = (count: number, step: (last: string) => string) =>
    Array.from({ length: count }, (_, k) => `d${k + 1}=${step(`d${k}`)}`).concat("d0=x");

  test("are shared: 2^60 terms when written out, they compile with their slope", () => {
    const text = ["d60", ...chain(60, (d) => `sin(${d})*cos(${d})+${d}/4`)].join(";");
    let [value, slope] = [0.3, 1];
    for (let k = 0; k < 60; k++) {
      [value, slope] = [Math.sin(2 * value) / 2 + value / 4, slope * (Math.cos(2 * value) + 1 / 4)];
    }
    expect(compile("f64", text)(0.3)).toBeCloseTo(value, 13);
    expect(compile("f64", text, "x")(0.3) / slope).toBeCloseTo(1, 11);
  });

  test("cannot overflow the stack, in whatever order they are first used", () => {
    const links = chain(200, (d) => `sin(${d})`);
    for (const formula of ["d200", "d50+d100+d150+d200"]) {
      expect(() => read([formula, ...links].join(";"))).toThrow(/nested too deeply/);
    }
    expect(compile("f64", ["d80", ...chain(80, (d) => `1+y/${d}`)].join(";"), "y")(1, 1)).toBeCloseTo(5 ** -0.5, 12);
  });
});

test("erf and erfc have their tabulated values", () => {
  const erfc = [
    [0.5, 0.4795001221869535],
    [1, 0.15729920705028513],
    [2, 0.004677734981047266],
    [5, 1.5374597944280349e-12],
    [-1, 1.8427007929497148],
  ];
  for (const [x, value] of erfc) {
    expect(valueOf("erfc(x)", x) / value).toBeCloseTo(1, 14);
    expect(valueOf("erf(x)", x)).toBeCloseTo(1 - value, 14);
  }
});

test("a fitted polynomial is as long as its tolerance asks", () => {
  const coefficients = fitPolynomial(Math.exp, 1e-6);
  // The Chebyshev terms of exp are 2 I_n(1): 3.2e-6 for n = 7 and 2.0e-7 for n = 8.
  expect(coefficients).toHaveLength(8);
  for (const x of [-1, 0.3, 1]) expect(valueOf(`poly(x, ${coefficients.join()})`, x)).toBeCloseTo(Math.exp(x), 6);
});

describe.each([
  ["f32", 2 ** -23],
  ["f64", 2 ** -52],
] as const)("%s code", (type, epsilon) => {
  test.each([
    ["exp", -80, 80, "relative"],
    ["log", 1e-3, 50, "absolute"],
    ["sin", -300, 300, "absolute"],
    ["cos", -300, 300, "absolute"],
    ["tanh", -100, 100, "absolute"],
    ["erf", -7, 7, "absolute"],
    ["erfc", -2, 8, "relative"],
  ])("has %s to a few roundings", (name, low, high, kind) => {
    const run = compile(type, `${name}(x)`);
    const { expression } = read(`${name}(x)`);
    let worst = 0;
    for (let k = 0; k <= 2000; k++) {
      const x = Math.fround(low + (k * (high - low)) / 2000);
      const wanted = evaluate(expression, { x });
      // Rounding x² costs erfc that many roundings.
      const size = kind === "relative" ? wanted * (name === "erfc" ? 4 + x * x : 1) : Math.max(1, Math.abs(wanted));
      worst = Math.max(worst, Math.abs(run(x) - wanted) / size);
    }
    expect(worst).toBeLessThan(8 * epsilon);
    expect(run(NaN)).toBeNaN();
  });

  test("has acos, atan2 and their slopes to a few roundings, near the ends too", () => {
    const [acos, acosSlope] = [compile(type, "acos(x)"), compile(type, "acos(x)", "x")];
    const [atan2, byX, byY] = [undefined, "x", "y"].map((name) => compile(type, "atan2(y, x)", name));
    const round = type === "f32" ? Math.fround : Number;
    const near = (found: number, wanted: number) =>
      expect(Math.abs(found - wanted)).toBeLessThanOrEqual(4 * epsilon * Math.abs(wanted));
    const signed = (size: fc.Arbitrary<number>) =>
      fc.tuple(size, fc.constantFrom(-1, 1)).map(([value, sign]) => round(sign * value));
    const cosines = signed(
      fc.oneof(
        between(0, 0.999),
        between(1, -Math.log2(epsilon)).map((k) => 1 - 2 ** -k),
      ),
    );
    const sizes = signed(between(-12, 12).map(Math.exp));
    const agrees = (c: number, x: number, y: number) => {
      near(acos(c), Math.acos(c));
      near(acosSlope(c), -1 / Math.sqrt((1 - c) * (1 + c)));
      near(atan2(x, y), Math.atan2(y, x));
      near(byX(x, y), -y / (x * x + y * y));
      near(byY(x, y), x / (x * x + y * y));
    };
    fc.assert(fc.property(cosines, sizes, sizes, agrees), { numRuns: 1000, seed: 20 });
    expect([1, -1, 1.001, -1.001, NaN].map((x) => acos(x))).toEqual([0, round(Math.PI), NaN, NaN, NaN]);
    expect([atan2(-1, -0), valueOf("atan2(y, x)", -1, -0)]).toEqual([round(Math.PI), Math.PI]);
  });

  test("keeps the limits of exp and log", () => {
    const [exp, log] = [compile(type, "exp(x)"), compile(type, "log(x)")];
    expect([exp(-1e4), exp(1e4), log(0), log(-1), log(Infinity)]).toEqual([0, Infinity, -Infinity, NaN, Infinity]);
  });

  test("takes the branches that plain evaluation takes", () => {
    const text = "abs(x) + 2 * min(x, y) + 4 * max(x, y) + 8 * step(x) + select(y, sqrt(y), 16)";
    const run = compile(type, text);
    for (const x of [-1, 0, 2]) for (const y of [-4, 0, 4]) expect(run(x, y)).toBe(valueOf(text, x, y));
  });

  test("agrees with random formulas", () => {
    const agrees = ({ text, at }: Formula, x: number, y: number) =>
      errorOf(compile(type, text)(x, y), at(x, y)) < 200 * epsilon;
    fc.assert(fc.property(...samples, agrees), { numRuns: 60 });
  });
});
