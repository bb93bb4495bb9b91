import type { Configuration, SiteForces, System } from "@rb/core";
import { rotationMatrix } from "@rb/math";

/** The bodies' centres of mass. That of a body on a pivot is not its position, and a force there turns it. */
export class MassCentres {
  /** In the lab frame, as of the last `place`. */
  readonly position: Float64Array;
  private readonly lever: Float64Array;
  private readonly offset: Float64Array;
  private readonly pivoted: Int32Array;
  private readonly matrix = new Float64Array(9);

  constructor({ molecules, moleculeTypes }: System) {
    const bodies = Array.from(molecules.type).flatMap((type) => moleculeTypes[type].bodies);
    this.offset = Float64Array.from(bodies.flatMap(({ centreOfMass }) => centreOfMass));
    this.pivoted = Int32Array.from(bodies.flatMap(({ pivoted }, i) => (pivoted ? [i] : [])));
    this.position = new Float64Array(this.offset.length);
    this.lever = new Float64Array(this.offset.length);
  }

  place(at: Readonly<Configuration>): void {
    const { position, lever, offset, pivoted, matrix } = this;
    position.set(at.position);
    for (let n = 0; n < pivoted.length; n++) {
      const first = 3 * pivoted[n];
      rotationMatrix(matrix, at.orientation, pivoted[n]);
      for (let a = 0; a < 3; a++) {
        lever[first + a] = 0;
        for (let k = 0; k < 3; k++) lever[first + a] += matrix[3 * a + k] * offset[first + k];
        position[first + a] += lever[first + a];
      }
    }
  }

  /** Adds the force that gives a body's centre of mass this acceleration, and its torque. */
  pull(out: SiteForces, { mass }: System["bodies"], body: number, acceleration: Float64Array): void {
    const { lever } = this;
    const first = 3 * body;
    for (let a = 0; a < 3; a++) {
      const b = (a + 1) % 3;
      const c = (a + 2) % 3;
      out.force[first + a] += mass[body] * acceleration[a];
      out.torque[first + a] += mass[body] * (lever[first + b] * acceleration[c] - lever[first + c] * acceleration[b]);
    }
  }
}
