const MULTIPLIER_0 = 0xd2511f53;
const MULTIPLIER_1 = 0xcd9e8d57;
const WORD = 2 ** 32;

/** Philox4x32-10 of Salmon, Moraes, Dror & Shaw, SC '11 (2011). Replaces the four counter words by their image. */
export function philox(words: Int32Array, key: Int32Array): void {
  let c0 = words[0];
  let c1 = words[1];
  let c2 = words[2];
  let c3 = words[3];
  let k0 = key[0];
  let k1 = key[1];
  for (let round = 0; round < 10; round++) {
    const low0 = Math.imul(MULTIPLIER_0, c0);
    const low1 = Math.imul(MULTIPLIER_1, c2);
    // The double product errs by under 2^12, so with the exact low word removed it rounds to the exact high word.
    const high0 = ((c0 >>> 0) * MULTIPLIER_0 - (low0 >>> 0)) / WORD + 0.5;
    const high1 = ((c2 >>> 0) * MULTIPLIER_1 - (low1 >>> 0)) / WORD + 0.5;
    c0 = high1 ^ c1 ^ k0;
    c2 = high0 ^ c3 ^ k1;
    c1 = low1;
    c3 = low0;
    k0 = (k0 + 0x9e3779b9) | 0;
    k1 = (k1 + 0xbb67ae85) | 0;
  }
  words[0] = c0;
  words[1] = c1;
  words[2] = c2;
  words[3] = c3;
}
