import { defineMethod, findMethod, InputError, mdUnits, methodFault, OptionChecker, reducedUnits } from "@rb/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const checker = new OptionChecker({ units: mdUnits });
const keys = fc.constantFrom("a", "b", "constructor", "toString");

/** Any description of an option, with a value that it accepts as it stands. */
const { described } = fc.letrec((tie) => ({
  described: fc.oneof(
    { maxDepth: 3 },
    fc.double({ min: -9, max: 9, noNaN: true }).map((value) => [{ type: "number", min: -9, max: 9 }, value]),
    fc.boolean().map((value) => [{ type: "boolean" }, value]),
    fc.string().map((value) => [{ type: "text" }, value]),
    fc.constantFrom("up", "down").map((value) => [{ type: "choice", choices: ["up", "down"] }, value]),
    tie("described").map(([of, item]) => [{ type: "list", of, length: 2 }, [item, item]]),
    fc.tuple(keys, tie("described")).map(([key, [of, item]]) => [{ type: "map", of }, { [key]: item }]),
    fc
      .tuple(keys, tie("described"))
      .map(([key, [of, item]]) => [{ type: "fields", fields: { [key]: of } }, { [key]: item }]),
    tie("described").map(([of, item]) => [
      { type: "either", forms: [{ type: "boolean" }, { type: "list", of }] },
      [item],
    ]),
  ),
}));

function problemOf(action) {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.problem;
  }
}

describe("the checker", () => {
  test("gives back a valid value unchanged, and fills it in as a default", () => {
    fc.assert(
      fc.property(described, ([option, value]) => {
        expect(checker.value(value, option)).toEqual(value);
        expect(checker.fields({}, { x: { ...option, default: value } })).toEqual({ x: value });
      }),
    );
  });

  test("refuses anything else with an InputError, or makes of it what it then leaves alone", () => {
    const anything = fc.anything({ withDate: true, withMap: true, withTypedArray: true, withBigInt: true, key: keys });
    fc.assert(
      fc.property(described, anything, ([option], value) => {
        if (problemOf(() => checker.value(value, option))) return;
        const checked = checker.value(value, option);
        expect(checker.value(checked, option)).toEqual(checked);
      }),
      { numRuns: 1000 },
    );
  });

  test("gives the path of a fault at any depth", () => {
    const spoil = (value, path) => {
      if (typeof value !== "object") return [new Date(0), path];
      const key = Array.isArray(value) ? value.length - 1 : Object.keys(value)[0];
      const [item, at] = spoil(value[key], [...path, key]);
      return [Array.isArray(value) ? value.with(key, item) : { [key]: item }, at];
    };
    fc.assert(
      fc.property(described, ([option, value]) => {
        const [spoilt, path] = spoil(value, ["x"]);
        expect(problemOf(() => checker.value(spoilt, option, ["x"])).path).toEqual(path);
      }),
    );
  });

  test("names every form of an option when a word is none of them", () => {
    const forms = [{ type: "choice", choices: ["none"] }, { type: "number" }];
    expect(() => checker.value("n/a", { type: "either", forms }, ["box"])).toThrow(
      "box is n/a. It must be none, or a number.",
    );
  });

  test("keeps a number within its bounds, after converting it", () => {
    const option = { type: "number", dimension: "length", above: 0, max: 1 };
    fc.assert(
      fc.property(fc.integer({ min: -3, max: 13 }), (angstroms) => {
        if (angstroms > 0 && angstroms <= 10) expect(checker.value(`${angstroms} Å`, option)).toBe(angstroms / 10);
        else expect(() => checker.value(`${angstroms} Å`, option)).toThrow("a number above 0 up to 1");
      }),
    );
  });
});

describe("a factory", () => {
  const about = { source: "Me 2026", citations: [], summary: "Mine.", create: () => ({}) };
  const spin = { ...about, kind: "rotor", name: "spin", options: { turns: { type: "number", default: 2 } } };
  const rotor = defineMethod(spin);
  const options = { rotor: { type: "method", kind: "rotor", default: "spin" } };
  const step = defineMethod({ ...about, kind: "integrator", name: "step", options, uses: [rotor] });

  test("converts units, fills in defaults, and gives a choice that knows its method", () => {
    const choice = step({ timestep: "2 fs" });
    expect(choice).toEqual({ method: "step", timestep: 0.002, rotor: { method: "spin", turns: 2 } });
    expect([findMethod("integrator", choice), findMethod("rotor", choice.rotor)]).toEqual([step, rotor]);
    expect(Object.isFrozen(choice)).toBe(true);
  });

  test("has its result checked again in the units of the system", () => {
    const reduced = new OptionChecker({ units: reducedUnits });
    expect(reduced.choice(step({ timestep: 2 }), "integrator").timestep).toBe(2);
    expect(() => reduced.choice(step({ timestep: "2 fs" }), "integrator", ["mine"])).toThrow(
      /^mine.timestep: .*reduced/,
    );
    const warnings = [];
    new OptionChecker({ units: mdUnits, warn: (problem) => warnings.push(problem) }).choice(
      step({ timestep: 2 }),
      "integrator",
    );
    expect(warnings.map(({ cure }) => cure).join()).toMatch(/Did you mean "2 fs".*build the system in those/);
  });

  test.each([
    [{ timstep: 1 }, /^step has no key "timstep". Did you mean "timestep"/],
    [{ timestep: "2 nm" }, /^step.timestep: "nm" is not a unit of time/],
    [{ rotor: "spin" }, /^step.rotor is spin. Import the rotor's factory and call it/],
    [{ rotor: { ...rotor() } }, /uncopied/],
    [{ rotor }, /^step.rotor is a function. Call it/],
    [{ rotor: 3 }, /what the factory of any rotor returns/],
    [{ rotor: step() }, /of the kind integrator/],
    [0.002, /^step is 0.002. It must be a mapping/],
  ])("refuses %j in a program's own terms", (given, message) => expect(() => step(given)).toThrow(message));

  test("is not defined with an unknown key, and makes no unknown claim", () => {
    expect(() => defineMethod({ ...spin, refuses: () => undefined })).toThrow(/"refuses". Did you mean "refuse"/);
    const bounded = { x: { type: "list", of: { type: "number", mni: 0 } } };
    expect(() => defineMethod({ ...spin, options: bounded })).toThrow(/options.x.of cannot have the key "mni"/);
    const claiming = defineMethod({ ...spin, claims: ({ turns }) => ({ order: turns, sympletic: true }) });
    expect(() => claiming.claims({ turns: 2 })).toThrow(/"sympletic". Did you mean "symplectic"/);
  });

  test("is a valid method, as is a plain object whose values need no converting", () => {
    const withBound = (min) => methodFault({ ...spin, own: 1, options: { x: { type: "number", min } } });
    expect([methodFault(step), withBound(-Infinity)]).toEqual([undefined, undefined]);
    for (const min of ["1", NaN]) expect(withBound(min)).toBe("options.x.min must be a number");
    expect(methodFault({ ...spin, kind: "Rotor" })).toMatch("kind must be one of");
  });
});
