import type { Box, DirectPart, Plan } from "@rb/core";
import { instantiate } from "@rb/simd";
import { createConvolution } from "./convolution.js";
import { meshLayout, type Counts, type MeshLayout } from "./mesh-layout.js";
import { Workspace, type Reals } from "./routine.js";
import { splineCorrections } from "./splines.js";
import { RECORD_LENGTH, stencilRoutines, stencilScratchLength } from "./stencil-routines.js";
import { chargedSites, periodicBox, Waves } from "./waves.js";

export interface MeshSettings {
  readonly alpha: number;
  readonly grid: Counts;
  readonly order: number;
}

/** A mesh that is larger than a core's own cache is visited slab by slab. */
const CACHE_BYTES = 2 ** 20;
const SLAB_BYTES = 2 ** 17;

/** The reciprocal sum by smooth PME: Essmann et al., J. Chem. Phys. 103, 8577 (1995), Eqs. (4.6) to (4.9). */
export async function meshSum(settings: MeshSettings, { system, start, precision }: Plan): Promise<DirectPart["add"]> {
  const { alpha, grid, order } = settings;
  const space = new Workspace(precision);
  const layout = meshLayout(grid, order, space.lanes);
  const sites = chargedSites(system);
  const charges: MeshCharges = {
    sites,
    charge: system.sites.charge,
    records: space.reals(RECORD_LENGTH * sites.length),
    corners: space.arena.allocate(Int32Array, sites.length),
    slots: sites.map((_, i) => i),
    slabEnds: new Int32Array(Math.min(grid[0], Math.ceil((layout.length * space.realBytes) / SLAB_BYTES))),
  };
  const isSorted = layout.length * space.realBytes > CACHE_BYTES;
  const scratch = space.reals(stencilScratchLength(order, space.lanes)).byteOffset;
  const [convolution, { spread, gather }] = await Promise.all([
    createConvolution(space, layout),
    instantiate(stencilRoutines(space, layout).join("\n"), space.arena),
  ]);
  const [records, corners, mesh] = [charges.records, charges.corners, convolution.mesh].map((a) => a.byteOffset);
  const corrections = grid.map((size) => splineCorrections(order, size));
  const waves = new Waves(alpha, system.units.coulomb);
  let dual = dualOf(periodicBox(start));
  const countPlane = (x: number, plane: Reals): void =>
    countWaves(waves, layout, convolution.weights, x, plane, space.lanes);

  return (at, out, want) => {
    const box = periodicBox(at);
    if (waves.begin(box)) {
      dual = dualOf(box);
      fillWeights(convolution.weights, waves, layout, corrections);
    }
    if (isSorted) sortBySlab(charges, at.sitePosition, dual);
    locate(charges, at.sitePosition, dual, layout);
    convolution.clear();
    spread(sites.length, records, corners, mesh, scratch);
    convolution.apply(want === "all" ? countPlane : undefined);
    gather(sites.length, records, corners, mesh, scratch);
    addForces(out.siteForce, charges, dual, grid);
    return want === "all" ? waves.finish(out.virial) : 0;
  };
}

interface MeshCharges {
  readonly sites: Int32Array;
  /** Of all sites. */
  readonly charge: Float64Array;
  readonly records: Reals;
  readonly corners: Int32Array;
  /** Where each charge is in `records` and `corners`. */
  readonly slots: Int32Array;
  readonly slabEnds: Int32Array;
}

/** The box's dual vectors, entry by entry: `yz` is the z component of the second. */
function dualOf({ reciprocal: [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] }: Box) {
  return { xx, xy, xz, yx, yy, yz, zx, zy, zz };
}

type Dual = ReturnType<typeof dualOf>;

/** A stable counting sort, done afresh each time so that the order of the sums depends on the positions alone. */
function sortBySlab({ sites, slots, slabEnds }: MeshCharges, position: Float64Array, { xx, xy, xz }: Dual): void {
  const slabs = slabEnds.length;
  slabEnds.fill(0);
  for (let i = 0; i < sites.length; i++) {
    const at = 3 * sites[i];
    const slab = (wrapped(position[at] * xx + position[at + 1] * xy + position[at + 2] * xz) * slabs) | 0;
    slots[i] = slab;
    slabEnds[slab]++;
  }
  for (let slab = 1; slab < slabs; slab++) slabEnds[slab] += slabEnds[slab - 1];
  for (let i = sites.length - 1; i >= 0; i--) slots[i] = --slabEnds[slots[i]];
}

/** Finds each charge's cell in double precision, so that single precision only has to resolve one cell. */
function locate(charges: MeshCharges, position: Float64Array, dual: Dual, layout: MeshLayout): void {
  const { sites, charge, records, corners, slots } = charges;
  const { grid, planeStride, rowStride } = layout;
  const sizeX = grid[0];
  const sizeY = grid[1];
  const sizeZ = grid[2];
  const { xx, xy, xz, yx, yy, yz, zx, zy, zz } = dual;
  for (let i = 0; i < sites.length; i++) {
    const site = sites[i];
    const x = position[3 * site];
    const y = position[3 * site + 1];
    const z = position[3 * site + 2];
    const placeX = wrapped(x * xx + y * xy + z * xz) * sizeX;
    const placeY = wrapped(x * yx + y * yy + z * yz) * sizeY;
    const placeZ = wrapped(x * zx + y * zy + z * zz) * sizeZ;
    const slot = slots[i];
    const at = RECORD_LENGTH * slot;
    records[at] = placeX - Math.floor(placeX) - 0.5;
    records[at + 1] = placeY - Math.floor(placeY) - 0.5;
    records[at + 2] = placeZ - Math.floor(placeZ) - 0.5;
    records[at + 3] = charge[site];
    // A position that is not finite gets cell 0, and makes the results NaN.
    corners[slot] = (placeX | 0) * planeStride + (placeY | 0) * rowStride + (placeZ | 0);
  }
}

/** Into [0, 1). Just below a whole number, the difference alone would round to 1. */
function wrapped(fraction: number): number {
  return (fraction - Math.floor(fraction)) * (1 - Number.EPSILON);
}

function addForces(force: Float64Array, { sites, records, slots }: MeshCharges, dual: Dual, grid: Counts): void {
  const sizeX = grid[0];
  const sizeY = grid[1];
  const sizeZ = grid[2];
  const { xx, xy, xz, yx, yy, yz, zx, zy, zz } = dual;
  for (let i = 0; i < sites.length; i++) {
    const record = RECORD_LENGTH * slots[i];
    const x = records[record] * sizeX;
    const y = records[record + 1] * sizeY;
    const z = records[record + 2] * sizeZ;
    const at = 3 * sites[i];
    force[at] -= x * xx + y * yx + z * zx;
    force[at + 1] -= x * xy + y * yy + z * zy;
    force[at + 2] -= x * xz + y * yz + z * zz;
  }
}

function frequency(index: number, size: number): number {
  return 2 * index > size ? index - size : index;
}

/** Half the mesh's size stands for two waves, which differ in a triclinic box. It is left out. */
function fillWeights(weights: Reals, waves: Waves, layout: MeshLayout, corrections: readonly Float64Array[]): void {
  const { grid, planes, paddedY } = layout;
  for (let x = 0; x < planes; x++) {
    for (let z = 0; z < grid[2]; z++) {
      for (let y = 0; y < grid[1]; y++) {
        if (2 * x === grid[0] || 2 * y === grid[1] || 2 * z === grid[2]) continue;
        waves.select(x, frequency(y, grid[1]), frequency(z, grid[2]));
        waves.weigh();
        const correction = corrections[0][x] * corrections[1][y] * corrections[2][z];
        weights[(x * grid[2] + z) * paddedY + y] = correction * waves.weight;
      }
    }
  }
}

function countWaves(waves: Waves, layout: MeshLayout, weights: Reals, x: number, plane: Reals, lanes: number): void {
  const { grid, paddedY } = layout;
  // The spectrum is twice the structure factor, and every plane but the first also stands for its mirror image.
  const share = x === 0 ? 0.25 : 0.5;
  for (let z = 0; z < grid[2]; z++) {
    for (let y = 0; y < grid[1]; y++) {
      const weight = weights[(x * grid[2] + z) * paddedY + y];
      if (weight === 0) continue;
      const at = 2 * (z * paddedY + y) - (y & (lanes - 1));
      waves.select(x, frequency(y, grid[1]), frequency(z, grid[2]));
      waves.count(share * weight * (plane[at] * plane[at] + plane[at + lanes] * plane[at + lanes]));
    }
  }
}
