import type { Box } from "@rb/core";
import { norm } from "@rb/math";
import type { Liquid } from "./liquid.js";
import type { Counts } from "./mesh-layout.js";

// Estimates of the relative RMS error of molecular forces, for molecules turned at random.
// An error e(k) in the transform of the pair force gives a mean square of density ∫ d³k/(2π)³ e(k)² formFactor(k)².
// For ions that is the reasoning of Kolafa & Perram, Mol. Simul. 9, 351 (1992).

const POINTS = 24;
/** Over the rate at which the screened force decays. */
const DIPOLE_LIMIT = 1.5;

/** From the pairs beyond the cut-off. Their force starts with a jump and decays at 2α²rc: a Lorentzian spectrum. */
export function realSpaceError(liquid: Liquid, alpha: number, cutoff: number): number {
  const reach = (alpha * cutoff) ** 2;
  // Unscreened, it still decays as a power of r.
  const decayRate = Math.max(2 * reach, 3) / cutoff;
  let squared = 0;
  for (let i = 0; i < POINTS; i++) {
    const k = decayRate * Math.tan(((i + 0.5) * Math.PI) / 2 / POINTS);
    // A point dipole feels the decay but not the jump, so its share stops rising there.
    squared += liquid.formFactor(k, DIPOLE_LIMIT * decayRate) ** 2 / POINTS;
  }
  return (2 * (1 + 0.5 / reach) * Math.exp(-reach) * Math.sqrt((liquid.density * squared) / cutoff)) / liquid.force;
}

/** From the waves longer than `kCutoff` being all that is summed. */
export function truncationError(liquid: Liquid, alpha: number, kCutoff: number): number {
  // Past this, the integrand is down by e⁻⁸.
  const step = (Math.hypot(kCutoff, 4 * alpha) - kCutoff) / POINTS;
  let integral = 0;
  for (let i = 0; i < POINTS; i++) {
    const k = kCutoff + (i + 0.5) * step;
    integral += (damping(k, alpha) * liquid.formFactor(k)) ** 2 * liquid.structure(k) * step;
  }
  return Math.sqrt(8 * liquid.density * integral) / liquid.force;
}

/** From the waves that the mesh cannot hold, and from its taking each of the others partly for a shorter one. */
export function meshError(liquid: Liquid, alpha: number, box: Box, grid: Counts, order: number): number {
  let squared = 0;
  for (let axis = 0; axis < 3; axis++) {
    const highest = (Math.PI * grid[axis]) / norm(box.vectors[axis]);
    const alias = (2 * Math.PI * grid[axis]) / box.widths[axis];
    squared += aliasingError(liquid, alpha, order, highest, alias) ** 2;
    // Only the directions near the axis leave the mesh, and few of them where the error lies.
    squared += Math.min(1 / 3, (alpha / highest) ** 2) * truncationError(liquid, alpha, highest) ** 2;
  }
  return Math.sqrt(squared);
}

/**
 * Along one axis. A spline of order p puts a wave at x of the mesh's sampling frequency on its neighbours x ± 1 too,
 * with amplitudes (x / (1 ± x))^p. A molecule feels those of the others, and its own.
 */
function aliasingError(liquid: Liquid, alpha: number, order: number, highest: number, alias: number): number {
  const { formFactor, density } = liquid;
  const step = (2 * alpha * (Math.sqrt(order) + 2)) / POINTS;
  const net = formFactor(0);
  let fromOthers = 0;
  let fromOwnCharge = 0;
  let fromOwnDipole = 0;
  for (let i = 0; i < POINTS; i++) {
    const k = (i + 0.5) * step;
    const [decay, source, structure] = [damping(k, alpha), formFactor(k), liquid.structure(k)];
    const cosineStep = Math.min(1, highest / k) / POINTS;
    for (let j = 0; j < POINTS; j++) {
      const cosine = (j + 0.5) * cosineStep;
      const x = (k * cosine) / (2 * highest);
      const shorter = Math.sqrt(Math.max(alias * alias * (1 - 2 * x) + k * k, 0));
      const amplitude = decay * (x / (1 - x)) ** order * Math.sqrt(formFactor(shorter));
      // The short wave is in the field that pulls, or in the charge that makes it.
      fromOthers += 8 * structure * source * amplitude ** 2 * (1 + (shorter / k) ** 2) * step * cosineStep;
      // A net charge is even in k and a dipole odd, so the wave at -k adds to the one and takes from the other.
      const own = (Math.SQRT2 / Math.PI) * amplitude * alias * step * cosineStep;
      const opposite = ((x - 1) / (x + 1)) ** order;
      fromOwnCharge += own * (1 + opposite) * Math.sqrt(net);
      fromOwnDipole += own * (1 - opposite) * cosine * Math.sqrt(Math.max(source - net, 0));
    }
  }
  return Math.sqrt(density * fromOthers + fromOwnCharge ** 2 + fromOwnDipole ** 2) / liquid.force;
}

function damping(k: number, alpha: number): number {
  return Math.exp(-((k / (2 * alpha)) ** 2));
}
