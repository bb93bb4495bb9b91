import type { Box } from "@rb/core";
import { dot, norm, type Vec3 } from "@rb/math";
import { BLOCK, RadialBlock, setRotnePrager } from "./pair-block.js";

/** α V^(1/3) at which the two sums take about the same time. */
const BALANCE = 3;
/** Terms fall as a polynomial times exp(−s²). This much more in s² makes up for the polynomial. */
const MARGIN = 4;

/**
 * The Rotne–Prager–Yamakawa block of a pair with all its images, at unit viscosity and with no net flow through the
 * box: Beenakker, J. Chem. Phys. 85, 1581 (1986), extended to rotation. The sum is split as by Hasimoto, J. Fluid Mech.
 * 5, 317 (1959), whose wave part has the factor H = (1 + k²/4α²) exp(−k²/4α²) and converges faster than Beenakker's.
 */
export class PeriodicSum {
  private readonly cutoff: number;
  /** For each wave of half the reciprocal lattice, the block that multiplies cos(k·r), or sin(k·r) for c. */
  private readonly waves: Float64Array;
  private readonly wavevectors: readonly Vec3[];
  /** The cosine and the sine of k·r, wave by wave, for each sphere. */
  private readonly phases: Float64Array;
  private readonly block = new RadialBlock();
  private readonly separation = new Float64Array(3);
  /** For each cell vector, the first and the last image that may be in reach. */
  private readonly images = new Float64Array(6);

  /** @param alpha The splitting parameter, on which the result does not depend. */
  constructor(
    readonly box: Box,
    count: number,
    private readonly radius: number,
    tolerance: number,
    private readonly alpha = Math.min(BALANCE / Math.cbrt(box.volume), 1 / radius),
  ) {
    const reach = Math.sqrt(MARGIN - Math.log(tolerance));
    this.cutoff = Math.max(reach / alpha, 2 * radius);
    this.wavevectors = halfLattice(box, 2 * alpha * reach);
    this.waves = new Float64Array(BLOCK.length * this.wavevectors.length);
    this.phases = new Float64Array(2 * count * this.wavevectors.length);
    const { block } = this;
    this.wavevectors.forEach((k, wave) => {
      const squared = dot(k, k);
      const exponent = squared / (4 * alpha * alpha);
      const weight = (2 * (1 + exponent) * Math.exp(-exponent)) / box.volume;
      [block.x, block.y, block.z] = k;
      block.tt1 = weight * (1 / squared - (radius * radius) / 3);
      block.ttU = -block.tt1 / squared;
      block.rr1 = weight / 4;
      block.rrU = -block.rr1 / squared;
      block.cU = weight / (2 * squared);
      block.addTo(this.waves, BLOCK.length * wave);
    });
  }

  /** Call before `add`, whenever the spheres have moved. */
  locate(position: Float64Array): void {
    const { wavevectors, phases } = this;
    for (let i = 0, at = 0; i < position.length; i += 3) {
      for (let wave = 0; wave < wavevectors.length; wave++, at += 2) {
        const k = wavevectors[wave];
        const angle = k[0] * position[i] + k[1] * position[i + 1] + k[2] * position[i + 2];
        phases[at] = Math.cos(angle);
        phases[at + 1] = Math.sin(angle);
      }
    }
  }

  /** Adds the block of spheres i and j, which may be the same. */
  add(blocks: Float64Array, at: number, position: Float64Array, i: number, j: number): void {
    for (let axis = 0; axis < 3; axis++) this.separation[axis] = position[3 * i + axis] - position[3 * j + axis];
    this.addImages(blocks, at);
    const { waves, phases } = this;
    const stride = 2 * this.wavevectors.length;
    for (let w = 0, p = stride * i, q = stride * j; w < waves.length; w += BLOCK.length, p += 2, q += 2) {
      const cosine = phases[p] * phases[q] + phases[p + 1] * phases[q + 1];
      const sine = phases[p + 1] * phases[q] - phases[p] * phases[q + 1];
      for (let k = 0; k < 12; k++) blocks[at + k] += cosine * waves[w + k];
      for (let k = 12; k < 15; k++) blocks[at + k] += sine * waves[w + k];
    }
  }

  private addImages(blocks: Float64Array, at: number): void {
    const { box, block, separation, images, cutoff } = this;
    for (let k = 0; k < 3; k++) {
      const dual = box.reciprocal[k];
      const cells = separation[0] * dual[0] + separation[1] * dual[1] + separation[2] * dual[2];
      // Counted from the nearest image, so that the loops end however far a blow-up has thrown a sphere.
      const nearest = Math.round(cells);
      for (let axis = 0; axis < 3; axis++) separation[axis] -= nearest * box.vectors[k][axis];
      images[2 * k] = Math.ceil(nearest - cells - cutoff / box.widths[k]);
      images[2 * k + 1] = nearest - cells + cutoff / box.widths[k];
    }
    const a = box.vectors[0];
    const b = box.vectors[1];
    const c = box.vectors[2];
    for (let l = images[0]; l <= images[1]; l++) {
      for (let m = images[2]; m <= images[3]; m++) {
        for (let n = images[4]; n <= images[5]; n++) {
          const x = (block.x = separation[0] + l * a[0] + m * b[0] + n * c[0]);
          const y = (block.y = separation[1] + l * a[1] + m * b[1] + n * c[1]);
          const z = (block.z = separation[2] + l * a[2] + m * b[2] + n * c[2]);
          if (!(x * x + y * y + z * z < cutoff * cutoff)) continue;
          setRotnePrager(block, this.radius);
          this.removeWaves(block);
          block.addTo(blocks, at);
        }
      }
    }
  }

  /**
   * Takes away what the waves give at this separation. With ψ′ = erf(αr), φ = ∇²ψ and D = 1∇² − ∇∇, that is
   * tt = D(ψ + a²φ/3)/8π, rr = −Dφ/32π and c = −∇φ/16π. Boys' functions F_n(α²r²) keep these exact as r → 0.
   */
  private removeWaves(block: RadialBlock): void {
    const squared = block.x * block.x + block.y * block.y + block.z * block.z;
    const alpha2 = this.alpha * this.alpha;
    const t = alpha2 * squared;
    const gauss = Math.exp(-t);
    let series = 0;
    for (let term = 1 / 5, odd = 7; term > 1e-17 * series; term *= (2 * t) / odd, odd += 2) series += term;
    const f2 = gauss * series;
    const f1 = (2 * t * f2 + gauss) / 3;
    const f0 = 2 * t * f1 + gauss;
    // Of a radial function u: the slope is u′/r, the bend is (u″ − u′/r)/r², and Du = (2 slope + r² bend) 1 − bend r rᵀ.
    const height = (2 * this.alpha) / Math.sqrt(Math.PI) / (8 * Math.PI);
    const phiSlope = -alpha2 * height * (4 * f1 + 2 * gauss);
    const phiBend = 2 * alpha2 * alpha2 * height * (4 * f2 + 2 * gauss);
    const third = (this.radius * this.radius) / 3;
    const slope = height * f0 + third * phiSlope;
    const bend = -2 * alpha2 * height * f1 + third * phiBend;
    block.tt1 -= 2 * slope + squared * bend;
    block.ttU += bend;
    block.rr1 += (2 * phiSlope + squared * phiBend) / 4;
    block.rrU -= phiBend / 4;
    block.cU += phiSlope / 2;
  }
}

/** One of each pair ±k of the reciprocal lattice, up to a length. */
function halfLattice({ vectors, reciprocal: [a, b, c] }: Box, longest: number): Vec3[] {
  const [lMost, mMost, nMost] = vectors.map((vector) => Math.floor((longest * norm(vector)) / (2 * Math.PI)));
  const found: Vec3[] = [];
  for (let l = 0; l <= lMost; l++) {
    for (let m = l === 0 ? 0 : -mMost; m <= mMost; m++) {
      for (let n = l === 0 && m === 0 ? 1 : -nMost; n <= nMost; n++) {
        const along = (axis: number): number => 2 * Math.PI * (l * a[axis] + m * b[axis] + n * c[axis]);
        const k: Vec3 = [along(0), along(1), along(2)];
        if (norm(k) <= longest) found.push(k);
      }
    }
  }
  return found;
}
