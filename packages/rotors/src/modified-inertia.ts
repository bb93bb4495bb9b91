import type { Spin } from "./spin.js";

type Moments = Pick<Spin, "ix" | "iy" | "iz">;

/**
 * What a Moser–Veselov step needs to know of a body, without units: the moments are divided by their sum, and the
 * momentum is multiplied by dt and divided by that sum. The inverse moments are modified to s/I + d, where s and d
 * are series in H = Σ y²/2I and C = |y|²/2. Hairer & Vilmart, J. Phys. A 39, 13225 (2006), Eq. (6) and Table 1.
 */
export class ModifiedInertia {
  /** The scaled momentum y. */
  yx = NaN;
  yy = NaN;
  yz = NaN;
  /** The modified inverse moments. */
  inverseX = NaN;
  inverseY = NaN;
  inverseZ = NaN;

  // The rest depends only on the moments, and is kept while one body after another has the same.
  private ix = NaN;
  private iy = NaN;
  private iz = NaN;
  private unit = NaN;
  private plainX = NaN;
  private plainY = NaN;
  private plainZ = NaN;
  private largestC = Infinity;
  /** Of H, C; H², HC, C²; H³, H²C, HC², C³: nine for s, then nine for d. */
  private readonly coefficients = new Float64Array(18);

  /** @param rescaled Stretch the time alone, by s = 1/series and d = 0, as McLachlan and Zanna do. */
  constructor(
    private readonly order: number,
    private readonly rescaled: boolean,
  ) {}

  /** Returns false if the step is too long for the series. */
  update(spin: Spin): boolean {
    if (spin.ix !== this.ix || spin.iy !== this.iy || spin.iz !== this.iz) this.tabulate(spin);
    const { plainX, plainY, plainZ, coefficients: k } = this;
    const scale = spin.dt * this.unit;
    const x = (this.yx = scale * spin.mx);
    const y = (this.yy = scale * spin.my);
    const z = (this.yz = scale * spin.mz);
    let s = 1;
    let d = 0;
    if (this.order > 2) {
      const h = 0.5 * plainX * (x * x) + 0.5 * plainY * (y * y) + 0.5 * plainZ * (z * z);
      const c = 0.5 * (x * x + y * y + z * z);
      if (c > this.largestC) return false;
      const hh = h * h;
      const hc = h * c;
      const cc = c * c;
      s += k[0] * h + k[1] * c + k[3] * hc + (hh * (k[2] + k[5] * h + k[6] * c) + cc * (k[4] + k[7] * h + k[8] * c));
      d = k[9] * h + k[10] * c + k[12] * hc;
      d += hh * (k[11] + k[14] * h + k[15] * c) + cc * (k[13] + k[16] * h + k[17] * c);
      if (this.rescaled) s = 1 / s;
    }
    this.inverseX = s * plainX + d;
    this.inverseY = s * plainY + d;
    this.inverseZ = s * plainZ + d;
    return this.inverseX > 0 && this.inverseY > 0 && this.inverseZ > 0;
  }

  /** All that depends only on the moments: the unit, the largest C, the plain inverse moments, and the coefficients. */
  row(moments: Moments): number[] {
    this.tabulate(moments);
    return [this.unit, this.largestC, this.plainX, this.plainY, this.plainZ, ...this.coefficients];
  }

  private tabulate({ ix, iy, iz }: Moments): void {
    const { order, coefficients: k } = this;
    this.ix = ix;
    this.iy = iy;
    this.iz = iz;
    this.unit = 1 / (ix + iy + iz);
    const x = ix * this.unit;
    const y = iy * this.unit;
    const z = iz * this.unit;
    const a = (this.plainX = 1 / x);
    const b = (this.plainY = 1 / y);
    const c = (this.plainZ = 1 / z);
    if (order === 2) return;
    // Here σ₁ = 1, and `over` is 1/δ.
    const over = a * b * c;
    const sigma2 = x * x + y * y + z * z;
    const sigma3 = x * x * x + y * y * y + z * z * z;
    const sigmaMinus1 = a + b + c;
    const sigmaMinus2 = a * a + b * b + c * c;
    const sigmaMinus3 = a * a * a + b * b * b + c * c * c;
    const tau11 = sigmaMinus1 - 3;
    const tau12 = sigmaMinus2 - sigmaMinus1;
    const tau21 = sigma2 * sigmaMinus1 - 1;
    // The terms grow as powers of C/δ and, for a needle, cancel. Past this they would leave only their rounding.
    this.largestC = 1000 / over;
    if (this.rescaled) {
      // τ₃ = ∂K₃/∂H, and τ₅ − 2τ₃² with τ₅ = ∂K₅/∂H, from the paper's Sec. 4.1.
      k[0] = sigmaMinus1 / 3;
      k[1] = -over / 6;
      if (order === 4) return;
      k[2] = (9 * over + 6 * sigmaMinus2) / 20 - 2 * k[0] * k[0];
      k[3] = (-(7 + 3 * tau11) * over) / 10 - 4 * k[0] * k[1];
      k[4] = ((sigma2 * over + 4 * sigmaMinus1) * over) / 20 - 2 * k[1] * k[1];
      return;
    }
    k[0] = -sigmaMinus1 / 3;
    k[1] = k[9] = over / 6;
    k[10] = -over / 3;
    if (order === 4) return;
    k[2] = (3 * over + 2 * sigmaMinus2) / 60;
    k[3] = ((1 - tau11) * over) / 30;
    k[4] = ((sigma2 * over - sigmaMinus1) * over) / 30;
    k[11] = (-(9 + tau11) * over) / 60;
    k[12] = ((6 * sigmaMinus1 - sigma2 * over) * over) / 60;
    k[13] = (-over * over) / 60;
    if (order === 6) return;
    k[5] = ((15 - 2 * tau11) * over - sigmaMinus3) / 630;
    k[6] = ((6 * tau12 - 100 * sigmaMinus1 + 53 * sigma2 * over) * over) / 2520;
    k[7] = (((9 - 6 * tau21) * over + 10 * sigmaMinus2) * over) / 420;
    k[8] = ((4 + 17 * sigma3 * over - 15 * tau11) * over * over) / 2520;
    k[14] = ((9 * sigmaMinus1 + tau12 - 11 * sigma2 * over) * over) / 1260;
    k[15] = (((47 + 13 * tau21) * over - 38 * sigmaMinus2) * over) / 2520;
    k[16] = ((sigma3 * over + 2 * tau11 - 85) * over * over) / 1260;
    k[17] = ((34 * sigmaMinus1 - 19 * sigma2 * over) * over * over) / 2520;
  }
}
