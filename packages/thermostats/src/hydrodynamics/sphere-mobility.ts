import type { Configuration } from "@rb/core";
import type { Coupling } from "./bath.js";
import { PeriodicSum } from "./ewald.js";
import { BLOCK, RadialBlock, setRotnePrager } from "./pair-block.js";

export interface Spheres {
  readonly count: number;
  readonly radius: number;
  readonly viscosity: number;
  /** Of the periodic sum. */
  readonly tolerance: number;
  readonly alpha?: number;
}

/** The Rotne–Prager–Yamakawa mobility of equal spheres, in 15 numbers a pair in place of 72. */
export class SphereMobility implements Coupling {
  readonly gives = "mobility";
  /** For each i, the blocks of j ≤ i, at unit viscosity. That of j = i is halved, as it too is applied both ways. */
  private readonly blocks: Float64Array;
  private readonly block = new RadialBlock();
  private periodic?: PeriodicSum;

  constructor(private readonly spheres: Spheres) {
    this.blocks = new Float64Array((BLOCK.length * spheres.count * (spheres.count + 1)) / 2);
  }

  update({ box, position }: Readonly<Configuration>): void {
    const { count, radius, tolerance, alpha } = this.spheres;
    const { blocks, block } = this;
    if (box && this.periodic?.box !== box) this.periodic = new PeriodicSum(box, count, radius, tolerance, alpha);
    const periodic = box && this.periodic;
    periodic?.locate(position);
    blocks.fill(0);
    for (let i = 0, at = 0; i < count; i++) {
      for (let j = 0; j <= i; j++, at += BLOCK.length) {
        if (periodic) {
          periodic.add(blocks, at, position, i, j);
          continue;
        }
        block.x = position[3 * i] - position[3 * j];
        block.y = position[3 * i + 1] - position[3 * j + 1];
        block.z = position[3 * i + 2] - position[3 * j + 2];
        setRotnePrager(block, radius);
        block.addTo(blocks, at);
      }
      for (let k = at - BLOCK.length; k < at; k++) blocks[k] /= 2;
    }
  }

  multiply(out: Float64Array, load: Float64Array): void {
    out.fill(0);
    for (let i = 0; i < this.spheres.count; i++) {
      const row = (BLOCK.length * i * (i + 1)) / 2;
      multiplyRow(out, load, this.blocks, row, 6 * i, 0);
      multiplyRow(out, load, this.blocks, row, 6 * i, 3);
    }
    for (let k = 0; k < out.length; k++) out[k] /= this.spheres.viscosity;
  }
}

/**
 * Applies one sphere's blocks both ways, to get the velocities (`part` 0) or the angular velocities (3).
 * The two have one form: a symmetric tensor on the like load, and the other load crossed with c.
 */
function multiplyRow(
  out: Float64Array,
  load: Float64Array,
  blocks: Float64Array,
  row: number,
  i: number,
  part: number,
): void {
  const other = 3 - part;
  const likeX = load[i + part];
  const likeY = load[i + part + 1];
  const likeZ = load[i + part + 2];
  const otherX = load[i + other];
  const otherY = load[i + other + 1];
  const otherZ = load[i + other + 2];
  const { c, length } = BLOCK;
  let sumX = 0;
  let sumY = 0;
  let sumZ = 0;
  for (let j = 0, at = row; j <= i; j += 6, at += length) {
    const tensor = at + 2 * part;
    const xx = blocks[tensor];
    const yy = blocks[tensor + 1];
    const zz = blocks[tensor + 2];
    const xy = blocks[tensor + 3];
    const xz = blocks[tensor + 4];
    const yz = blocks[tensor + 5];
    const cx = blocks[at + c];
    const cy = blocks[at + c + 1];
    const cz = blocks[at + c + 2];
    const x = load[j + part];
    const y = load[j + part + 1];
    const z = load[j + part + 2];
    const u = load[j + other];
    const v = load[j + other + 1];
    const w = load[j + other + 2];
    sumX += xx * x + xy * y + xz * z + (v * cz - w * cy);
    sumY += xy * x + yy * y + yz * z + (w * cx - u * cz);
    sumZ += xz * x + yz * y + zz * z + (u * cy - v * cx);
    out[j + part] += xx * likeX + xy * likeY + xz * likeZ - (otherY * cz - otherZ * cy);
    out[j + part + 1] += xy * likeX + yy * likeY + yz * likeZ - (otherZ * cx - otherX * cz);
    out[j + part + 2] += xz * likeX + yz * likeY + zz * likeZ - (otherX * cy - otherY * cx);
  }
  out[i + part] += sumX;
  out[i + part + 1] += sumY;
  out[i + part + 2] += sumZ;
}
