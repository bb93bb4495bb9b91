import { createBox, holdsAll, refusal } from "@rb/core";
import type { Box, DirectPart, Plan, SiteConfiguration, Wall } from "@rb/core";
import { dot, norm, scale, vectorAt, type Vec3 } from "@rb/math";
import { Arena } from "@rb/simd";
import { startOf } from "../external/held.js";
import { SiteAxes } from "../pairs/axes.js";
import { netCharge } from "./corrections.js";
import { lessFixedAlone } from "./fixed.js";
import { dipoleSources, turnDipoles } from "./sources.js";
import { periodicBox } from "./waves.js";

const AXES = ["x", "y", "z"] as const;
/** A normal that is typed with three digits is still parallel to a face. */
const PARALLEL = 1 - 1e-6;
/** Above a single wall, a system is a film if it leaves this share of the box empty, and else a bulk fluid. */
const FILM_GAP = 0.25;
/** In longest edges of the slab. No cut-off is longer than half of one, and soft walls give a little. */
const LEAST_GAP = 0.75;

export const slabOptions = {
  slab: {
    type: "choice",
    choices: [...AXES, "none"],
    optional: true,
    summary: "The cell vector along which the system does not repeat. Left out, it is the one across any walls.",
  },
  slabFactor: {
    type: "number",
    min: 1,
    max: 1000,
    optional: true,
    summary: "A slab is summed in a cell so many times as long as the box. Left out, it meets the tolerance.",
  },
} as const;

export interface SlabOptions {
  readonly slab?: (typeof AXES)[number] | "none";
  readonly slabFactor?: number;
}

export interface Slab {
  readonly axis: number;
  readonly chosen: Required<SlabOptions>;
  readonly cell: (box: Box) => Box;
}

/** The slab that the options ask for, or else that the walls make. */
export function slabOf(options: SlabOptions & { readonly tolerance: number }, plan: Plan): Slab | undefined {
  const box = periodicBox(plan.start);
  const walled = options.slab === undefined ? walledAxes(plan) : [];
  const slab = options.slab ?? (walled.length === 1 ? AXES[walled[0]] : "none");
  if (slab === "none") {
    if (options.slabFactor === undefined) return undefined;
    throw refusal("slabFactor has no effect without a slab.", "Give slab: x, y or z, or leave it out.", "slabFactor");
  }
  const axis = AXES.indexOf(slab);
  const { slabFactor = factorFor(options.tolerance, axis, plan, box) } = options;
  let last: { box: Box; cell: Box } | undefined;
  const cell = (present: Box): Box => {
    if (last?.box !== present) {
      const vectors = present.vectors.map((vector, k) => scale(vector, k === axis ? slabFactor : 1));
      last = { box: present, cell: createBox(vectors) };
    }
    return last.cell;
  };
  return { axis, chosen: { slab, slabFactor }, cell };
}

/** Walls that make no slab, but a channel or a closed room, leave the sum periodic. */
export function warnOfOtherWalls({ slab }: SlabOptions, plan: Plan): void {
  if (slab !== undefined || !holdsAll(plan.surroundings?.walls ?? [], plan.system)) return;
  plan.warn({
    reason:
      "The walls make no slab parallel to a face of the box, so the charges feel their periodic images beyond them.",
    cure: 'Give a droplet or a closed room "box: none". To keep the images, set slab to none.',
  });
}

function walledAxes(plan: Plan): number[] {
  return [0, 1, 2].filter((axis) => {
    const sides = sidesOf(axis, plan).length;
    return (
      sides === 2 || (sides === 1 && thicknessOf(axis, plan) < (1 - FILM_GAP) * periodicBox(plan.start).widths[axis])
    );
  });
}

/** The walls below and those above, where they hold all molecules. */
function sidesOf(axis: number, { system, start, surroundings }: Plan): Wall[][] {
  const up = normalOf(periodicBox(start), axis);
  return [1, -1]
    .map((side) => (surroundings?.walls ?? []).filter(({ normal }) => normal && side * dot(normal, up) > PARALLEL))
    .filter((walls) => holdsAll(walls, system));
}

/** Of walls and sites together. */
function thicknessOf(axis: number, plan: Plan): number {
  const up = normalOf(periodicBox(plan.start), axis);
  const { sitePosition } = startOf(plan);
  const sites = Array.from({ length: plan.system.sites.count }, (_, s) => vectorAt(sitePosition, s));
  const points = [...sites, ...sidesOf(axis, plan).flatMap((walls) => walls.map(({ point }) => point))];
  const heights = Float64Array.from(points, (point) => dot(point, up)).sort();
  return heights[heights.length - 1] - heights[0];
}

/** What the correction leaves of the images' force falls as exp(−2π gap / edge): Arnold et al., J. Chem. Phys. 117, 2496 (2002). */
function factorFor(tolerance: number, axis: number, plan: Plan, box: Box): number {
  const edge = Math.max(...box.vectors.filter((_, k) => k !== axis).map(norm));
  const gap = edge * Math.max(LEAST_GAP, Math.log(4 / tolerance) / (2 * Math.PI));
  const thickness = Math.max(thicknessOf(axis, plan), sidesOf(axis, plan).length === 2 ? 0 : box.widths[axis]);
  return Math.max(1, Math.ceil((100 * (thickness + gap)) / box.widths[axis]) / 100);
}

function normalOf({ reciprocal, widths }: Box, axis: number): Vec3 {
  return scale(reciprocal[axis], widths[axis]);
}

/** The same part, but in the slab's cell. */
export function inCell(part: DirectPart, slab: Slab | undefined, plan: Plan): DirectPart {
  if (!slab) return part;
  const moved = { ...startOf(plan) };
  const add: DirectPart["add"] = (at, out, want) => {
    Object.assign(moved, at).box = slab.cell(periodicBox(at));
    return part.add(moved, out, want);
  };
  return { ...part, add };
}

/** The part `slab`, if there is a slab. */
export function slabParts(slab: Slab | undefined, plan: Plan, sumOf: typeof chargeSlabSum): DirectPart[] {
  if (!slab) return [];
  const add = lessFixedAlone(plan, (some) => sumOf(slab.axis, some));
  return [inCell({ kind: "direct", name: "slab", add }, slab, plan)];
}

/**
 * Turns the sum over a stack of slabs into that of one: U = (2πC/V) (M² − Q Σ q z² − Q² L²/12), with M = Σ q z.
 * Yeh & Berkowitz, J. Chem. Phys. 111, 3155 (1999), and for a net charge Ballenegger et al., J. Chem. Phys. 131, 094107 (2009).
 */
export function chargeSlabSum(axis: number, { system }: Plan): DirectPart["add"] {
  const { charge, count } = system.sites;
  const net = netCharge(system);
  const heights = new Heights(axis, count);
  return (at, out) => {
    const { z, up, strength, width } = heights.measure(at, system.units.coulomb);
    let moment = 0;
    let spread = 0;
    for (let s = 0; s < count; s++) {
      moment += charge[s] * z[s];
      spread += charge[s] * z[s] * z[s];
    }
    for (let s = 0; s < count; s++) {
      const force = -2 * strength * charge[s] * (moment - net * z[s]);
      for (let a = 0; a < 3; a++) out.siteForce[3 * s + a] += force * up[a];
    }
    return heights.count(strength * (moment * moment - net * spread - (net * width) ** 2 / 12), out.virial);
  };
}

/** What dipoles add to that, with D = Σ μ·n: U = (2πC/V) (D² + 2 D M − 2 Q Σ z μ·n). */
export function dipoleSlabSum(axis: number, { system }: Plan): DirectPart["add"] {
  const { charge, count } = system.sites;
  const { sources, dipole } = dipoleSources(system);
  const net = netCharge(system);
  const heights = new Heights(axis, count);
  const axes = new SiteAxes(system, sources, new Arena());
  const upward = new Float64Array(count);
  return (at, out, want) => {
    const { z, up, strength } = heights.measure(at, system.units.coulomb);
    axes.place(at.orientation);
    let ofCharges = 0;
    let ofDipoles = 0;
    let lever = 0;
    for (const s of sources) {
      upward[s] = dipole[s] * (axes.axis[3 * s] * up[0] + axes.axis[3 * s + 1] * up[1] + axes.axis[3 * s + 2] * up[2]);
      ofCharges += charge[s] * z[s];
      ofDipoles += upward[s];
      lever += upward[s] * z[s];
    }
    for (const s of sources) {
      const force = -2 * strength * (charge[s] * ofDipoles - net * upward[s]);
      const pull = -2 * strength * dipole[s] * (ofDipoles + ofCharges - net * z[s]);
      for (let b = 0; b < 3; b++) {
        out.siteForce[3 * s + b] += force * up[b];
        axes.force[3 * s + b] = pull * up[b];
      }
    }
    turnDipoles(axes, out, want);
    return heights.count(strength * (ofDipoles * (ofDipoles + 2 * ofCharges) - 2 * net * lever), out.virial);
  };
}

/** The sites' heights across a slab, from the first one: both sums are the same from any origin. */
class Heights {
  readonly z: Float64Array;
  readonly up = new Float64Array(3);
  /** 2πC/V. */
  strength = NaN;
  width = NaN;

  constructor(
    private readonly axis: number,
    count: number,
  ) {
    this.z = new Float64Array(count);
  }

  measure(at: SiteConfiguration, coulomb: number): this {
    const { z, up, axis } = this;
    const { reciprocal, widths, volume } = periodicBox(at);
    const r = at.sitePosition;
    this.strength = (2 * Math.PI * coulomb) / volume;
    this.width = widths[axis];
    for (let a = 0; a < 3; a++) up[a] = reciprocal[axis][a] * this.width;
    for (let s = 0; s < z.length; s++) {
      z[s] = (r[3 * s] - r[0]) * up[0] + (r[3 * s + 1] - r[1]) * up[1] + (r[3 * s + 2] - r[2]) * up[2];
    }
    return this;
  }

  /** Adds the virial of an energy that goes as a height squared over the volume, and returns that energy. */
  count(energy: number, virial: Float64Array): number {
    const { up } = this;
    for (let a = 0; a < 3; a++) {
      for (let b = 0; b < 3; b++) virial[3 * a + b] += energy * (Number(a === b) - 2 * up[a] * up[b]);
    }
    return energy;
  }
}
