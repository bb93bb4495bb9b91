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

/** The reciprocal sum by smooth PME: Essmann et al., J. Chem. Phys. 103, 8577 (1995), Eqs. (4.6) to (4.9). */
export async function meshSum(settings: MeshSettings, { system, precision }: Plan): Promise<DirectPart["add"]> {
  const { alpha, grid, order } = settings;
  const space = new Workspace(precision);
  const layout = meshLayout(grid, order, space.lanes);
  const sites = chargedSites(system);
  const charges: MeshCharges = {
    sites,
    charge: system.sites.charge,
    records: space.reals(RECORD_LENGTH * sites.length),
    corners: space.arena.allocate(Int32Array, sites.length),
  };
  const scratch = space.reals(stencilScratchLength(order, space.lanes)).byteOffset;
  const [convolution, { spread, gather }] = await Promise.all([
    createConvolution(space, layout),
    instantiate(stencilRoutines(space, layout).join("\n"), space.arena),
  ]);
  const [records, corners, mesh] = [charges.records, charges.corners, convolution.mesh].map((a) => a.byteOffset);
  const corrections = grid.map((size) => splineCorrections(order, size));
  const waves = new Waves(alpha, system.units.coulomb);
  const countPlane = (x: number, plane: Reals): void =>
    countWaves(waves, layout, convolution.weights, x, plane, space.lanes);

  return (at, out, want) => {
    const box = periodicBox(at);
    if (waves.begin(box)) fillWeights(convolution.weights, waves, layout, corrections);
    locate(charges, at.sitePosition, box, layout);
    convolution.clear();
    spread(sites.length, records, corners, mesh, scratch);
    convolution.apply(want === "all" ? countPlane : undefined);
    gather(sites.length, records, corners, mesh, scratch);
    addForces(out.siteForce, charges, box, grid);
    return want === "all" ? waves.finish(out.virial) : 0;
  };
}

interface MeshCharges {
  readonly sites: Int32Array;
  /** Of all sites. */
  readonly charge: Float64Array;
  readonly records: Reals;
  readonly corners: Int32Array;
}

/** Finds each charge's cell in double precision, so that single precision only has to resolve one cell. */
function locate(charges: MeshCharges, position: Float64Array, box: Box, layout: MeshLayout): void {
  const { sites, charge, records, corners } = charges;
  for (let axis = 0; axis < 3; axis++) {
    const dual = box.reciprocal[axis];
    const dualX = dual[0];
    const dualY = dual[1];
    const dualZ = dual[2];
    const size = layout.grid[axis];
    const stride = axis === 0 ? layout.planeStride : axis === 1 ? layout.rowStride : 1;
    for (let i = 0; i < sites.length; i++) {
      const at = 3 * sites[i];
      const fraction = position[at] * dualX + position[at + 1] * dualY + position[at + 2] * dualZ;
      const place = (fraction - Math.floor(fraction)) * size;
      // A position that is not finite gets cell 0, and makes the results NaN. Rounding can reach `size` itself.
      const cell = Math.min(place | 0, size - 1);
      records[RECORD_LENGTH * i + axis] = place - cell - 0.5;
      corners[i] = (axis === 0 ? 0 : corners[i]) + cell * stride;
    }
  }
  for (let i = 0; i < sites.length; i++) records[RECORD_LENGTH * i + 3] = charge[sites[i]];
}

function addForces(force: Float64Array, { sites, charge, records }: MeshCharges, box: Box, grid: Counts): void {
  for (let axis = 0; axis < 3; axis++) {
    const perX = grid[0] * box.reciprocal[0][axis];
    const perY = grid[1] * box.reciprocal[1][axis];
    const perZ = grid[2] * box.reciprocal[2][axis];
    for (let i = 0; i < sites.length; i++) {
      const site = sites[i];
      const at = RECORD_LENGTH * i;
      force[3 * site + axis] -= charge[site] * (records[at] * perX + records[at + 1] * perY + records[at + 2] * perZ);
    }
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
        const correction = corrections[0][x] * corrections[1][y] * corrections[2][z];
        weights[(x * grid[2] + z) * paddedY + y] = correction * waves.weight();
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
