import type { Table } from "./table.js";

const HIGHEST_ORDER = 10;
/** Of a term, relative to its exact value. Weights typed with ten digits stay within it. */
const TOLERANCE = 1e-7;

/**
 * The order of a table of plain kicks and drifts, with an exact rotor. The product of the exponentials of the drift A
 * and the kick B is expanded and compared with exp(A + B), in which every word of n letters has the factor 1/n!.
 * A word is indexed by its letters as bits, with 1 for B.
 */
export function orderOfTable({ substeps }: Table): number {
  const terms = Array.from({ length: HIGHEST_ORDER + 1 }, (_, letters) => new Float64Array(2 ** letters));
  terms[0][0] = 1;
  for (const { flow, weight } of substeps) multiplyByExponential(terms, flow === "drift" ? 0 : 1, weight);
  let factorial = 1;
  for (let letters = 1; letters <= HIGHEST_ORDER; letters++) {
    factorial *= letters;
    const defect = terms[letters].map((term) => term * factorial - 1);
    dropVanishingCommutator(defect, letters);
    if (!defect.every((value) => Math.abs(value) < TOLERANCE)) return letters - 1;
  }
  return HIGHEST_ORDER;
}

function multiplyByExponential(terms: readonly Float64Array[], letter: number, weight: number): void {
  for (let letters = HIGHEST_ORDER; letters > 0; letters--) {
    for (let word = 0; word < 2 ** letters; word++) {
      let factor = 1;
      for (let power = 1; power <= letters && ((word >> (power - 1)) & 1) === letter; power++) {
        factor *= weight / power;
        terms[letters][word] += factor * terms[letters - power][word >> power];
      }
    }
  }
}

/**
 * The kinetic energy is quadratic in the momenta, so [B, [B, [B, A]]] = 0, which Nyström schemes rely on.
 * Rewrites BBBA as 3 BBAB − 3 BABB + ABBB, all of which have lower indices.
 */
function dropVanishingCommutator(defect: Float64Array, letters: number): void {
  for (let word = defect.length - 1; word >= 0; word--) {
    for (let at = 0; at + 4 <= letters; at++) {
      if (((word >> at) & 0b1111) !== 0b1110) continue;
      const rest = word & ~(0b1111 << at);
      defect[rest | (0b1101 << at)] += 3 * defect[word];
      defect[rest | (0b1011 << at)] -= 3 * defect[word];
      defect[rest | (0b0111 << at)] += defect[word];
      defect[word] = 0;
    }
  }
}
