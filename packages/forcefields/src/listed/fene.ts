import { OutOfRangeError, type BondedTerm, type DirectPart, type System } from "@rb/core";
import type { ListedTerm } from "./listed-part.js";

// Kremer & Grest, J. Chem. Phys. 92, 5057 (1990): a spring that cannot be stretched past maxLength, and a WCA core.

const ENERGY =
  "-k / 2 * limit2 * log(1 - r^2 / limit2) + epsilon * select(s - 0.5, (2 * s - 1)^2, 0); s = sigma6 / r^6";

export function feneTerm({ sites, k = 0, maxLength = 0, sigma = 0, epsilon = 0 }: BondedTerm): ListedTerm {
  // With no depth, the core is left out, so that the sites may meet.
  const sigma6 = epsilon > 0 ? sigma ** 6 : 0;
  return { sites, energy: ENERGY, parameters: { k, limit2: maxLength ** 2, epsilon, sigma6 } };
}

/** The curvature at the minimum. */
export function feneStiffness({ k = 0, maxLength = 0, sigma = 0, epsilon = 0 }: BondedTerm): number {
  const at = (r: number) => {
    const [stretch, s] = [(r / maxLength) ** 2, (sigma / r) ** 6];
    const core = s > 0.5 ? (24 * epsilon * s) / r : 0;
    return {
      slope: (k * r) / (1 - stretch) - core * (2 * s - 1),
      curvature: (k * (1 + stretch)) / (1 - stretch) ** 2 + (core * (26 * s - 7)) / r,
    };
  };
  let r = maxLength / 2;
  for (let step = r / 2; step > 1e-6 * maxLength; step /= 2) r += at(r).slope > 0 ? -step : step;
  return at(r).curvature;
}

/** The same part, which first looks for a FENE bond at or past its limit. There the formula's force would push. */
export function guardStretch(part: DirectPart, system: System): DirectPart {
  const { molecules, moleculeTypes } = system;
  const byType = moleculeTypes.map(({ bonded = [] }) =>
    bonded.flatMap(({ sites: [a, b], maxLength, index }) => (maxLength ? [{ a, b, maxLength, index }] : [])),
  );
  if (byType.every((bonds) => bonds.length === 0)) return part;
  return {
    ...part,
    add(at, out, want) {
      const x = at.sitePosition;
      for (let m = 0; m < molecules.count; m++) {
        const bonds = byType[molecules.type[m]];
        const first = molecules.firstSite[m];
        for (let n = 0; n < bonds.length; n++) {
          const { a, b, maxLength, index } = bonds[n];
          const i = 3 * (first + a);
          const j = 3 * (first + b);
          const square = (x[j] - x[i]) ** 2 + (x[j + 1] - x[i + 1]) ** 2 + (x[j + 2] - x[i + 2]) ** 2;
          // The margin covers the kernel's own rounding.
          if (!(square >= (1 - 1e-14) * maxLength * maxLength)) continue;
          const { name } = moleculeTypes[molecules.type[m]];
          throw new OutOfRangeError({
            reason: `The FENE bond ${index} of molecule ${m} ("${name}"), between its sites ${a} and ${b}, is overstretched: its length is ${Number(Math.sqrt(square).toPrecision(5))}, and its maxLength ${maxLength}.`,
            cure: "If that is so from the start, correct the positions or maxLength. Otherwise minimize first, or shorten the time step.",
          });
        }
      }
      return part.add(at, out, want);
    },
  };
}
