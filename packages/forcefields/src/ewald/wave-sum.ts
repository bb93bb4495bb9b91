import type { DirectPart, Plan } from "@rb/core";
import { instantiate } from "@rb/simd";
import type { Counts } from "./mesh-layout.js";
import { Phases, rowTools } from "./phases.js";
import { COMPLEX_BYTES, roundUp, VECTOR_BYTES, Workspace, type Routine } from "./routine.js";
import { chargedSites, periodicBox, Waves } from "./waves.js";

/** Keeps a wave that lies on the cut-off inside it, whatever the rounding. */
export const BOUNDARY_SLACK = 1 + 1e-9;

export interface WaveSettings {
  readonly alpha: number;
  readonly kMax: Counts;
  readonly kCutoff?: number;
}

/** The reciprocal sum wave by wave, over half of them: k and -k give the same. A vector holds several sites. */
export async function waveSum(settings: WaveSettings, { system, precision }: Plan): Promise<DirectPart["add"]> {
  const { alpha, kMax, kCutoff = Infinity } = settings;
  const largestSquare = (kCutoff * BOUNDARY_SLACK) ** 2;
  const space = new Workspace(precision);
  const { lanes } = space;
  const sites = chargedSites(system);
  const padded = roundUp(sites.length, lanes);
  const phases = new Phases(space, sites, kMax, system.sites.charge);
  const shared = space.reals(2 * lanes);
  const pulls = space.reals(3 * padded);
  const routines = waveRoutines(space, padded / lanes, shared.byteOffset, pulls.byteOffset);
  const { beginRow, sumPhases, pull, endRow } = await instantiate(routines.join("\n"), space.arena);
  const waves = new Waves(alpha, system.units.coulomb);

  function addRow(x: number, y: number, counting: boolean): void {
    let begun = false;
    for (let z = x === 0 && y === 0 ? 1 : -kMax[2]; z <= kMax[2]; z++) {
      waves.select(x, y, z);
      if (waves.squared > largestSquare) continue;
      if (!begun) beginRow(phases.row(0, x), phases.row(1, y));
      begun = true;
      sumPhases(phases.row(2, z));
      let re = 0;
      let im = 0;
      for (let lane = 0; lane < lanes; lane++) {
        re += shared[lane];
        im += shared[lanes + lane];
      }
      waves.weigh();
      const weight = 2 * waves.weight;
      if (counting) waves.count(weight * (re * re + im * im));
      shared[0] = 2 * weight * re;
      shared[1] = 2 * weight * im;
      shared[2] = z;
      pull(phases.row(2, z));
    }
    shared[0] = x;
    shared[1] = y;
    if (begun) endRow();
  }

  return (at, out, want) => {
    const counting = want === "all";
    waves.begin(periodicBox(at));
    phases.fill(waves.basis, at.sitePosition);
    pulls.fill(0);
    for (let x = 0; x <= kMax[0]; x++) for (let y = x === 0 ? 0 : -kMax[1]; y <= kMax[1]; y++) addRow(x, y, counting);
    const { basis } = waves;
    for (let i = 0; i < sites.length; i++) {
      for (let a = 0; a < 3; a++) {
        out.siteForce[3 * sites[i] + a] +=
          pulls[i] * basis[a] + pulls[padded + i] * basis[3 + a] + pulls[2 * padded + i] * basis[6 + a];
      }
    }
    return counting ? waves.finish(out.virial) : 0;
  };
}

/**
 * The loops over sites, for one row of waves: those that share their x and y indices.
 * A wave pulls a site along k by 4 weight(k) Im(S* q exp(ik·r)); `pulls` sums that times each of the three indices.
 * Numbers pass to and from the caller through `shared`.
 */
function waveRoutines(space: Workspace, vectors: number, shared: number, pulls: number): Routine[] {
  const row = [space.reals(2 * vectors * space.lanes).byteOffset, COMPLEX_BYTES] as const;
  const rowPulls = [space.reals(vectors * space.lanes).byteOffset, VECTOR_BYTES] as const;
  const pullsAlong = (axis: number) => [pulls + axis * vectors * VECTOR_BYTES, VECTOR_BYTES] as const;
  const { phases, given, routine } = rowTools(space, shared);
  return [
    routine("beginRow", (code) => {
      code.repeat(vectors, [phases(code, "x"), phases(code, "y"), row, rowPulls], (x, y, product, rowPull) => {
        code.storeComplex(product, 0, code.multiplyComplex(code.loadComplex(x), code.loadComplex(y)));
        code.store(rowPull, 0, code.vector());
      });
    }),
    routine("sumPhases", (code) => {
      const sum = [code.vector(), code.vector()] as const;
      code.repeat(vectors, [phases(code, "z"), row], (z, xy) => {
        const phase = code.multiplyComplex(code.loadComplex(xy), code.loadComplex(z));
        sum.forEach((part, i) => code.assign(part, code.add(part, phase[i])));
      });
      code.storeComplex(shared, 0, sum);
    }),
    routine("pull", (code) => {
      const [sumRe, sumIm, index] = [0, 1, 2].map((i) => given(code, i));
      code.repeat(vectors, [phases(code, "z"), row, rowPulls, pullsAlong(2)], (z, xy, rowPull, pullZ) => {
        const [re, im] = code.multiplyComplex(code.loadComplex(xy), code.loadComplex(z));
        const pull = code.vector(code.subtract(code.multiply(sumRe, im), code.multiply(sumIm, re)));
        code.accumulate(rowPull, 0, pull);
        code.accumulate(pullZ, 0, code.multiply(index, pull));
      });
    }),
    routine("endRow", (code) => {
      const indices = [0, 1].map((i) => given(code, i));
      code.repeat(vectors, [rowPulls, pullsAlong(0), pullsAlong(1)], (rowPull, ...along) => {
        along.forEach((pull, axis) => code.accumulate(pull, 0, code.multiply(indices[axis], code.load(rowPull))));
      });
    }),
  ];
}
