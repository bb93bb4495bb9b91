import { atan2, type Triple, type Value } from "@rb/simd";

type Vector = Triple<"f64">;
type Scalar = Value<"f64">;

/** A function of the positions of a few sites, which does not change when they move or turn together. */
export interface Coordinate {
  readonly key: string;
  /** What expressions call it. */
  readonly name: string;
  /** How many sites it depends on. */
  readonly size: number;
  measure(sites: readonly Vector[]): Measured;
}

/** A kernel works out only those of the values that it uses. */
export interface Measured {
  /** For a distance, its square, in which most potentials need no root. */
  readonly value: Scalar;
  readonly cos?: Scalar;
  readonly sin?: Scalar;
  /**
   * `factor` times the gradient of `value` with respect to each site but the first, which is minus their sum.
   * Where it has no direction, as at a straight angle, it is zero.
   */
  gradient(factor: Scalar): Vector[];
}

/** Of a pair of sites. Where they meet, a potential with no limit there gives a force that is not finite. */
export const distance: Coordinate = {
  key: "distance",
  name: "r",
  size: 2,
  measure([i, j]) {
    const d = j.sub(i);
    return { value: d.dot(d), gradient: (factor) => [d.scale(factor.add(factor))] };
  },
};

/** A bond whose sites meet has no force. */
export const length: Coordinate = {
  ...distance,
  key: "length",
  measure(sites) {
    const at = distance.measure(sites);
    return { ...at, gradient: (factor) => at.gradient(factor.where(at.value.gt(0))) };
  },
};

/** At the second site. Taken from both its sine and its cosine, it keeps all its digits near 0 and π. */
export const angle: Coordinate = {
  key: "angle",
  name: "theta",
  size: 3,
  measure([i, j, k]) {
    const [a, b] = [i.sub(j), k.sub(j)];
    const normal = a.cross(b);
    const [a2, b2, area] = [a.dot(a), b.dot(b), normal.dot(normal).sqrt()];
    return {
      value: atan2(area, a.dot(b)),
      ...direction(area, a.dot(b), a2.mul(b2)),
      gradient(factor) {
        const common = factor.div(area.mul(a2.mul(b2))).where(area.gt(0));
        const last = normal.cross(b).scale(common.mul(a2));
        return [normal.cross(a).scale(common.mul(b2)).sub(last), last];
      },
    };
  },
};

/**
 * From −π to π, with IUPAC's sign and 0 for cis. The gradient divides by no sine of it, so flat torsions are regular.
 * Blondel & Karplus, J. Comput. Chem. 17, 1132 (1996), whose letters these are.
 */
export const dihedral: Coordinate = {
  key: "dihedral",
  name: "phi",
  size: 4,
  measure([i, j, k, l]) {
    const [f, g, h] = [i.sub(j), j.sub(k), l.sub(k)];
    const [a, b] = [f.cross(g), h.cross(g)];
    const [a2, b2, g2] = [a.dot(a), b.dot(b), g.dot(g)];
    const [y, x] = [g2.sqrt().mul(f.dot(b)).neg(), a.dot(b)];
    return {
      value: atan2(y, x),
      ...direction(y, x, a2.mul(b2)),
      gradient(factor) {
        // Three sites on a line, to round-off, span no plane.
        const isBent = a2.min(b2).gt(g2.mul(g2).mul(1e-24));
        const common = factor.div(g2.sqrt().mul(a2.mul(b2))).where(isBent);
        const [overA, overB] = [common.mul(b2), common.mul(a2)];
        const shared = a.scale(f.dot(g).mul(overA)).sub(b.scale(h.dot(g).mul(overB)));
        const last = b.scale(g2.mul(overB));
        return [a.scale(g2.mul(overA)).add(shared), shared.add(last).scale(-1), last];
      },
    };
  },
};

/** The cosine and sine of atan2(y, x), where `square` is x² + y². */
function direction(y: Scalar, x: Scalar, square: Scalar): Pick<Measured, "cos" | "sin"> {
  const hasLength = square.ne(0);
  const inverse = square.sqrt().inverse();
  return { cos: hasLength.select(x.mul(inverse), 1), sin: y.mul(inverse).where(hasLength) };
}
