import type { DirectPart, SiteConfiguration, SiteForces, Want } from "@rb/core";

/** The sites that displace solvent, one entry each. */
export interface Spheres {
  readonly site: Int32Array;
  readonly charge: Float64Array;
  readonly radius: Float64Array;
  readonly screening: Float64Array;
}

/** α, β and γ of Onufriev, Bashford & Case, Proteins 55, 383 (2004). */
export type Rescaling = readonly [number, number, number];

/** In nm. Without rescaling, a deeply buried site's radius would pass through infinity and turn negative. */
const LARGEST_BORN_RADIUS = 3;

/**
 * U = −(strength/2) Σ_ij q_i q_j / f_ij over all i and j, with f² = r² + B_i B_j exp(−r²/(4 B_i B_j)): Still, Tempczyk,
 * Hawley & Hendrickson, J. Am. Chem. Soc. 112, 6127 (1990). The Born radii B depend on all positions.
 */
export class BornSum implements DirectPart {
  readonly kind = "direct";
  readonly name = "polar";
  private readonly count: number;
  private readonly position: Float64Array;
  private readonly force: Float64Array;
  /** The radius less the offset, and that times the screening. */
  private readonly own: Float64Array;
  private readonly screened: Float64Array;
  /** I: the integral of 1/(4π r⁴) over the other spheres. */
  private readonly integral: Float64Array;
  private readonly born: Float64Array;
  /** dB/dI and dU/dB. */
  private readonly growth: Float64Array;
  private readonly pull: Float64Array;
  /** For each pair in turn, (dI/dr)/r of its two sites. */
  private readonly slopes: Float64Array;
  /** For each pair, (∂U/∂r)/r at fixed radii. */
  private readonly direct: Float64Array;

  constructor(
    private readonly spheres: Spheres,
    private readonly strength: number,
    offset: number,
    private readonly rescaling?: Rescaling,
  ) {
    const count = (this.count = spheres.site.length);
    this.position = new Float64Array(3 * count);
    this.force = new Float64Array(3 * count);
    this.own = spheres.radius.map((radius) => radius - offset);
    this.screened = this.own.map((radius, i) => radius * spheres.screening[i]);
    this.integral = new Float64Array(count);
    this.born = new Float64Array(count);
    this.growth = new Float64Array(count);
    this.pull = new Float64Array(count);
    this.slopes = new Float64Array(count * Math.max(0, count - 1));
    this.direct = new Float64Array(this.slopes.length / 2);
  }

  add({ sitePosition }: SiteConfiguration, out: SiteForces, want: Want): number {
    const { count, position, force } = this;
    const { site } = this.spheres;
    for (let i = 0; i < count; i++) {
      for (let a = 0; a < 3; a++) position[3 * i + a] = sitePosition[3 * site[i] + a] - sitePosition[3 * site[0] + a];
    }
    this.descreen();
    this.findBornRadii();
    const energy = this.sumPairs();
    this.findForces();
    for (let i = 0; i < count; i++) {
      for (let b = 0; b < 3; b++) {
        out.siteForce[3 * site[i] + b] += force[3 * i + b];
        if (want === "all") for (let a = 0; a < 3; a++) out.virial[3 * a + b] += position[3 * i + a] * force[3 * i + b];
      }
    }
    return energy;
  }

  /** Hawkins, Cramer & Truhlar, Chem. Phys. Lett. 246, 122 (1995). */
  private descreen(): void {
    const { count, position, own, screened, integral, slopes } = this;
    integral.fill(0);
    for (let i = 0, slot = 0; i < count; i++) {
      for (let j = 0; j < i; j++) {
        const r = Math.sqrt(squaredDistance(position, i, j));
        const inverse = 1 / r;
        for (let side = 0; side < 2; side++, slot++) {
          const centre = side === 0 ? i : j;
          const s = screened[side === 0 ? j : i];
          const radius = own[centre];
          slopes[slot] = 0;
          if (r + s <= radius) continue;
          const gap = Math.abs(r - s);
          const lower = 1 / (gap > radius ? gap : radius);
          const upper = 1 / (r + s);
          const squares = (upper * upper - lower * lower) / 8;
          const logarithm = (Math.log(upper / lower) * inverse) / 4;
          integral[centre] += (lower - upper) / 2 + (r - s * s * inverse) * squares + logarithm;
          // Whole shells between the site's surface and the lower limit, if it lies within the other sphere.
          if (s - r > radius) integral[centre] += 1 / radius - lower;
          // The limits move with r too, but the integrand is continuous there.
          slopes[slot] = ((1 + s * s * inverse * inverse) * squares - logarithm * inverse) * inverse;
        }
      }
    }
  }

  private findBornRadii(): void {
    const { count, own, integral, born, growth, rescaling } = this;
    for (let i = 0; i < count; i++) {
      let loss = integral[i];
      let slope = 1;
      if (rescaling) {
        const psi = integral[i] * own[i];
        const tanh = Math.tanh(psi * (rescaling[0] - psi * (rescaling[1] - psi * rescaling[2])));
        const radius = this.spheres.radius[i];
        loss = tanh / radius;
        slope =
          ((1 - tanh * tanh) * (rescaling[0] - psi * (2 * rescaling[1] - 3 * psi * rescaling[2])) * own[i]) / radius;
      }
      const inverse = 1 / own[i] - loss;
      const isCapped = !rescaling && inverse * LARGEST_BORN_RADIUS < 1;
      born[i] = isCapped ? LARGEST_BORN_RADIUS : 1 / inverse;
      growth[i] = isCapped ? 0 : born[i] * born[i] * slope;
    }
  }

  private sumPairs(): number {
    const { count, position, born, pull, direct, strength } = this;
    const { charge } = this.spheres;
    let energy = 0;
    for (let i = 0, pair = 0; i < count; i++) {
      const self = (-0.5 * strength * charge[i] * charge[i]) / born[i];
      energy += self;
      pull[i] = -self / born[i];
      for (let j = 0; j < i; j++, pair++) {
        const squared = squaredDistance(position, i, j);
        const product = born[i] * born[j];
        const exponent = squared / (4 * product);
        const damping = Math.exp(-exponent);
        const inverseSquare = 1 / (squared + product * damping);
        const term = -strength * charge[i] * charge[j] * Math.sqrt(inverseSquare);
        const byProduct = -0.5 * term * inverseSquare * damping * (1 + exponent);
        energy += term;
        direct[pair] = -term * inverseSquare * (1 - damping / 4);
        pull[i] += byProduct * born[j];
        pull[j] += byProduct * born[i];
      }
    }
    return energy;
  }

  private findForces(): void {
    const { count, position, force, pull, growth, slopes, direct } = this;
    force.fill(0);
    for (let i = 0, pair = 0; i < count; i++) {
      for (let j = 0; j < i; j++, pair++) {
        const slope =
          direct[pair] + pull[i] * growth[i] * slopes[2 * pair] + pull[j] * growth[j] * slopes[2 * pair + 1];
        for (let a = 0; a < 3; a++) {
          const push = slope * (position[3 * i + a] - position[3 * j + a]);
          force[3 * i + a] -= push;
          force[3 * j + a] += push;
        }
      }
    }
  }
}

function squaredDistance(position: Float64Array, i: number, j: number): number {
  const x = position[3 * i] - position[3 * j];
  const y = position[3 * i + 1] - position[3 * j + 1];
  const z = position[3 * i + 2] - position[3 * j + 2];
  return x * x + y * y + z * z;
}
