import type { Frame } from "@rb/core";
import type { AnalysisContext } from "../analysis.js";
import { needSystem, needVelocities } from "../needs.js";
import { Composite } from "../restorable.js";
import { Paths } from "./paths.js";
import { Points } from "./points.js";

export const KEEP_FLOW = {
  type: "boolean",
  default: false,
  summary: "Do not subtract the motion of the whole system's centre of mass.",
} as const;

/**
 * The motion of the whole system. A bath leaves it a momentum which a later stage conserves, and which would
 * pass for diffusion: in 216 waters it doubles the coefficient within a few picoseconds.
 */
export class Flow extends Composite {
  private readonly points: Points;
  private readonly paths: Paths;
  private readonly shares: Float64Array;
  private out?: Float64Array;
  /** Whether the paths that it is given are those of the whole system, which then need not be followed twice. */
  private isSame?: boolean;

  /** There is none to subtract from a lone molecule, under friction, beside a held body, or from only some molecules. */
  static of(context: AnalysisContext, keep: boolean): Flow | undefined {
    const { molecules, bodies } = needSystem(context);
    const isFree = molecules.count > 1 && context.friction === undefined && !bodies.inverseMass.includes(0);
    return isFree && !keep && (!context.partial || context.moleculeMasses) ? new Flow(context) : undefined;
  }

  private constructor(context: AnalysisContext) {
    super();
    const hasMasses = needSystem(context).moleculeTypes.every(({ mass }) => mass > 0);
    const points = (this.points = new Points(context, "all", hasMasses ? "centre" : "site"));
    this.paths = new Paths(points, context.unwrapped ?? false);
    const masses = Float64Array.from(points.molecule, (m, p) => {
      const { mass, sites } = points.typeOf(p);
      const whole = context.moleculeMasses?.[m];
      return hasMasses ? (whole ?? mass) : (whole ?? sites.length) / sites.length;
    });
    const total = masses.reduce((sum, mass) => sum + mass);
    this.shares = masses.map((mass) => mass / total);
  }

  /** Takes every frame, in order. The array is reused. */
  relativeDisplacements(frame: Frame, own: Paths): Float64Array {
    const { first, end } = own.points;
    this.isSame ??=
      first.length === this.points.count &&
      first.every((s, p) => s === this.points.first[p] && end[p] === this.points.end[p]);
    if (!this.isSame) this.paths.add(frame);
    return this.lessMean(own.displacement, (this.isSame ? own : this.paths).displacement);
  }

  relativeVelocities(frame: Frame, velocities: Float64Array): Float64Array {
    return this.lessMean(velocities, this.points.combine(needVelocities(frame)));
  }

  private lessMean(vectors: Float64Array, ofAll: Float64Array): Float64Array {
    const out = (this.out ??= new Float64Array(vectors.length));
    for (let k = 0; k < 3; k++) {
      let mean = 0;
      for (let p = 0; p < this.shares.length; p++) mean += this.shares[p] * ofAll[3 * p + k];
      for (let at = k; at < out.length; at += 3) out[at] = vectors[at] - mean;
    }
    return out;
  }

  protected parts(): Paths[] {
    return [this.paths];
  }
}

export function describeFlow(flow: Flow | undefined): string {
  return `The motion of the system's centre of mass is ${flow ? "" : "not "}subtracted.`;
}
