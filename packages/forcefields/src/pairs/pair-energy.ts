import { InputError, type PairPart, type Path } from "@rb/core";
import { differentiate, ExpressionError, parse, substitute, type Algebra, type Expression } from "@rb/simd";
import { pieceEnergy, splineEnergy, splinePieces } from "./spline.js";

/** Polynomials that fall from 1 to 0 on [0, 1] with no slope at either end. The quintic has no curvature there either. */
export const SWITCHES = { switch: [1, 0, 0, -10, 15, -6], "cubic-switch": [1, 0, -3, 2] } as const;

type Names = Readonly<Record<string, Expression>>;

export function isSwitch(modifier: string | undefined): modifier is keyof typeof SWITCHES {
  return modifier !== undefined && Object.hasOwn(SWITCHES, modifier);
}

export function usesAxes({ energy }: PairPart): boolean {
  return /\bcos(I|J|IJ)\b/.test(energy);
}

export function isCutByMolecule({ cutoffBy, cutoff }: PairPart): boolean {
  return cutoffBy === "molecule" && cutoff < Infinity;
}

/** The same names as site j sees them. */
export function exchanged(algebra: Algebra, names: Names): Names {
  return { ...names, cosI: algebra.scale(names.cosJ, -1), cosJ: algebra.scale(names.cosI, -1) };
}

/**
 * A part's energy within its cut-off, with its modifier and its table. Use this, and never `parse`, to read a part.
 *
 * @param names `r`, the parameters and any cosines.
 * @param given The distance between the molecules' centres, and the piece of the table that holds at r. Pairs within
 *   one molecule leave both out.
 */
export function pairEnergy(
  algebra: Algebra,
  part: PairPart,
  names: Names,
  given: { centres?: Expression; piece?: readonly Expression[] } = {},
): Expression {
  const { modifier = "none", cutoff, switchStart = 0 } = part;
  const { r } = names;
  const zero = algebra.constant(0);
  const pieces = part.table && splinePieces(part.table);
  const table = pieces && (given.piece ? pieceEnergy(algebra, r, given.piece) : splineEnergy(algebra, r, pieces));
  const energy = parse(algebra, part.energy, { ...names, ...(table && { table }) });
  if (modifier === "none" || cutoff === Infinity) return energy;
  if (isSwitch(modifier)) {
    const distance = isCutByMolecule(part) ? (given.centres ?? zero) : r;
    const t = algebra.scale(algebra.add(distance, algebra.constant(-switchStart)), 1 / (cutoff - switchStart));
    return algebra.multiply(energy, algebra.polynomial(algebra.ifLess(zero, t, t, zero), SWITCHES[modifier]));
  }
  // The cosines are held, so each mutual orientation has its own shift.
  const edge = algebra.variable("edge");
  const lastPiece = pieces?.filter(([knot]) => knot <= cutoff).slice(-1);
  const edgeTable = lastPiece && { table: splineEnergy(algebra, edge, lastPiece) };
  const nearEdge = parse(algebra, part.energy, { ...names, r: edge, ...edgeTable });
  const atEdge = (of: Expression): Expression => substitute(algebra, of, { edge: algebra.constant(cutoff) });
  const slope = modifier === "shift" ? zero : atEdge(differentiate(algebra, nearEdge, "edge"));
  const tangent = algebra.add(atEdge(nearEdge), algebra.multiply(slope, algebra.add(r, algebra.constant(-cutoff))));
  return algebra.add(energy, algebra.scale(tangent, -1));
}

/** Runs `read`, and turns a fault in the text of an energy into an InputError with a caret under the place. */
export function reading<Result>(subject: string, path: Path, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    const reason = `${subject} cannot be read. ${error.reason}`;
    throw new InputError({ reason, cure: `${error.cure}\n${error.excerpt}`, path });
  }
}
