import { createBox, createMoleculeType, createState, createSystem, mdUnits, reducedUnits } from "@rb/core";
import { reference, relativeRms } from "#testing";
import { describe, expect, test } from "vitest";
import { bonded } from "../src/index.js";
import { planOf, setUp } from "./setups.js";

const EV = 96.48533212331002;

function planFor(types, units, edge, positions, precision?) {
  const system = createSystem(types, units);
  const state = createState(system, edge && createBox(edge));
  state.position.set(positions.flat());
  return planOf(system, state, precision);
}

describe("FENE bonds", () => {
  const file = reference("peers/12-fene-chains");
  const chain = (beads, bond = file.bond, changes = {}) =>
    createMoleculeType({
      name: "chain",
      treatment: "flexible",
      excludeWithin: 1,
      sites: Array.from({ length: beads }, (_, s) => ({
        name: "B",
        position: [s, 0, 0],
        mass: 1,
        sigma: 1,
        epsilon: 1,
      })),
      bonds: Array.from({ length: beads - 1 }, (_, s) => ({ sites: [s, s + 1], ...bond })),
      ...changes,
    });

  test("have LAMMPS's energy, forces and virial", async () => {
    const plan = planFor(Array(6).fill(chain(file.beads)), reducedUnits, file.box, file.positions);
    const out = (await setUp({ bonded: { method: "bonded" }, wca: { method: "wca" } }, plan)).at();
    const { energy, forces, virial } = file.expected;
    const total = out.energy.reduce((a, b) => a + b);
    expect(relativeRms([out.energy[0], total], [energy.bonds, energy.bonds + energy.wca])).toBeLessThan(file.tolerance);
    expect(relativeRms(out.force, forces)).toBeLessThan(file.tolerance);
    // LAMMPS's virial is that of the beads, and ours that of the chains' centres.
    const ofBeads = out.virial.slice();
    file.positions.forEach((position, s) => {
      const own = file.positions.slice(s - (s % file.beads)).slice(0, file.beads);
      const arm = position.map((x, a) => x - own.reduce((sum, bead) => sum + bead[a], 0) / file.beads);
      for (let k = 0; k < 9; k++) ofBeads[k] += arm[Math.floor(k / 3)] * forces[s][k % 3];
    });
    expect(relativeRms(ofBeads, virial)).toBeLessThan(file.tolerance);
  });

  test("are exact up to their limit, and named from there on", async () => {
    const at = (r) => [0, 1, 2, 5, 6, 6 + r].map((x) => [x, 0, 0]);
    const plan = planFor(Array(2).fill(chain(3)), reducedUnits, null, at(1.4999));
    const term = await setUp({ bonded: { method: "bonded" } }, plan);
    expect(term.at().force[15] * (1 - (1.4999 / 1.5) ** 2)).toBeCloseTo(-30 * 1.4999, 8);
    for (const r of [1.5, 4]) {
      plan.start.position.set(at(r).flat());
      expect(() => term.at(plan.start, "forces")).toThrow(
        `FENE bond 1 of molecule 1 ("chain"), between its sites 1 and 2, is overstretched: its length is ${r}`,
      );
    }
  });

  test("vibrate about their minimum, wherever the model has its beads", () => {
    // Kremer and Grest's bond is 0.9609 long at rest, with a curvature of 981.3.
    const system = createSystem([chain(2, { k: 30, maxLength: 1.5, sigma: 1, epsilon: 1 })], reducedUnits);
    expect(bonded.vibrations(bonded(), system)[0].period).toBeCloseTo(2 * Math.PI * Math.sqrt(0.5 / 981.3), 4);
  });

  test("refuse exclusions that are unsaid, or that count the core twice", () => {
    expect(() => chain(3, file.bond, { excludeWithin: undefined })).toThrow("Add excludeWithin: 1");
    expect(() => chain(3, file.bond, { excludeWithin: 0 })).toThrow("repel twice");
    expect(() => chain(3, { k: 30, maxLength: 1.5 })).toThrow("k, maxLength, sigma, epsilon");
  });
});

describe("buckingham", () => {
  const file = reference("peers/11-buckingham-silica");
  const [si, o] = ["si", "o"].map((name) => createMoleculeType({ name, sites: [{ name, mass: 1 }] }));
  const term = { method: "buckingham", pairs: file.pairs, cutoff: file.cutoff / 10, modifier: "none", tail: true };
  const silica = (precision?) => {
    const types = file.positions.map((_, k) => (k < 20 ? si : o));
    return planFor(
      types,
      mdUnits,
      file.box / 10,
      file.positions.flat().map((x) => x / 10),
      precision,
    );
  };

  test.each([
    ["double", file.tolerance],
    ["mixed", 1e-5],
  ])("has LAMMPS's energy, tail, forces and virial in %s precision", async (precision, tolerance) => {
    const out = (await setUp({ term }, silica(precision))).at();
    const { energy, forces, virial } = file.expected;
    const inEv = (values, length = 1) => values.map((value) => value / EV / length);
    expect(relativeRms(inEv(out.energy), [energy.pairs, energy.tail])).toBeLessThan(tolerance);
    expect(relativeRms(inEv(out.force, 10), forces)).toBeLessThan(tolerance);
    expect(relativeRms(inEv(out.virial), virial)).toBeLessThan(tolerance);
  });

  test.each(["shift", "force-shift", "switch"])("has the tail that %s removes", async (modifier) => {
    const pairs = [{ between: ["o", "o"], A: 1e4, rho: 0.08, C: 1e-4 }];
    const rc = term.cutoff;
    const u = (r) => 1e4 * Math.exp(-r / 0.08) - 1e-4 / r ** 6;
    const slope = (u(rc + 1e-6) - u(rc - 1e-6)) / 2e-6;
    const lost = (r, t = Math.max(0, (r / rc - 0.8) / 0.2)) =>
      ({ shift: u(rc), "force-shift": u(rc) + slope * (r - rc), switch: u(r) * t ** 3 * (10 - 15 * t + 6 * t * t) })[
        modifier
      ];
    let integral = -1e-4 / (3 * 4.5 ** 3);
    for (let r = 5e-5; r < 4.5; r += 1e-4) integral += 1e-4 * r * r * (r < rc ? lost(r) : u(r));
    const out = (await setUp({ term: { ...term, pairs, modifier } }, silica())).at();
    expect(out.energy[1] / (2 * Math.PI * 40 ** 2 * integral)).toBeCloseTo(1, 6);
  });

  test.each([
    [file.pairs[0], 0.1231],
    [{ between: ["si", "o"], A: "1428.5 eV", rho: "0.2945 Å" }, 0.0589],
  ])("repels ever harder within its core, with no jump", async (pair, core) => {
    const plan = planFor([si, o], mdUnits, null, [0, 0, 0, 1, 0, 0]);
    const { at } = await setUp({ term: { method: "buckingham", pairs: [pair], cutoff: 1 } }, plan);
    const h = 1e-4;
    const curve = Array.from({ length: 1500 }, (_, k) => {
      plan.start.position[3] = 0.01 + k * h;
      const { energy, force } = at();
      return { r: plan.start.position[3], energy: energy[0], force: force[3] };
    });
    curve.slice(1).forEach(({ energy, force }, k) => {
      expect(force).toBeLessThan(curve[k].force);
      expect((curve[k].energy - energy) / h / ((force + curve[k].force) / 2)).toBeCloseTo(1, 2);
    });
    const wall = ({ r, force }) => force * r ** 7;
    expect(curve.findLast((point) => wall(point) < wall(curve[0]) * (1 + 1e-9)).r).toBeCloseTo(core, 3);
  });

  test.each([
    [{ A: 1388.773, rho: 0.036, C: 175 }, "attracts at every distance"],
    [{ A: 1388.773, rho: 0.36 }, "Check the unit of rho"],
    [{ A: 1, rho: 0.03, C: "175 eV" }, "not a unit of dispersion"],
  ])("refuses %o", async (pair, message) => {
    await expect(setUp({ term: { ...term, pairs: [{ between: ["o", "o"], ...pair }] } }, silica())).rejects.toThrow(
      message,
    );
  });
});
