import type { Frame } from "@rb/core";
import { rotationMatrix } from "@rb/math";
import { refuse } from "../analysis.js";
import { needVelocities } from "../needs.js";
import { crossComponent } from "./axes.js";
import type { Points } from "./points.js";

/** A smallest moment below this share of the others is that of a straight molecule with rounded coordinates. */
const LINEAR_MOMENT_RATIO = 5e-4;

/** The angular velocity of each selected molecule, in the lab frame. */
export class Spins {
  private readonly out: Float64Array;
  private readonly tensor = new Float64Array(9);
  /** A site's arm and relative velocity, the angular momentum, and the centre's position and velocity. */
  private readonly work = new Float64Array(15);

  constructor(private readonly points: Points) {
    this.out = new Float64Array(3 * points.count);
  }

  /** The array is reused. */
  of(frame: Frame): Float64Array {
    const { points } = this;
    const { angularMomenta, orientations } = frame;
    const positions = points.wholeSites(frame);
    for (let p = 0; p < points.count; p++) {
      const { inertia } = points.typeOf(p).bodies[0];
      const turns = inertia[0] + inertia[1] + inertia[2] > 0;
      if (angularMomenta && orientations && turns) this.fromMomentum(p, angularMomenta, orientations, inertia);
      else this.fromSites(p, positions, needVelocities(frame));
    }
    return this.out;
  }

  private fromMomentum(p: number, momenta: Float64Array, orientations: Float64Array, inertia: readonly number[]): void {
    const { tensor: turn, out } = this;
    const s = this.points.first[p];
    rotationMatrix(turn, orientations, s);
    out.fill(0, 3 * p, 3 * p + 3);
    for (let axis = 0; axis < 3; axis++) {
      const along =
        turn[axis] * momenta[3 * s] + turn[3 + axis] * momenta[3 * s + 1] + turn[6 + axis] * momenta[3 * s + 2];
      for (let k = 0; inertia[axis] > 0 && k < 3; k++) out[3 * p + k] += (turn[3 * k + axis] * along) / inertia[axis];
    }
  }

  /** Solves I ω = L. Any weights give a rigid body's ω, so sites count alike where their masses are unknown. */
  private fromSites(p: number, positions: Float64Array, velocities: Float64Array): void {
    const { tensor, work, out, points } = this;
    const { sites, name } = points.typeOf(p);
    const first = points.first[p];
    let mass = 0;
    for (let s = 0; s < sites.length; s++) mass += sites[s].mass;
    work.fill(0);
    tensor.fill(0);
    for (let s = 0; s < sites.length; s++) {
      const weight = mass > 0 ? sites[s].mass / mass : 1 / sites.length;
      for (let k = 0; k < 3; k++) work[9 + k] += weight * positions[3 * (first + s) + k];
      for (let k = 0; k < 3; k++) work[12 + k] += weight * velocities[3 * (first + s) + k];
    }
    for (let s = 0; s < sites.length; s++) {
      const weight = mass > 0 ? sites[s].mass : 1;
      for (let k = 0; k < 3; k++) work[k] = positions[3 * (first + s) + k] - work[9 + k];
      for (let k = 0; k < 3; k++) work[3 + k] = velocities[3 * (first + s) + k] - work[12 + k];
      for (let a = 0; a < 3; a++) {
        work[6 + a] += weight * crossComponent(work, 0, 3, a);
        tensor[4 * a] += weight * (work[0] ** 2 + work[1] ** 2 + work[2] ** 2);
        for (let b = 0; b < 3; b++) tensor[3 * a + b] -= weight * work[a] * work[b];
      }
    }
    const across = (tensor[0] + tensor[4] + tensor[8]) / 2;
    if (!(across > 1e-20))
      refuse(`The sites of ${name} do not show its rotation.`, "Select molecules of several sites.");
    let determinant = 0;
    for (let k = 0; k < 3; k++) determinant += tensor[k] * crossComponent(tensor, 3, 6, k);
    const isLinear = determinant < LINEAR_MOMENT_RATIO * across ** 3;
    for (let a = 0; a < 3; a++) {
      let sum = 0;
      for (let k = 0; k < 3; k++) sum += work[6 + k] * crossComponent(tensor, 3 * ((a + 1) % 3), 3 * ((a + 2) % 3), k);
      out[3 * p + a] = isLinear ? work[6 + a] / across : sum / determinant;
    }
  }
}
