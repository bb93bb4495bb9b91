/**
 * How a force F and a torque T on sphere j move sphere i: v = tt F + T × c, and Ω = F × c + rr T.
 * A block holds the xx, yy, zz, xy, xz and yz of tt, then those of rr, then the vector c, which is odd in r_i − r_j.
 */
export const BLOCK = { tt: 0, rr: 6, c: 12, length: 15 } as const;

/** A block that is made of the unit tensor and one vector u: tt = tt1 + ttU u uᵀ, rr likewise, and c = cU u. */
export class RadialBlock {
  x = NaN;
  y = NaN;
  z = NaN;
  tt1 = NaN;
  ttU = NaN;
  rr1 = NaN;
  rrU = NaN;
  cU = NaN;

  addTo(blocks: Float64Array, at: number): void {
    const { x, y, z, cU } = this;
    for (let k = at; k < at + BLOCK.c; k += BLOCK.rr) {
      const unit = k === at ? this.tt1 : this.rr1;
      const along = k === at ? this.ttU : this.rrU;
      blocks[k] += unit + along * x * x;
      blocks[k + 1] += unit + along * y * y;
      blocks[k + 2] += unit + along * z * z;
      blocks[k + 3] += along * x * y;
      blocks[k + 4] += along * x * z;
      blocks[k + 5] += along * y * z;
    }
    blocks[at + BLOCK.c] += cU * x;
    blocks[at + BLOCK.c + 1] += cU * y;
    blocks[at + BLOCK.c + 2] += cU * z;
  }
}

/**
 * Sets the coefficients for two spheres at the separation u, in open space and at unit viscosity. At u = 0 they are
 * those of one sphere. Wajnryb, Mizerski, Zuk & Szymczak, J. Fluid Mech. 731, R3 (2013), Sec. 3.
 */
export function setRotnePrager(block: RadialBlock, radius: number): void {
  const squared = block.x * block.x + block.y * block.y + block.z * block.z;
  const r = Math.sqrt(squared);
  const x = r / radius;
  const translation = 1 / (6 * Math.PI * radius);
  const rotation = 1 / (8 * Math.PI * radius * radius * radius);
  if (x >= 2) {
    const inverseCube = 1 / (x * x * x);
    block.tt1 = translation * (0.75 / x + 0.5 * inverseCube);
    block.ttU = (translation * (0.75 / x - 1.5 * inverseCube)) / squared;
    block.rr1 = -0.5 * rotation * inverseCube;
    block.rrU = (1.5 * rotation * inverseCube) / squared;
    block.cU = rotation * inverseCube;
    return;
  }
  const overSquared = squared > 0 ? 1 / squared : 0;
  block.tt1 = translation * (1 - (9 * x) / 32);
  block.ttU = translation * ((3 * x) / 32) * overSquared;
  block.rr1 = rotation * (1 - (27 * x) / 32 + (5 * x * x * x) / 64);
  block.rrU = rotation * ((9 * x) / 32 - (3 * x * x * x) / 64) * overSquared;
  block.cU = rotation * (0.5 - (3 * x) / 16);
}
