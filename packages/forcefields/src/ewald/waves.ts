import { InputError, type Box, type Problem, type SiteConfiguration, type System } from "@rb/core";

export const OPEN_SPACE: Problem = {
  reason: "An Ewald sum needs a periodic box, and this system is in open space.",
  cure: "Give the system a box, or use `method: direct`.",
};

export function periodicBox(at: Pick<SiteConfiguration, "box">): Box {
  if (!at.box) throw new InputError(OPEN_SPACE);
  return at.box;
}

export function chargedSites({ sites }: System): Int32Array {
  const charged = new Int32Array(sites.count);
  let count = 0;
  for (let site = 0; site < sites.count; site++) if (sites.charge[site] !== 0) charged[count++] = site;
  return charged.slice(0, count);
}

/**
 * The reciprocal sum in one box, wave by wave: U = Σ_k weight(k) |S(k)|² over all k ≠ 0, with S(k) = Σ q exp(ik·r).
 * Essmann et al., J. Chem. Phys. 103, 8577 (1995), Eqs. (2.4) and (2.7).
 */
export class Waves {
  /** The wave vectors of the indices (1, 0, 0), (0, 1, 0) and (0, 0, 1), one after the other. */
  readonly basis = new Float64Array(9);
  /** Of the chosen wave. These are fields because a number that a call returns may be put on the heap. */
  squared = NaN;
  weight = NaN;
  private readonly wave = new Float64Array(3);
  /** The energy, then the xx, yy, zz, xy, xz and yz parts of what the waves' stretching takes from the virial. */
  private readonly sums = new Float64Array(7);
  private readonly damping: number;
  private scale = NaN;
  private box: Box | undefined;

  constructor(
    alpha: number,
    private readonly coulombConstant: number,
  ) {
    this.damping = 1 / (4 * alpha * alpha);
  }

  /** Starts a new sum. Returns whether the box differs from the last one. */
  begin(box: Box): boolean {
    this.sums.fill(0);
    if (box === this.box) return false;
    this.box = box;
    this.scale = (2 * Math.PI * this.coulombConstant) / box.volume;
    for (let i = 0; i < 9; i++) this.basis[i] = 2 * Math.PI * box.reciprocal[Math.floor(i / 3)][i % 3];
    return true;
  }

  /** Chooses a wave by its indices, and sets `squared` to its k². */
  select(x: number, y: number, z: number): void {
    const { basis, wave } = this;
    wave[0] = x * basis[0] + y * basis[3] + z * basis[6];
    wave[1] = x * basis[1] + y * basis[4] + z * basis[7];
    wave[2] = x * basis[2] + y * basis[5] + z * basis[8];
    this.squared = wave[0] * wave[0] + wave[1] * wave[1] + wave[2] * wave[2];
  }

  /** Sets `weight`. It is zero where it would be lost in round-off, and could only make slow subnormal numbers. */
  weigh(): void {
    const { squared } = this;
    const exponent = squared * this.damping;
    this.weight = squared === 0 || exponent > 42 ? 0 : (this.scale * Math.exp(-exponent)) / squared;
  }

  /** Counts the energy of the chosen wave. */
  count(energy: number): void {
    const { wave, sums } = this;
    const stretch = 2 * energy * (1 / this.squared + this.damping);
    sums[0] += energy;
    sums[1] += stretch * wave[0] * wave[0];
    sums[2] += stretch * wave[1] * wave[1];
    sums[3] += stretch * wave[2] * wave[2];
    sums[4] += stretch * wave[0] * wave[1];
    sums[5] += stretch * wave[0] * wave[2];
    sums[6] += stretch * wave[1] * wave[2];
  }

  /** Adds the virial of the counted waves, and returns their energy. */
  finish(virial: Float64Array): number {
    const { sums } = this;
    for (let a = 0; a < 3; a++) {
      for (let b = 0; b < 3; b++) virial[3 * a + b] += a === b ? sums[0] - sums[1 + a] : -sums[3 + a + b];
    }
    return sums[0];
  }
}
