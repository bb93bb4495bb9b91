import {
  createBox,
  createMoleculeType,
  createState,
  createSystem,
  InputError,
  reducedUnits,
  RunError,
  type DirectPart,
} from "@rb/core";
import { maxDifference } from "#testing";
import { describe, expect, test } from "vitest";
import { imageSum } from "./image-sum.js";
import { planOf, randomSystem, setUp, strained } from "./setups.js";

const TERMS = { lj: { method: "lj", cutoff: 0.4 }, coulomb: { method: "reaction-field", cutoff: 0.4 } };
const liquid = () =>
  randomSystem(
    "liquid",
    [
      [3, 40],
      [1, 20],
    ],
    createBox(1.4),
  );
const uniform = (by: number) => [
  [by, 0, 0],
  [0, by, 0],
  [0, 0, by],
];
const net = (force: Float64Array) =>
  [0, 1, 2].map((axis) => force.reduce((sum, f, k) => sum + (k % 3 === axis ? f : 0), 0));
const bodiesWithout = (force: Float64Array) => [
  ...new Set([...force.keys()].filter((k) => !Number.isFinite(force[k])).map((k) => Math.floor(k / 3))),
];

function pusher(external: boolean): { parts: DirectPart[] } {
  const add: DirectPart["add"] = (at, out) => {
    out.siteForce[0] += 5;
    return -5 * at.sitePosition[0];
  };
  return { parts: [{ kind: "direct", name: "push", external, add }] };
}

test("a part that acts within bodies gives its energy when asked, and never moves a body", async () => {
  const { system, state } = liquid();
  const plan = planOf(system, state, "double");
  let calls = 0;
  const add: DirectPart["add"] = (_, out) => {
    calls++;
    out.siteForce[0] += 5;
    return 7;
  };
  const strain = { parts: [{ kind: "direct", name: "strain", withinBodies: true, add }] };
  const [plain, strainedWithin] = [await setUp(TERMS, plan), await setUp({ ...TERMS, strain }, plan)];
  strainedWithin.at(state, "forces");
  expect(calls).toBe(0);
  const [expected, found] = [plain.at(), strainedWithin.at()];
  expect([found.force, found.torque, found.virial]).toEqual([expected.force, expected.torque, expected.virial]);
  expect([...found.energy]).toEqual([...expected.energy, 7]);
  expect(strainedWithin.forces.siteForce[0]).toBe(plain.forces.siteForce[0] + 5);
});

describe("bit for bit", () => {
  const { system, state, random } = liquid();
  const plan = planOf(system, state, "mixed");
  const velocity = state.position.map(() => 0.002 * random.normal());
  const path = Array.from({ length: 24 }, (_, step) => {
    const at = strained(state, uniform(-0.0005 * step));
    at.position.forEach((x, k) => (at.position[k] = x + step * velocity[k]));
    return at;
  });

  test("a restored copy continues as the original does", async () => {
    const [original, copy] = [await setUp(TERMS, plan), await setUp(TERMS, plan)];
    const saves = [structuredClone(original.forces.save())];
    const results = path.map((at) => {
      const out = original.at(at);
      const saved = original.forces.save() as Record<string, Float64Array>;
      saves.push({ ...saved, centres: saved.centres.slice(), radii: saved.radii.slice() });
      return out;
    });
    const lists = new Set(saves.map((saved) => JSON.stringify(saved))).size - 1;
    expect(lists, "the path rebuilds, though not at each change of the box").toBeOneOf([3, 4, 5, 6, 7, 8]);
    for (const from of [13, 0, 2, 7]) {
      copy.forces.restore(saves[from]);
      expect(path.slice(from).map((at) => copy.at(at))).toEqual(results.slice(from));
    }
  });

  test("probes, near or far, change no later result", async () => {
    const [plain, watched] = [await setUp(TERMS, plan), await setUp(TERMS, plan)];
    path.forEach((at, step) => {
      watched.at(path[(7 * step + 5) % path.length], "all", "probe");
      const probed = watched.at(at, "all", "probe");
      expect(watched.at(at)).toEqual(plain.at(at));
      expect(probed).toEqual(plain.at(at));
    });
  });
});

describe("momentum", () => {
  const { system, state } = liquid();

  test("the net force is removed to round-off, whatever makes it", async () => {
    const { forces, at } = await setUp({ ...TERMS, mesh: pusher(false) }, planOf(system, state, "mixed"));
    const { force } = at();
    expect(forces.conservesMomentum).toBe(true);
    expect(maxDifference(net(force), [0, 0, 0])).toBeLessThan(1e-14 * Math.max(...force.map(Math.abs)));
  });

  test("an external force stays, and has no share in the virial", async () => {
    const pushed = await setUp({ field: pusher(true), ...TERMS }, planOf(system, state));
    const free = await setUp(TERMS, planOf(system, state));
    expect(pushed.forces.conservesMomentum).toBe(false);
    expect(pushed.forces.parts.map(({ term, name }) => `${term}.${name}`)).toEqual([
      "field.push",
      "lj.pairs",
      "lj.tail",
      "coulomb.pairs",
    ]);
    expect(maxDifference(net(pushed.at().force), [5, 0, 0])).toBeLessThan(1e-10);
    expect(pushed.at().virial).toEqual(free.at().virial);
    expect(pushed.at().energy.slice(1)).toEqual(free.at().energy);
  });

  test("a body that cannot move takes up momentum", async () => {
    const bodies = { ...system.bodies, inverseMass: system.bodies.inverseMass.with(0, 0) };
    expect((await setUp({}, planOf({ ...system, bodies }, state))).forces.conservesMomentum).toBe(false);
  });

  test("no terms give no force", async () => {
    const { force, virial, energy } = (await setUp({}, planOf(system, state))).at();
    expect([...force, ...virial].every((value) => value === 0)).toBe(true);
    expect(energy).toHaveLength(0);
  });
});

describe("a blow-up", () => {
  test.each(["mixed", "double"] as const)(
    "marks the bodies at fault in %s precision, and no others",
    async (precision) => {
      const { system, state } = liquid();
      const { at } = await setUp(TERMS, planOf(system, state, precision));
      const before = at();
      for (const value of [NaN, Infinity, -1e300, 1e13]) {
        expect(bodiesWithout(at({ ...state, position: state.position.with(3 * 7 + 1, value) }).force)).toEqual([7]);
      }
      expect(bodiesWithout(at({ ...state, orientation: state.orientation.with(4 * 9, NaN) }).force)).toEqual([9]);
      expect(at()).toEqual(before);

      const twin = system.molecules.type.lastIndexOf(system.molecules.type[0]);
      state.position.copyWithin(3 * twin, 0, 3);
      state.orientation.copyWithin(4 * twin, 0, 4);
      expect(bodiesWithout(at().force)).toEqual([0, twin]);
    },
  );

  test("a molecule stretched over many boxes, or a box under two cut-offs, stops the run", async () => {
    const { system, state } = liquid();
    const { at } = await setUp(TERMS, planOf(system, state));
    const before = at();
    expect(() => at({ ...state, orientation: state.orientation.map((q) => 100 * q) })).toThrow(RunError);
    expect(() => at(strained(state, uniform(-0.5)))).toThrow(/box has shrunk.*"lj" is 0.4/);
    expect(at()).toEqual(before);
  });
});

describe("a user's pair part", () => {
  const part = (energy: string, parameters: object, cutoff = 0.5) => ({
    parts: [{ kind: "pair", name: "pairs", energy, cutoff, parameters }],
  });

  test("runs through the same kernels, with parameters by site", async () => {
    const { system, state } = randomSystem(
      "morse",
      [
        [3, 12],
        [4, 5],
        [2, 4],
        [1, 3],
        [2, 2],
        [1, 1],
      ],
      createBox(1.1),
    );
    const morse = part("D * (1 - exp(-a * (r - 0.2)))^2", (a: { mass: number }, b: { mass: number }) => ({
      D: a.mass + b.mass,
      a: 3,
    }));
    const out = (await setUp({ morse }, planOf(system, state))).at();
    const expected = imageSum(system, state, [
      (a, b, r) => {
        const [depth, decay] = [r < 0.5 ? a.mass + b.mass : 0, Math.exp(-3 * (r - 0.2))];
        return [depth * (1 - decay) ** 2, 6 * depth * (1 - decay) * decay];
      },
    ]);
    // Sums of a thousand terms of size 10.
    expect(maxDifference([out.energy, out.force], [expected.energy, expected.force])).toBeLessThan(1e-10);
  });

  test("is refused by name if its text, a parameter or its cut-off is bad", async () => {
    const atom = createMoleculeType({ name: "a", sites: [{ name: "A", position: [0, 0, 0], mass: 1 }] });
    const system = createSystem([atom, atom], reducedUnits);
    const refusal = (mine: Record<string, unknown>) =>
      setUp({ mine }, planOf(system, createState(system, createBox(2))));
    await expect(refusal(part("k / x", () => ({ k: 1 })))).rejects.toThrow(/"mine".*"x" is unknown.*\nk \/ x\n {4}\^$/);
    await expect(refusal(part("k / r", () => ({ k: NaN })))).rejects.toThrow(
      /"mine" has k = NaN for the sites a.A and a.A/,
    );
    await expect(refusal(part("1 / r", () => ({}), 1.01))).rejects.toThrow(InputError);
  });
});
