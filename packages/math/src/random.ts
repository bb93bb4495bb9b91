import { philox } from "./philox.js";
import { TAIL_START, zigguratEdges } from "./ziggurat.js";

const WORD = 2 ** 32;

/**
 * Random numbers that are a pure function of a key and a place, so they depend on neither the order of work nor
 * restarts, and have no state to save. `seek` names the place; draws then follow from it.
 */
export class Random {
  /** With `edges`, all that a kernel needs to draw the same numbers. */
  readonly key = new Int32Array(2);
  private readonly place = new Int32Array(4);
  private readonly block = new Int32Array(4);
  private used = 4;
  readonly edges = zigguratEdges();
  /** Results wait here, because V8 allocates for a double returned by a call that it does not inline. */
  private drawn = NaN;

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
  }

  /** Uniform on the open interval (0, 1), with 32 random bits. */
  uniform(): number {
    this.drawUniform();
    return this.drawn;
  }

  /** Standard normal, by the ziggurat method: nearly always one word, and no logarithm. */
  normal(): number {
    this.drawNormal();
    return this.drawn;
  }

  private drawUniform(): void {
    if (this.used === 4) this.refill();
    this.drawn = ((this.block[this.used++] >>> 0) + 0.5) / WORD;
  }

  private drawNormal(): void {
    if (this.used === 4) this.refill();
    const word = this.block[this.used++];
    // The low 8 bits choose the layer, and the other 24 a place across it. Sharing bits would correlate the two.
    const layer = word & 255;
    this.drawn = ((word >> 8) + 0.5) * 2 ** -23 * this.edges[layer];
    if (Math.abs(this.drawn) >= this.edges[layer + 1]) this.settleEdge(layer);
  }

  /** Keeps or replaces a draw that fell where its layer juts out of the curve. */
  private settleEdge(layer: number): void {
    const x = this.drawn;
    if (layer === 0) {
      // Marsaglia, Technometrics 6, 101 (1964).
      let excess: number;
      do excess = -Math.log(this.uniform()) / TAIL_START;
      while (-2 * Math.log(this.uniform()) < excess * excess);
      this.drawn = Math.sign(x) * (TAIL_START + excess);
      return;
    }
    const bottom = Math.exp(0.5 * (x * x - this.edges[layer] * this.edges[layer]));
    const top = Math.exp(0.5 * (x * x - this.edges[layer + 1] * this.edges[layer + 1]));
    if (bottom + this.uniform() * (top - bottom) < 1) this.drawn = x;
    else this.drawNormal();
  }

  private refill(): void {
    for (let i = 0; i < 4; i++) this.block[i] = this.place[i];
    philox(this.block, this.key);
    this.place[3]++;
    this.used = 0;
  }
}

/**
 * Gives 0 the first time that it sees an object, then 1, and so on. As a part of a key, that keeps a second bath on the
 * same bodies from repeating the kicks of the first, which would add up and heat them. A `count` that was saved goes first.
 */
export function createUseCounter(): (used: object, count?: number) => number {
  const counts = new WeakMap<object, number>();
  return (used, count = counts.get(used) ?? 0) => {
    counts.set(used, count + 1);
    return count;
  };
}
