/** Philox4x32-10 of Salmon, Moraes, Dror & Shaw, SC '11 (2011). Replaces the four counter words by their image. */
export function philox(words: Int32Array, key: Int32Array): void {
  // The halves of the two multipliers. As locals they stay constants to the compiler even after bundling.
  const HIGH_0 = 0xd251;
  const LOW_0 = 0x1f53;
  const HIGH_1 = 0xcd9e;
  const LOW_1 = 0x8d57;
  let c0 = words[0];
  let c1 = words[1];
  let c2 = words[2];
  let c3 = words[3];
  let k0 = key[0];
  let k1 = key[1];
  for (let round = 0; round < 10; round++) {
    // The high words of the products, from 16-bit halves, so that all stays in integer registers.
    const lower0 = Math.imul(c0 >>> 16, LOW_0) + (Math.imul(c0 & 0xffff, LOW_0) >>> 16);
    const upper0 = Math.imul(c0 & 0xffff, HIGH_0) + (lower0 & 0xffff);
    const high0 = Math.imul(c0 >>> 16, HIGH_0) + (lower0 >>> 16) + (upper0 >>> 16);
    const lower1 = Math.imul(c2 >>> 16, LOW_1) + (Math.imul(c2 & 0xffff, LOW_1) >>> 16);
    const upper1 = Math.imul(c2 & 0xffff, HIGH_1) + (lower1 & 0xffff);
    const high1 = Math.imul(c2 >>> 16, HIGH_1) + (lower1 >>> 16) + (upper1 >>> 16);
    const low0 = Math.imul(c0, (HIGH_0 << 16) | LOW_0);
    const low1 = Math.imul(c2, (HIGH_1 << 16) | LOW_1);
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
