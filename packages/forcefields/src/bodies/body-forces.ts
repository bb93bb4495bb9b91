import {
  siteOffsets,
  totalMass,
  type ForceBuffer,
  type SiteConfiguration,
  type SiteForces,
  type System,
} from "@rb/core";
import { mirrorOf, Sums, type Team } from "@rb/simd";
import { bodyKernels, type BodyKernels } from "./body-kernels.js";
import { bodiesOf, cutIntoPieces, type PieceList, type Pieces } from "./pieces.js";
import { VirtualSites } from "./virtual-sites.js";

/** From the bodies to their sites and back, on all threads. Every array that it is given is the team's. */
export class BodyForces {
  private readonly pieces: Pieces;
  private readonly kernels: BodyKernels;
  private readonly virtualSites: VirtualSites;
  private readonly mass: Float64Array;
  private readonly totalMass: number;
  private readonly sums: Sums;
  private readonly acceleration: Float64Array;
  /** The further pieces of large bodies are summed apart. */
  private readonly tails: { body: Int32Array; force: Float64Array; torque: Float64Array };

  /** @param farthest A site with a larger coordinate has strayed. */
  constructor(
    private readonly team: Team,
    private readonly system: System,
    private readonly farthest: number,
  ) {
    this.pieces = cutIntoPieces(team, system, (type) => siteOffsets(system.moleculeTypes[type]));
    this.kernels = bodyKernels(team);
    this.virtualSites = new VirtualSites(team, system);
    this.mass = mirrorOf(team, system.bodies.mass);
    this.totalMass = totalMass(system);
    this.sums = new Sums(team, 9);
    this.acceleration = team.allocate(Float64Array, 3);
    const body = bodiesOf(this.pieces.tails);
    const [force, torque] = [0, 1].map(() => team.allocate(Float64Array, 3 * body.length));
    this.tails = { body, force, torque };
  }

  /** Places the sites, and zeroes the forces and torques. Returns false if a site has strayed, or is not finite. */
  place(at: SiteConfiguration, sum: SiteForces): boolean {
    this.post(this.kernels.place, at, sum, at.orientation);
    this.virtualSites.post("place", at.sitePosition, sum.siteForce, this.farthest);
    this.team.finish();
    return this.sums.take()[0] + this.virtualSites.takeStrays() === 0;
  }

  /** Gives a force of NaN to what has strayed, and none to the rest. */
  markStrays({ sitePosition }: SiteConfiguration, { siteForce, force, torque }: SiteForces): void {
    this.system.sites.body.forEach((body, s) => {
      if (sitePosition.subarray(3 * s, 3 * s + 3).every((x) => Math.abs(x) <= this.farthest)) return;
      siteForce.fill(NaN, 3 * s, 3 * s + 3);
      force.fill(NaN, 3 * body, 3 * body + 3);
      torque.fill(NaN, 3 * body, 3 * body + 3);
    });
  }

  /** The site virial less Σ (x - R)[a] f[b], where R is the centre of mass of the molecule that f acts on at x. */
  molecularVirial(out: ForceBuffer["virial"], at: SiteConfiguration, sum: SiteForces): void {
    this.post(this.kernels.moments, at, sum, this.mass);
    this.team.finish();
    const moments = this.sums.take();
    for (let k = 0; k < 9; k++) out[k] = sum.virial[k] - moments[k];
    for (let k = 0; this.system.dimensions === 2 && k < 3; k++) out[3 * k + 2] = out[6 + k] = 0;
  }

  /**
   * Adds the forces on each body's sites, and their torques about its centre, to what acts on the body itself.
   * It first moves those on virtual sites to the sites that they follow, so the virial must be taken before.
   *
   * @param removesNetForce Whether to take the same acceleration from every body, so that the forces sum to zero.
   */
  gather(at: SiteConfiguration, sum: SiteForces, removesNetForce: boolean): void {
    const { team, tails, acceleration } = this;
    const { force, torque } = sum;
    const { dimensions, bodies } = this.system;
    this.virtualSites.post("spread", at.sitePosition, sum.siteForce, 0);
    team.barrier();
    this.post(this.kernels.gather, at, sum, this.mass);
    team.finish();
    for (let k = 0; k < tails.force.length; k++) {
      const to = 3 * tails.body[(k / 3) | 0] + (k % 3);
      force[to] += tails.force[k];
      torque[to] += tails.torque[k];
    }
    const net = this.sums.take();
    for (let a = 0; a < 3; a++) acceleration[a] = net[a] / this.totalMass;
    // A sum that is not finite is left, so that the bodies at fault stand out.
    const removes = removesNetForce && Number.isFinite(acceleration[0] + acceleration[1] + acceleration[2]);
    if (!removes && dimensions === 3) return;
    if (!removes) acceleration.fill(0);
    const { accelerate } = this.kernels;
    team.share(
      accelerate,
      bodies.count,
      force.byteOffset,
      torque.byteOffset,
      this.mass.byteOffset,
      acceleration.byteOffset,
      dimensions,
    );
  }

  private post(kernel: BodyKernels["place"], at: SiteConfiguration, sum: SiteForces, further: Float64Array): void {
    const { team, farthest } = this;
    const { table, heads, tails } = this.pieces;
    for (let n = 0; n < 2; n++) {
      const { records, cuts }: PieceList = n === 0 ? heads : tails;
      const { force, torque } = n === 0 ? sum : this.tails;
      for (let queue = 0; queue < cuts.length - 1; queue++) {
        // prettier-ignore
        team.post(
          queue, kernel, cuts[queue], cuts[queue + 1],
          records.byteOffset, table.byteOffset, this.sums.byQueue.byteOffset, at.position.byteOffset, further.byteOffset,
          at.sitePosition.byteOffset, sum.siteForce.byteOffset, force.byteOffset, torque.byteOffset, farthest,
        );
      }
    }
  }
}
