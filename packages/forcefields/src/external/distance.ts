import { defineMethod, InputError, minimumImage, type SiteConfiguration, type SiteForces, type System } from "@rb/core";
import type { Vec3 } from "@rb/math";
import { areWholeMolecules, hold, selected, SELECTION, siteDefinitions, startOf, type Held } from "./held.js";
import { springPeriod } from "./periods.js";
import { FIELD_OR_RESTRAINT } from "./term.js";

/** U = ½ k (|r − length| − slack)² beyond the slack, where r joins the centres of mass of two selections. */
export const distance = defineMethod({
  ...FIELD_OR_RESTRAINT,
  name: "distance",
  source: "Hooke 1678",
  summary: "A harmonic spring between the centres of mass of two selections.",
  options: {
    between: {
      type: "list",
      length: 2,
      of: SELECTION,
      summary: "Two selections, such as [guest, host.N] or [0, 1-4].",
    },
    stiffness: { type: "number", dimension: "stiffness", min: 0, summary: "k of ½ k (r − length)²." },
    length: {
      type: "number",
      dimension: "length",
      min: 0,
      optional: true,
      summary: "Left out, the distance at the start.",
    },
    slack: {
      type: "number",
      dimension: "length",
      min: 0,
      default: 0,
      summary: "No force acts within this of `length`.",
    },
  },
  vibrations: ({ between, stiffness }, system) => [{ period: springPeriod(system, between, stiffness) }],
  create({ between, stiffness, length: given, slack }, plan) {
    const [these, those] = between.map((selection, k) => selected(plan.system, selection, ["between", k]));
    if (these.length === those.length && these.every((s, n) => s === those[n])) {
      throw new InputError({ reason: "The two selections are the same.", cure: "Change one.", path: ["between"] });
    }
    const [first, second] = [new Group(plan.system, these), new Group(plan.system, those)];
    const separation: Vec3 = [0, 0, 0];
    const measure = (at: SiteConfiguration): number => {
      first.locate(at);
      second.locate(at);
      for (let a = 0; a < 3; a++) separation[a] = first.centre[a] - second.centre[a];
      minimumImage(at.box, separation, separation);
      return Math.sqrt(separation[0] ** 2 + separation[1] ** 2 + separation[2] ** 2);
    };
    const length = given ?? measure(startOf(plan));
    const limit = plan.start.box ? Math.min(...plan.start.box.widths) / 2 : Infinity;
    if (length >= limit) {
      throw new InputError({
        reason: `The spring's length of ${length} is not below half the smallest width of the box, ${limit}.`,
        cure: "It acts on the nearest image, so give a shorter length or a larger box.",
        path: ["length"],
      });
    }
    const add = (at: SiteConfiguration, out: SiteForces): number => {
      const r = measure(at);
      const stretch = Math.sign(r - length) * Math.max(0, Math.abs(r - length) - slack);
      const pull = r > 0 ? (-stiffness * stretch) / r : 0;
      first.addForces(out, separation, pull);
      second.addForces(out, separation, -pull);
      for (let k = 0; k < 9; k++) out.virial[k] += pull * separation[Math.floor(k / 3)] * separation[k % 3];
      return (stiffness * stretch ** 2) / 2;
    };
    return { parts: [{ kind: "direct", name: "spring", add }], chosen: { length } };
  },
});

/** The centre of mass of a selection, with each molecule at its image nearest to the first. */
class Group {
  readonly centre = new Float64Array(3);
  private readonly held: Held;
  private readonly weight: Float64Array;
  private readonly points: Float64Array;
  private readonly shift: Vec3 = [0, 0, 0];

  constructor(system: System, sites: Int32Array) {
    const { molecule, body } = system.sites;
    const isWhole = areWholeMolecules(system, sites) && sites.every((s) => system.bodies.inverseMass[body[s]] > 0);
    this.held = hold(system, sites, isWhole ? "centres" : "sites");
    const definitions = siteDefinitions(system);
    const masses = isWhole
      ? Float64Array.from(
          new Set(sites.map((s) => molecule[s])),
          (m) => system.moleculeTypes[system.molecules.type[m]].mass,
        )
      : Float64Array.from(sites, (s) => definitions[s].mass);
    const total = masses.reduce((sum, mass) => sum + mass);
    this.weight = masses.map((mass) => (total > 0 ? mass / total : 1 / masses.length));
    this.points = new Float64Array(3 * masses.length);
  }

  locate(at: SiteConfiguration): void {
    const { centre, held, weight, points, shift } = this;
    held.locate(points, at);
    centre.fill(0);
    for (let n = 0; n < held.count; n++) {
      if (n === 0 || held.molecule[n] !== held.molecule[n - 1]) {
        for (let a = 0; a < 3; a++) shift[a] = points[3 * n + a] - points[a];
        minimumImage(at.box, shift, shift);
        for (let a = 0; a < 3; a++) shift[a] -= points[3 * n + a] - points[a];
      }
      for (let a = 0; a < 3; a++) centre[a] += weight[n] * (points[3 * n + a] + shift[a]);
    }
  }

  /** Shares out the force `factor` × `direction`. */
  addForces(out: SiteForces, direction: Vec3, factor: number): void {
    const { held, weight, points: force } = this;
    for (let n = 0; n < held.count; n++)
      for (let a = 0; a < 3; a++) force[3 * n + a] = weight[n] * factor * direction[a];
    held.addForces(out, force);
  }
}
