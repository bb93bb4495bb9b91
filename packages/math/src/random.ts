import { philox } from "./philox.js";

const WORD = 2 ** 32;

/**
 * Random numbers that are a pure function of a key and a place, so they depend on neither the order of work nor
 * restarts, and have no state to save. `seek` names the place; draws then follow from it.
 */
export class Random {
  private readonly key = new Int32Array(2);
  private readonly place = new Int32Array(4);
  private readonly block = new Int32Array(4);
  private used = 4;
  private readonly spareNormal = new Float64Array([NaN]);

  /** @param key Whole numbers and names, such as seed, replica, stage and purpose. Different keys are independent. */
  constructor(...key: readonly (number | string)[]) {
    for (const character of JSON.stringify(key)) {
      this.block.fill(character.codePointAt(0) ?? 0);
      philox(this.block, this.key);
      this.key.set(this.block.subarray(0, 2));
    }
  }

  /** Starts the sequence that belongs to a step (below 2^53) and an index, usually a body's (below 2^32). */
  seek(step: number, index: number): void {
    this.place[0] = step;
    this.place[1] = step / WORD;
    this.place[2] = index;
    this.place[3] = 0;
    this.used = 4;
    this.spareNormal[0] = NaN;
  }

  /** Uniform on the open interval (0, 1), with 32 random bits. */
  uniform(): number {
    if (this.used === 4) this.refill();
    return ((this.block[this.used++] >>> 0) + 0.5) / WORD;
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal[0];
    this.spareNormal[0] = NaN;
    if (!Number.isNaN(spare)) return spare;
    while (true) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const squared = x * x + y * y;
      if (squared >= 1) continue;
      const factor = Math.sqrt((-2 * Math.log(squared)) / squared);
      this.spareNormal[0] = y * factor;
      return x * factor;
    }
  }

  private refill(): void {
    for (let i = 0; i < 4; i++) this.block[i] = this.place[i];
    philox(this.block, this.key);
    this.place[3]++;
    this.used = 0;
  }
}
