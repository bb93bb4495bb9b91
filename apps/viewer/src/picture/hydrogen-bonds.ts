import { add, dot, norm, scale, subtract, vectorAt } from "@rb/math";
import { HYDROGEN_BOND } from "./colours.js";
import type { Sketch } from "./sketch.js";

const POLAR = new Set(["N", "O", "F"]);
/** From the hydrogen to the acceptor, in nm: the first minimum of water's O–H radial distribution. */
const REACH = 0.245;
/** Of the angle by which donor, hydrogen and acceptor may bend away from a line. */
const LEAST_COSINE = Math.cos((45 * Math.PI) / 180);
/** Every hydrogen is tried with every acceptor, for each picture. This is some 1,400 waters. */
const MOST_TRIALS = 4e6;
const DASH_RADIUS = 0.007;
/** Where dashes lie on the way from the hydrogen's centre to the acceptor's. */
const DASHES = [0.24, 0.41, 0.58];

export class HydrogenBonds {
  private constructor(
    private readonly groups: readonly (readonly [hydrogen: number, donor: number])[],
    private readonly acceptors: readonly number[],
  ) {}

  /** Nothing if there can be none, or if there are too many atoms to look through. */
  static among(symbols: readonly string[], bonds: readonly number[]): HydrogenBonds | undefined {
    const groups = bonds.flatMap((atom, at) =>
      symbols[atom] === "H" && POLAR.has(symbols[bonds[at ^ 1]]) ? [[atom, bonds[at ^ 1]] as const] : [],
    );
    const acceptors = symbols.flatMap((symbol, atom) => (POLAR.has(symbol) ? [atom] : []));
    const isWorthwhile = groups.length > 0 && acceptors.length > 1 && groups.length * acceptors.length <= MOST_TRIALS;
    return isWorthwhile ? new HydrogenBonds(groups, acceptors) : undefined;
  }

  /** Between atoms where they are drawn, so none crosses the boundary. */
  paint(sketch: Sketch, positions: Float64Array): void {
    for (const [hydrogen, donor] of this.groups) {
      const from = vectorAt(positions, hydrogen);
      const bond = subtract(from, vectorAt(positions, donor));
      for (const acceptor of this.acceptors) {
        const x = positions[3 * acceptor] - from[0];
        const y = positions[3 * acceptor + 1] - from[1];
        const z = positions[3 * acceptor + 2] - from[2];
        if (x * x + y * y + z * z > REACH * REACH) continue;
        const gap = [x, y, z] as const;
        if (dot(bond, gap) <= LEAST_COSINE * norm(bond) * norm(gap)) continue;
        for (const start of DASHES) {
          const [near, far] = [add(from, scale(gap, start)), add(from, scale(gap, start + 0.11))];
          sketch.between("rod", near, far, DASH_RADIUS, HYDROGEN_BOND);
        }
      }
    }
  }
}
