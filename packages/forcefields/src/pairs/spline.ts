import type { PairPart } from "@rb/core";
import type { Algebra, Expression } from "@rb/simd";

type Points = NonNullable<PairPart["table"]>;

/**
 * A piece holds on both sides of one knot. It is the knot's r, the coefficients of 1, t and t² for t = r - knot, and
 * that of t³ before and after the knot.
 */
export const PIECE_LENGTH = 6;

/** The natural cubic spline through some points, a piece for each. Past the ends it goes on along its tangents. */
export function splinePieces(points: Points): number[][] {
  const last = points.length - 1;
  const width = (k: number): number => points[k + 1][0] - points[k][0];
  const chord = (k: number): number => (points[k + 1][1] - points[k][1]) / width(k);
  // Half the second derivatives, from a tridiagonal system by Thomas's algorithm.
  const [half, upper] = [points.map(() => 0), points.map(() => 0)];
  for (let k = 1; k < last; k++) {
    const pivot = 2 * (width(k - 1) + width(k)) - width(k - 1) * upper[k - 1];
    upper[k] = width(k) / pivot;
    half[k] = (3 * (chord(k) - chord(k - 1)) - width(k - 1) * half[k - 1]) / pivot;
  }
  for (let k = last - 1; k > 0; k--) half[k] -= upper[k] * half[k + 1];
  const cubic = (k: number): number => (k < 0 || k === last ? 0 : (half[k + 1] - half[k]) / (3 * width(k)));
  return points.map(([r, energy], k) => {
    const slope =
      k < last
        ? chord(k) - (width(k) * (2 * half[k] + half[k + 1])) / 3
        : chord(k - 1) + (width(k - 1) * half[k - 1]) / 3;
    return [r, energy, slope, half[k], cubic(k - 1), cubic(k)];
  });
}

export function pieceEnergy(algebra: Algebra, r: Expression, piece: readonly Expression[]): Expression {
  const [knot, value, slope, half, before, after] = piece;
  const t = algebra.add(r, algebra.scale(knot, -1));
  const cubic = algebra.ifLess(r, knot, before, after);
  return algebra.add(...[value, slope, half, cubic].map((c, power) => algebra.multiply(c, algebra.power(t, power))));
}

/** The whole spline as a tree of choices, for code that cannot look a piece up. */
export function splineEnergy(algebra: Algebra, r: Expression, pieces: readonly (readonly number[])[]): Expression {
  if (pieces.length === 1)
    return pieceEnergy(
      algebra,
      r,
      pieces[0].map((value) => algebra.constant(value)),
    );
  const middle = pieces.length >> 1;
  const [below, above] = [pieces.slice(0, middle), pieces.slice(middle)].map((some) => splineEnergy(algebra, r, some));
  return algebra.ifLess(r, algebra.constant(pieces[middle][0]), below, above);
}

/** Even bins, none wider than the shortest interval, so that the piece of the nearest knot holds all over a bin. */
export function splineBins(points: Points): { start: number; width: number; count: number } {
  const [start] = points[0];
  const width = points.slice(1).reduce((least, [r], k) => Math.min(least, r - points[k][0]), Infinity);
  return { start, width, count: Math.floor((points[points.length - 1][0] - start) / width) + 1 };
}

/** The piece of each bin, one after the other. */
export function binnedPieces(points: Points): number[] {
  const pieces = splinePieces(points);
  const { start, width, count } = splineBins(points);
  let knot = 0;
  return Array.from({ length: count }, (_, bin) => {
    // The first bin keeps the first knot, whose piece also holds below the table.
    const place = bin === 0 ? start : start + (bin + 0.5) * width;
    while (knot + 1 < points.length && points[knot + 1][0] - place < place - points[knot][0]) knot++;
    return pieces[knot];
  }).flat();
}
