import { range } from "@rb/simd";

/**
 * The cardinal B-spline, piece by piece: Essmann et al., J. Chem. Phys. 103, 8577 (1995), Eq. (4.1).
 * A charge at 1/2 + t of the way through cell c puts the share Σ_d pieces[j][d] t^d on mesh point c + j.
 */
export function splinePieces(order: number): number[][] {
  if (order === 1) return [[1]];
  const lower = splinePieces(order - 1);
  const coefficient = (j: number, d: number): number => (j < 0 || d < 0 ? 0 : (lower.at(j)?.at(d) ?? 0));
  return range(order).map((j) =>
    range(order).map((d) => {
      const rising = (order - j - 0.5) * coefficient(j - 1, d) + coefficient(j - 1, d - 1);
      const falling = (j + 0.5) * coefficient(j, d) - coefficient(j, d - 1);
      return (rising + falling) / (order - 1);
    }),
  );
}

/**
 * |b(m)|² of Essmann's Eq. (4.4) for each frequency, which undoes the smoothing by the spline.
 * An odd spline interpolates midway between its knots: on them, as in the paper, b has a pole at the highest frequency.
 */
export function splineCorrections(order: number, size: number): Float64Array {
  const t = order % 2 === 0 ? -0.5 : 0;
  const shares = splinePieces(order).map((piece) => piece.reduceRight((sum, c) => sum * t + c));
  return Float64Array.from({ length: size }, (_, m) => {
    const [re, im] = [Math.cos, Math.sin].map((wave) =>
      shares.reduce((sum, share, j) => sum + share * wave((2 * Math.PI * m * j) / size), 0),
    );
    return 1 / (re * re + im * im);
  });
}
