import type { Frame } from "@rb/core";
import { rotationMatrix } from "@rb/math";
import { refuse } from "../analysis.js";
import { Composite } from "../restorable.js";
import type { Points } from "./points.js";

const KINDS = ["auto", "x", "y", "z", "dipole", "long"] as const;

export const AXIS = {
  type: "either",
  forms: [
    { type: "choice", choices: KINDS },
    { type: "list", of: { type: "text" }, length: 2 },
    { type: "list", of: { type: "text" }, length: 3 },
  ],
  default: "auto",
  summary: "x, y or z of stored orientations; dipole; long; two sites for their bond; three for their plane's normal.",
} as const;

type Kind = (typeof KINDS)[number];

/** Ten squarings single out an eigenvalue that is 1% above the next. */
const SQUARINGS = 10;

/** A unit vector for each selected molecule. */
export class Axes extends Composite {
  private readonly out: Float64Array;
  private readonly matrix = new Float64Array(9);
  private readonly square = new Float64Array(9);
  private readonly sites?: Int32Array[];
  /** The index in KINDS of what the first frame decided for. */
  private readonly kind = new Float64Array(1);

  /** @param preferred What `auto` means for polar molecules in frames without orientations. */
  constructor(
    private readonly points: Points,
    private readonly axis: Kind | readonly string[],
    private readonly preferred: "dipole" | "long",
  ) {
    super();
    this.out = new Float64Array(3 * points.count);
    if (typeof axis === "string") this.kind[0] = KINDS.indexOf(axis);
    else this.sites = axis.map((label) => points.molecule.map((_, p) => points.siteOf(p, label)));
  }

  describe(): string {
    const { axis } = this;
    if (typeof axis !== "string") return `${axis.length === 2 ? "line" : "normal"} of the sites ${axis.join(", ")}`;
    const kind = KINDS[this.kind[0]];
    return kind === "dipole" ? "dipole" : kind === "long" ? "longest extent" : `own ${kind} axis`;
  }

  /** The array is reused. */
  of(frame: Frame): Float64Array {
    const { out, points, sites } = this;
    const positions = points.wholeSites(frame);
    if (!sites && this.kind[0] === 0) this.kind[0] = KINDS.indexOf(this.choose(frame, positions));
    const kind = KINDS[this.kind[0]];
    for (let p = 0, at = 0; p < points.count; p++, at += 3) {
      if (sites) this.fromSites(p, positions, sites);
      else if (kind === "dipole") moleculeDipole(out, at, points, p, positions, frame.dipoles);
      else if (kind === "long") this.longAxis(p, positions);
      else this.ownAxis(p, frame, "xyz".indexOf(kind));
      const length = Math.sqrt(out[at] ** 2 + out[at + 1] ** 2 + out[at + 2] ** 2);
      if (!(length > 1e-9)) {
        if (kind === "long" && !sites && !frame.orientations && points.end[p] - points.first[p] === 1) {
          refuse(
            `The frames hold no orientations, so the single site of ${points.typeOf(p).name} gives no direction.`,
            "Write a trajectory that holds them, such as .gsd or .xyz, or select other molecules.",
          );
        }
        refuse(
          `Molecule ${points.molecule[p]} (${points.typeOf(p).name}) gives no direction by its ${this.describe()}.`,
          "Select only molecules that do, or choose another axis, such as two sites.",
        );
      }
      for (let k = at; k < at + 3; k++) out[k] /= length;
    }
    return out;
  }

  private choose(frame: Frame, positions: Float64Array): Kind {
    if (frame.orientations) return frame.dimensions === 2 ? "x" : "z";
    if (frame.dipoles) return "dipole";
    moleculeDipole(this.out, 0, this.points, 0, positions);
    // Rounded coordinates give a non-polar molecule a dipole of up to about 1e-3 e nm.
    return Math.hypot(...this.out.subarray(0, 3)) > 5e-3 ? this.preferred : "long";
  }

  private ownAxis(p: number, { orientations }: Frame, axis: number): void {
    if (!orientations) refuse("The frames hold no orientations.", "Choose the axis dipole or long, or name two sites.");
    rotationMatrix(this.matrix, orientations, this.points.first[p]);
    for (let k = 0; k < 3; k++) this.out[3 * p + k] = this.matrix[3 * k + axis];
  }

  private fromSites(p: number, positions: Float64Array, sites: readonly Int32Array[]): void {
    const { matrix: arms, out } = this;
    for (let s = 1; s < sites.length; s++) {
      for (let k = 0; k < 3; k++) arms[3 * s + k] = positions[3 * sites[s][p] + k] - positions[3 * sites[0][p] + k];
    }
    for (let k = 0; k < 3; k++) out[3 * p + k] = sites.length === 2 ? arms[3 + k] : crossComponent(arms, 3, 6, k);
  }

  /** The main axis of the sites' spread, pointing to the first site that lies well along it. */
  private longAxis(p: number, positions: Float64Array): void {
    const { matrix, square, out } = this;
    const [first, end, at] = [this.points.first[p], this.points.end[p], 3 * p];
    for (let k = 0; k < 3; k++) {
      out[at + k] = 0;
      for (let s = first; s < end; s++) out[at + k] += positions[3 * s + k] / (end - first);
    }
    matrix.fill(0);
    for (let s = first; s < end; s++) {
      for (let a = 0; a < 3; a++) {
        for (let b = 0; b < 3; b++) {
          matrix[3 * a + b] += (positions[3 * s + a] - out[at + a]) * (positions[3 * s + b] - out[at + b]);
        }
      }
    }
    const spread = (matrix[0] + matrix[4] + matrix[8]) / (end - first);
    for (let n = 0; n < SQUARINGS; n++) {
      const trace = matrix[0] + matrix[4] + matrix[8];
      for (let a = 0; a < 9; a += 3) {
        for (let b = 0; b < 3; b++) {
          square[a + b] = matrix[a] * matrix[b] + matrix[a + 1] * matrix[3 + b] + matrix[a + 2] * matrix[6 + b];
        }
      }
      for (let k = 0; k < 9; k++) matrix[k] = square[k] / (trace * trace);
    }
    // The matrix now projects onto the axis, unless two extents are equal.
    const isProjector = matrix[0] + matrix[4] + matrix[8] > 0.9;
    for (let s = first; isProjector && s < end; s++) {
      for (let a = 0; a < 3; a++) {
        square[a] = 0;
        for (let b = 0; b < 3; b++) square[a] += matrix[3 * a + b] * (positions[3 * s + b] - out[at + b]);
      }
      if (square[0] ** 2 + square[1] ** 2 + square[2] ** 2 < 0.13 * spread) continue;
      for (let k = 0; k < 3; k++) out[at + k] = square[k];
      return;
    }
    out.fill(0, at, at + 3);
  }

  protected parts(): Float64Array[] {
    return [this.kind];
  }
}

/** Component k of the cross product of the vectors at two places of an array. */
export function crossComponent(vectors: Float64Array, u: number, v: number, k: number): number {
  return (
    vectors[u + ((k + 1) % 3)] * vectors[v + ((k + 2) % 3)] - vectors[u + ((k + 2) % 3)] * vectors[v + ((k + 1) % 3)]
  );
}

/** Writes the dipole of a whole molecule's charges and point dipoles. An ion's is taken about the mean of its sites. */
export function moleculeDipole(
  out: Float64Array,
  at: number,
  { system, first, end }: Points,
  p: number,
  positions: Float64Array,
  dipoles?: Float64Array,
): void {
  const { charge } = system.sites;
  let meanCharge = 0;
  for (let s = first[p]; s < end[p]; s++) meanCharge += charge[s] / (end[p] - first[p]);
  for (let k = 0; k < 3; k++) {
    out[at + k] = 0;
    for (let s = first[p]; s < end[p]; s++) {
      out[at + k] += (charge[s] - meanCharge) * positions[3 * s + k] + (dipoles ? dipoles[3 * s + k] : 0);
    }
  }
}
